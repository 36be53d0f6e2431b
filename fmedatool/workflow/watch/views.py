"""What the app shows of a project. It lies among the outputs, named by the digest of the inputs."""

import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from fmedatool.workflow.outputs import PREVIOUS, RESULTS, replace_files

_FOLDER = ".view"


def view_file(folder: Path, digest: str) -> Path:
    return folder / _FOLDER / f"{digest[:32]}.json"


def changes_file(folder: Path) -> Path:
    return folder / _FOLDER / "changes"


def earlier_results(folder: Path) -> Path:
    """The last results from other workbooks or trees. A decision makes no revision."""
    return folder / _FOLDER / "revision"


def write_view(folder: Path, digest: str, view: Mapping[str, Any]) -> None:
    target = view_file(folder, digest)
    write_record(target, view)
    for path in target.parent.glob("*.json"):
        if path != target:
            with suppress(OSError):
                path.unlink()


def write_record(target: Path, record: Mapping[str, Any] | None) -> None:
    replace_files({target: partial(Path.write_bytes, data=json.dumps(record).encode())})


def read_record(path: Path) -> dict[str, Any] | None:
    try:
        record = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) else None


def keep_revision(folder: Path, inputs: list[dict[str, str]]) -> None:
    """Before the results of these inputs replace those that are there."""

    def data_of(listed: list[dict[str, str]]) -> list[dict[str, str]]:
        return [own for own in listed if not own["file"].lower().endswith(".toml")]

    last = next(filter(Path.is_file, (folder / RESULTS, folder / PREVIOUS / RESULTS)), None)
    if (
        last
        and (stored := read_record(last))
        and data_of(stored.get("inputs", [])) != data_of(inputs)
    ):
        replace_files({earlier_results(folder): partial(shutil.copyfile, last)})
