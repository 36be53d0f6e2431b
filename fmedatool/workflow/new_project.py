"""Start a project from the templates or from a sample."""

import shutil
from pathlib import Path

from fmedatool.model.names import did_you_mean
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.shipped import shipped_folder
from fmedatool.workflow.discovery import is_leftover

_TEMPLATES = {
    "fmeda": ("analysis.xlsx", "tree.xml", "fmeda.toml"),
    "architecture": ("architecture.xlsx",),
    "iec61508": ("iec61508.xlsx",),
}


def sample_names() -> list[str]:
    return sorted(
        path.name for path in shipped_folder("sample_projects").iterdir() if path.is_dir()
    )


def create_project(folder: Path, sample: str | None, kind: str = "fmeda") -> list[Path]:
    """Never overwrites: if one of the files is already there, nothing is written."""
    if sample is None:
        originals = [shipped_folder("templates") / name for name in _TEMPLATES[kind]]
    elif sample in sample_names():
        content = sorted((shipped_folder("sample_projects") / sample).iterdir())
        originals = [path for path in content if path.is_file() and not is_leftover(path)]
    else:
        hint = did_you_mean(sample, sample_names())
        message = f'there is no sample "{sample}".{hint} Samples: {", ".join(sample_names())}.'
        raise InputError.at(Source("--sample"), message)
    copies = [folder / original.name for original in originals]
    try:
        if taken := next((copy for copy in copies if copy.exists()), None):
            raise InputError.at(Source(str(taken)), "it exists already. Choose another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for original, copy in zip(originals, copies, strict=True):
            shutil.copyfile(original, copy)
    except OSError as error:
        raise InputError.at(
            Source(str(folder)), f"it cannot be written ({error.strerror})."
        ) from None
    return copies
