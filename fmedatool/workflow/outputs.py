"""Put output files in place so that each is always whole: the old one or the new one."""

import os
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.grids.workbook import is_generated

WORKBOOK, RESULTS, REPORT = "fmeda.xlsx", "results.json", "report.html"
PROPOSAL, FRONT, FRONT_PLOT = "proposal.xlsx", "front.xlsx", "front.png"
QUESTIONS = "questions.xlsx"
MARKED, PREVIOUS = "marked", "previous"
MARKED_SUFFIXES = ("-marked.xlsx", "-marked.xlsm")

Writer = Callable[[Path], object]


def replace_files(writers: Mapping[Path, Writer], inputs: Iterable[Path] = ()) -> None:
    """Write everything under temporary names first, and only then rename, in the given order."""
    inputs = list(inputs)
    staged: dict[Path, Path] = {}
    target = Path()
    try:
        for target in writers:
            _check_replaceable(target, inputs)
        for target, write in writers.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            write(staged[target])
            with staged[target].open("r+b") as stream:
                os.fsync(stream.fileno())
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise InputError.at(Source(str(target)), _reason(error, target)) from None
    finally:
        for temporary in staged.values():
            with suppress(OSError):
                temporary.unlink()


def remove_outputs(outputs: Iterable[Path], inputs: list[Path]) -> None:
    """What an earlier search found must not pass for the answer to this one."""
    for path in outputs:
        with suppress(OSError, InputError):
            _check_replaceable(path, inputs)
            path.unlink()


def remove_marked_copies(folder: Path, keep: Iterable[Path] = ()) -> None:
    """A copy from an earlier run would show findings that are gone."""
    kept = {path.absolute() for path in keep}
    with suppress(OSError):
        for path in list((folder / MARKED).iterdir()):
            if path.name.endswith(MARKED_SUFFIXES) and path.absolute() not in kept:
                with suppress(OSError):
                    path.unlink()
        (folder / MARKED).rmdir()


def _check_replaceable(target: Path, inputs: list[Path]) -> None:
    if not target.exists():
        return
    is_input = any(path.exists() and target.samefile(path) for path in inputs)
    if is_input or _is_users_workbook(target):
        message = "this output would replace a file of yours. Choose another place for it."
        raise InputError.at(Source(str(target)), message)
    # Windows refuses this while Excel holds the file: better to learn it before any is replaced.
    target.open("r+b").close()


def _is_users_workbook(path: Path) -> bool:
    return (
        path.name in (WORKBOOK, PROPOSAL, QUESTIONS)
        and zipfile.is_zipfile(path)
        and not is_generated(path.read_bytes())
    )


def _reason(error: OSError, target: Path) -> str:
    if isinstance(error, PermissionError) and target.is_file():
        return "it cannot be replaced. If it is open in Excel, close it and run again."
    return f"it cannot be written ({error.strerror or error}). Choose another place for it."
