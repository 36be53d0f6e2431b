"""Find and load a project's files."""

import errno
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fmedatool.model import limits
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.grids.formats import HEAD_BYTES, Format, belongs_to_project, format_of
from fmedatool.readers.grids.workbook import is_generated
from fmedatool.workflow.outputs import FRONT, MARKED, PROPOSAL, RESULTS, WORKBOOK

_LEFTOVER_SUFFIXES = (".bak", ".tmp", ".old", ".orig", ".part", ".crdownload", "~")


@dataclass(frozen=True, slots=True)
class ProjectFiles:
    root: Path
    name: str
    paths: list[Path]
    contents: dict[str, bytes]
    """By name relative to the root. Each file is read once, so its hash is of what was analysed."""
    passed_over: dict[str, str]
    """What looks like input but was left out, with the reason."""
    shares_settings: bool = False
    included: list[str] = field(default_factory=list)

    def fetch(self, name: str) -> bytes:
        """Load a file that another includes. It must lie within the project's folder."""
        path = self.root / name
        is_inside = "\0" not in name and ":" not in name and not name.startswith(("/", ".."))
        if not is_inside or not path.resolve().is_relative_to(self.root.resolve()):
            raise OSError("it lies outside the project's folder")
        self.included.append(name)
        if not path.is_file():
            raise OSError("there is no such file")
        self.contents[name] = read_file(path)
        self.paths.append(path)
        return self.contents[name]


def load_files(given: Sequence[Path], problems: Problems) -> ProjectFiles:
    if not given:
        raise InputError.at(Source("."), "name a project folder, or its files.")
    given = [Path(os.path.abspath(path)) for path in given]  # noqa: PTH100 - links keep their name
    root = _common_folder(given)
    contents: dict[Path, bytes] = {}
    passed_over: dict[Path, str] = {}
    for path in given:
        try:
            found = (
                _in_folder(path, passed_over, problems)
                if path.is_dir()
                else {path: read_file(path)}
            )
        except OSError as error:
            problems.add(Source(_shown(path)), _reason(error))
            continue
        if not found and not len(problems):
            message = "this folder holds no workbook, CSV file or Open-PSA tree."
            if passed_over:
                message += (
                    f" Sub-folders are not read: did you mean {_shown(next(iter(passed_over)))}?"
                )
            problems.add(Source(_shown(path)), message)
        contents |= found
    # Not the folder's name: the same files must give the same outputs wherever they lie.
    name = min(contents, key=lambda path: path.suffix.lower() == ".toml", default=root).stem
    return ProjectFiles(
        root,
        _printable(name),
        list(contents),
        {_relative(path, root): data for path, data in contents.items()},
        {_relative(path, root): why for path, why in passed_over.items() if path not in given},
    )


def read_file(path: Path) -> bytes:
    if path.stat().st_size > limits.FILE_BYTES:
        raise OSError(errno.EFBIG, f"it is larger than {limits.FILE_BYTES // 10**6} MB, the limit")
    return path.read_bytes()


def input_files(folder: Path) -> list[Path]:
    """What a folder itself holds for a project, generated workbooks included."""
    paths = sorted(folder.iterdir(), key=lambda path: path.name)
    return [
        path for path in paths if not is_leftover(path) and not path.is_dir() and _is_input(path)
    ]


def is_leftover(path: Path) -> bool:
    """Lock files, backups and half-written copies."""
    return path.name.startswith(("~", ".")) or path.name.lower().endswith(_LEFTOVER_SUFFIXES)


def _in_folder(folder: Path, passed_over: dict[Path, str], problems: Problems) -> dict[Path, bytes]:
    found = {}
    for path in sorted(folder.iterdir(), key=lambda path: path.name):
        if is_leftover(path):
            continue
        if path.name.lower().endswith(".toml.txt"):
            problems.add(
                Source(_printable(path.name)),
                'settings are not read under this name. Remove its ".txt".',
            )
        try:
            if not path.is_dir():
                if _is_input(path):
                    found[path] = read_file(path)
            elif _holds_input(path):
                passed_over[path] = (
                    "Sub-folders are not read. Name it too if it belongs to the project."
                )
        except OSError as error:
            problems.add(Source(_printable(path.name)), _reason(error))
    own = {path: data for path, data in found.items() if not is_generated(data)}
    has_input = any(format_of(path.name, data) is not Format.SETTINGS for path, data in own.items())
    if not has_input:
        return found
    for path in found:
        if path not in own and not (path.name == WORKBOOK and (folder / RESULTS).exists()):
            passed_over[path] = "fmedatool wrote this workbook. Name it alone to have it read."
    return own


def _is_input(path: Path) -> bool:
    if not path.is_file():
        return path.is_symlink() and belongs_to_project(path.name, b"")
    try:
        with path.open("rb") as stream:
            head = stream.read(HEAD_BYTES)
    except OSError:
        head = b""
    return belongs_to_project(path.name, head)


def _holds_input(folder: Path) -> bool:
    try:
        is_output = ((folder.parent if folder.name == MARKED else folder) / RESULTS).exists()
        return not is_output and any(p.name not in (PROPOSAL, FRONT) for p in input_files(folder))
    except OSError:
        return False


def _common_folder(paths: list[Path]) -> Path:
    folders = [path if path.is_dir() else path.parent for path in paths]
    try:
        return Path(os.path.commonpath(folders))
    except ValueError:  # different drives
        return folders[0]


def _relative(path: Path, root: Path) -> str:
    return _printable((path.relative_to(root) if path.is_relative_to(root) else path).as_posix())


def _shown(path: Path) -> str:
    return _relative(path, Path.cwd())


def _printable(name: str) -> str:
    return name.encode("utf-8", "replace").decode("utf-8")


def _reason(error: OSError) -> str:
    if isinstance(error, FileNotFoundError):
        return "there is no such file or folder."
    advice = (
        "Split it."
        if error.errno == errno.EFBIG
        else "Close the program that holds it, and try again."
    )
    return f"it cannot be read ({error.strerror}). {advice}"
