"""Find and load a project's files."""

import errno
import hashlib
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from fmedatool.model import limits
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import InputFile
from fmedatool.model.source import Source
from fmedatool.readers.grids.formats import HEAD_BYTES, Format, belongs_to_project, format_of
from fmedatool.readers.grids.other_trees import ADVICE, other_tree, other_xml
from fmedatool.readers.grids.workbook import is_generated
from fmedatool.readers.settings.layers import answers_in
from fmedatool.workflow.outputs import FRONT, MARKED, PROPOSAL, QUESTIONS, RESULTS, WORKBOOK
from fmedatool.workflow.watch.state import reports_in

SETTINGS = "fmeda.toml"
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
    nearby: dict[str, bytes] = field(default_factory=dict)
    """Settings files that are not the project's, so that only their answers hold. The nearest
    comes first."""
    others: tuple[str, ...] = ()
    """The files of its folder that are no part of it."""
    unread_trees: frozenset[str] = frozenset()
    """Those of `passed_over` that are fault trees in another format."""

    @property
    def inherited(self) -> dict[str, bytes]:
        """Those of `nearby` that have anything to say."""
        return {n: data for n, data in self.nearby.items() if answers_in(data, self.reached_by(n))}

    @property
    def inputs(self) -> tuple[InputFile, ...]:
        files = (self.contents | self.inherited).items()
        return tuple(InputFile(name, hashlib.sha256(data).hexdigest()) for name, data in files)

    def reached_by(self, settings: str) -> list[str]:
        """The files that one of `nearby` can name. In the folder above, a name means another."""
        is_above = settings.startswith("../")
        return [] if is_above else [n for n in self.contents if not n.lower().endswith(".toml")]

    def name_of(self, path: Path) -> str:
        return _printable(Path(os.path.relpath(path, self.root)).as_posix())

    def with_nearby(self, paths: Iterable[Path]) -> "ProjectFiles":
        nearby = {}
        for path in paths:
            with suppress(OSError):  # then its questions are asked again
                if self.name_of(path) not in self.contents:
                    nearby[self.name_of(path)] = read_file(path)
        return replace(self, nearby=nearby)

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
        if tree := _unread_tree(path):
            problems.add(
                Source(_shown(path)), f"this seems to be {tree}, which is not read. {ADVICE}"
            )
            continue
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
            message = "this folder holds no workbook, CSV file, Open-PSA tree or HiP-HOPS model."
            if folder := next(filter(Path.is_dir, passed_over), None):
                message += f" Sub-folders are not read: did you mean {_shown(folder)}?"
            for file in filter(Path.is_file, passed_over):
                message += f" {_shown(file)}: {passed_over[file]}"
            problems.add(Source(_shown(path)), message)
        contents |= found
    # Not the folder's name: the same files must give the same outputs wherever they lie.
    name = min(contents, key=lambda path: path.suffix.lower() == ".toml", default=root).stem
    files = ProjectFiles(
        root,
        _printable(name),
        list(contents),
        {_relative(path, root): data for path, data in contents.items()},
        {_relative(path, root): why for path, why in passed_over.items() if path not in given},
        unread_trees=frozenset(_relative(path, root) for path in filter(_unread_tree, passed_over)),
    )
    # Recorded answers hold without being named: those beside the files, and those of an inbox.
    nearby = []
    if root not in given:
        others = (path.name for path in _listed(root) if path.suffix and path not in contents)
        files = replace(files, others=tuple(others))
        nearby = [settings_file(root, f"{name}.toml"), settings_file(root)]
    if (above := settings_file(root.parent)).is_file() and reports_in(root.parent):
        nearby.append(above)
    return files.with_nearby(nearby)


def settings_file(folder: Path, name: str = SETTINGS) -> Path:
    """In whichever case it is spelt. It need not exist."""
    found = (path for path in _listed(folder) if path.name.casefold() == name.casefold())
    return next(found, folder / name)


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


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
                elif tree := _unread_tree(path):
                    passed_over[path] = f"This seems to be {tree}, which is not read. {ADVICE}"
                elif root := other_xml(path.name, _head(path)):
                    passed_over[path] = (
                        f"This XML is not read: <{root}> is not Open-PSA, and no HiP-HOPS model."
                    )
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
        is_output = path.name == QUESTIONS or (
            path.name == WORKBOOK and (folder / RESULTS).exists()
        )
        if path not in own and not is_output:
            passed_over[path] = "fmedatool wrote this workbook. Name it alone to have it read."
    return own


def _is_input(path: Path) -> bool:
    if not path.is_file():
        return path.is_symlink() and belongs_to_project(path.name, b"")
    return belongs_to_project(path.name, _head(path))


def _unread_tree(path: Path) -> str | None:
    head = _head(path)
    return other_tree(path.name, head) if head and not belongs_to_project(path.name, head) else None


def _head(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as stream:
                return stream.read(HEAD_BYTES)
    return b""


def _holds_input(folder: Path) -> bool:
    try:
        is_output = ((folder.parent if folder.name == MARKED else folder) / RESULTS).exists()
        outputs = (PROPOSAL, FRONT, QUESTIONS)
        return not is_output and (
            any(path.name not in outputs for path in input_files(folder))
            or any(map(_unread_tree, folder.iterdir()))
        )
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
