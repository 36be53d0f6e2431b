"""Put dropped files into the inbox. None leaves it, and none destroys an earlier one."""

import re
import shutil
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO, NamedTuple

from fmedatool.app.refusal import RefusalError
from fmedatool.model import limits
from fmedatool.model.names import fold
from fmedatool.readers.grids.formats import HEAD_BYTES, belongs_to_project
from fmedatool.readers.grids.other_trees import ADVICE, other_tree
from fmedatool.readers.grids.workbook import is_generated
from fmedatool.workflow.discovery import SETTINGS, is_leftover
from fmedatool.workflow.new_project import create_project
from fmedatool.workflow.watch.inbox import Dropped
from fmedatool.workflow.watch.state import INDEX

EARLIER = ".earlier"
_NOT_ON_WINDOWS = re.compile(
    r'[\x00-\x1f\x7f\ud800-\udfff/\\:*?"<>|]|[. ]$|^ |^(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$)',
    re.I,
)
_LONGEST_NAME = 150
_USUAL = (
    "Drop a workbook (xlsx, xls, ods), a CSV file, a fault tree or model in XML, or fmeda.toml."
)


class Upload(NamedTuple):
    name: str
    content: IO[bytes]
    replaces: str = ""
    """The file of the project that it is a new revision of, if that has another name."""


def too_large(name: str) -> RefusalError:
    return RefusalError(f"{name} is larger than {limits.FILE_BYTES // 10**6} MB, the limit.", 413)


class Uploads:
    def __init__(self, inbox: Path, output: Path, lock: threading.Lock) -> None:
        self._inbox, self._output, self._lock = inbox, output, lock

    def new_project(self, uploads: Sequence[Upload]) -> str:
        """It appears whole, or not at all. Returns its name."""
        with self._staged(uploads) as staged:
            stems = [Path(own.name).stem for own in uploads if own.name.lower() != SETTINGS]
            if not stems:
                raise RefusalError(f"Settings alone are no project. Drop {SETTINGS} on one.")
            return self._named(staged, stems[0].rstrip(". "))

    def sample(self, name: str) -> str:
        with self._staged([]) as staged:
            create_project(staged, name)
            return self._named(staged, name)

    def add(self, project: Dropped, uploads: Sequence[Upload]) -> None:
        """A revision takes the earlier file's name where it can, since answers go by that."""
        own = {fold(path.name): path for path in own_files(project)}
        targets = {}
        for upload in uploads:
            old = own.get(fold(upload.replaces or upload.name))
            if old is None and (upload.replaces or not project.is_folder):
                advice = "To add files, put the project in a folder of its own." * (
                    not project.is_folder
                )
                raise RefusalError(
                    f"The project has no file {upload.replaces or upload.name}. {advice}"
                )
            is_alike = old and old.suffix.lower() == Path(upload.name).suffix.lower()
            targets[upload.name] = old, old if old and is_alike else project.root / upload.name
        if len({fold(new.name) for _, new in targets.values()}) < len(uploads):
            raise RefusalError("Two of these files would take the place of the same one.")
        with self._staged(uploads) as staged, self._lock:
            for name, (old, new) in targets.items():
                for path in dict.fromkeys(filter(None, (old, new))):
                    _set_aside(path)
                (staged / name).rename(new)

    def remove(self, project: Dropped, name: str) -> None:
        if name not in removable(project):
            raise RefusalError("The project has no such file, or would be empty without it.")
        with self._lock:
            _set_aside(project.root / name)

    def restore(self, project: Dropped, name: str) -> None:
        path = earlier_files(project).get(name)
        if path is None:
            raise RefusalError("This earlier file is no longer there.", 404)
        with path.open("rb") as content:
            self.add(project, [Upload(path.name, content)])

    @contextmanager
    def _staged(self, uploads: Sequence[Upload]) -> Iterator[Path]:
        """In a folder that the watcher passes over."""
        if len({fold(own.name) for own in uploads}) < len(uploads):
            raise RefusalError("Two of these files have the same name.")
        with tempfile.TemporaryDirectory(prefix=".drop-", dir=self._inbox) as scratch:
            # A temporary folder is private, and a project's must not be.
            (staged := Path(scratch) / "files").mkdir()
            for upload in uploads:
                _check_name(upload.name)
                with (staged / upload.name).open("xb") as stream:
                    shutil.copyfileobj(upload.content, stream)
                _check_content(staged / upload.name)
            yield staged

    def _named(self, staged: Path, wanted: str) -> str:
        with self._lock:
            names = [fold(own) for path in self._inbox.iterdir() for own in (path.name, path.stem)]
            taken = {*names, fold(self._output.name), INDEX, ""}
            numbered = (wanted if n == 1 else f"{wanted} ({n})" for n in count(1))
            # The outputs of a project that was removed are not this one's past.
            name = next(
                n for n in numbered if fold(n) not in taken and not (self._output / n).exists()
            )
            staged.rename(self._inbox / name)
        return name


def own_files(project: Dropped) -> list[Path]:
    return [
        own for own in project.files if not project.shares_settings or own.name.lower() != SETTINGS
    ]


def removable(project: Dropped) -> list[str]:
    """The last file besides the settings must stay. A loose workbook's may serve others too."""
    names = [own.name for own in project.files if project.is_folder]
    data = [own for own in names if not own.lower().endswith(".toml")]
    return [own for own in names if [own] != data]


def earlier_files(project: Dropped) -> dict[str, Path]:
    """The latest first, by their path under `EARLIER`."""
    paths = sorted((project.root / EARLIER).glob("*/*"), reverse=True)
    names = {own.name for own in project.files}
    return {
        f"{own.parent.name}/{own.name}": own
        for own in paths
        if own.is_file() and not own.is_symlink() and (project.is_folder or own.name in names)
    }


def _set_aside(path: Path) -> None:
    if not path.exists() and not path.is_symlink():
        return
    now = time.strftime("%Y-%m-%d %H.%M.%S")
    places = (path.parent / EARLIER / (now + f" ({n})" * (n > 1)) / path.name for n in count(1))
    place = next(own for own in places if not own.exists())
    place.parent.mkdir(parents=True, exist_ok=True)
    try:
        path.rename(place)
    except PermissionError:
        raise RefusalError(
            f"{path.name} cannot be replaced. If it is open in Excel, close it."
        ) from None


def _check_name(name: str) -> None:
    is_odd = not name or _NOT_ON_WINDOWS.search(name) or len(name.encode()) > _LONGEST_NAME
    if is_odd or is_leftover(Path(name)):
        raise RefusalError(
            f'"{name[:80]}" cannot be the name of a file here. Rename it, and drop it again.'
        )


def _check_content(path: Path) -> None:
    name = path.name
    if path.stat().st_size > limits.FILE_BYTES:
        raise too_large(name)
    data = path.read_bytes()
    if not data:
        raise RefusalError(f"{name} is empty.")
    if not belongs_to_project(name, data[:HEAD_BYTES]):
        tree = other_tree(name, data[:HEAD_BYTES])
        said = (
            f"{name} seems to be {tree}. {ADVICE}" if tree else f"{name} cannot be read. {_USUAL}"
        )
        raise RefusalError(said)
    if is_generated(data):
        raise RefusalError(f"fmedatool wrote {name}. Drop the workbook that it was made from.")
