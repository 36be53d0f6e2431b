"""The projects in an inbox, and whether their files have changed."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from fmedatool.model.problems import Problems
from fmedatool.model.source import Source
from fmedatool.readers.grids.formats import HEAD_BYTES, Format, format_of
from fmedatool.readers.grids.workbook import is_generated
from fmedatool.readers.settings.layers import answers_in
from fmedatool.readers.settings.reader import holds_only_decisions
from fmedatool.workflow.discovery import (
    ProjectFiles,
    input_files,
    is_leftover,
    load_files,
    settings_file,
)
from fmedatool.workflow.outputs import QUESTIONS, RESULTS, WORKBOOK
from fmedatool.workflow.watch.state import INDEX, STATE

_SHARED = "fmeda"

Signature = tuple[tuple[object, ...], ...]


@dataclass(frozen=True, slots=True)
class Dropped:
    """A sub-folder, or loose files that belong together."""

    name: str
    root: Path
    files: tuple[Path, ...]
    is_folder: bool
    shares_settings: bool = False
    inherited: tuple[Path, ...] = ()
    """The inbox's settings, if they are not among its files but hold answers that reach it."""

    @property
    def own_settings(self) -> Path | None:
        """Loose files keep their decisions apart from the inbox's other projects."""
        if self.is_folder:
            return None
        name = f"{self.files[0].stem}.toml"
        return next(
            (p for p in self.files if p.name.casefold() == name.casefold()), self.root / name
        )

    def load(self, problems: Problems) -> ProjectFiles:
        files = load_files([self.root] if self.is_folder else self.files, problems)
        for name, data in files.contents.items():
            if is_generated(data):
                problems.add(
                    Source(name),
                    "fmedatool wrote this workbook, so it is no project. To record the decisions "
                    'in it, run "fmedatool accept" on it.',
                )
        return replace(
            files.with_nearby(self.inherited),
            name=self.name.encode("utf-8", "replace").decode(),
            shares_settings=self.shares_settings,
        )

    def signature(self, included: Iterable[str]) -> Signature:
        """Cheap, and changes whenever a file may have."""
        marks: list[tuple[object, ...]] = []
        for path in self._watched(included):
            try:
                stat = path.stat()
                marks.append((path, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns, stat.st_ino))
            except OSError:
                marks.append((path,))
        return tuple(marks)

    def digest(self, included: Iterable[str]) -> str | None:
        """Changes only if the content has. None while a file cannot be read."""
        digest = hashlib.sha256()
        for path in self._watched(included):
            digest.update(ascii(Path(os.path.relpath(path, self.root)).as_posix()).encode())
            try:
                with path.open("rb") as stream:
                    digest.update(hashlib.file_digest(stream, "sha256").digest())
            except FileNotFoundError:
                digest.update(b"missing")
            except OSError:
                return None
        return digest.hexdigest()

    def data_digest(self) -> str | None:
        """Of its workbooks and trees, without its settings."""
        files = tuple(own for own in self.files if own.suffix.lower() != ".toml")
        return replace(self, files=files, inherited=()).digest(())

    def _watched(self, included: Iterable[str]) -> list[Path]:
        return sorted({*self.files, *self.inherited, *(self.root / name for name in included)})


def find_projects(inbox: Path, output: Path) -> dict[str, Dropped]:
    """By the name of their folder among the outputs."""
    projects = _inheriting([*_in_folders(inbox, output), *_loose(inbox)], settings_file(inbox))
    by_name: dict[str, Dropped] = {}
    taken = {INDEX.casefold()}
    for project in projects:
        name = project.name
        while name.casefold() in taken:
            name = (
                project.files[0].name
                if name == project.name and not project.is_folder
                else f"{name}_"
            )
        taken.add(name.casefold())
        by_name[name] = replace(project, name=name)
    return by_name


def _inheriting(projects: list[Dropped], shared: Path) -> list[Dropped]:
    """An answer that is kept for a template reaches every project, whatever its settings."""
    try:
        data = shared.read_bytes()
    except OSError:
        return projects
    has_templates = bool(answers_in(data, ()))

    def inherits(own: Dropped) -> bool:
        if shared in own.files:
            return False
        names = [path.name for path in own.files if path.suffix.lower() != ".toml"]
        return has_templates or (not own.is_folder and bool(answers_in(data, names)))

    return [replace(own, inherited=(shared,)) if inherits(own) else own for own in projects]


def _in_folders(inbox: Path, output: Path) -> list[Dropped]:
    projects = []
    for folder in sorted(inbox.iterdir(), key=lambda path: path.name):
        if (
            is_leftover(folder)
            or not folder.is_dir()
            or folder == output
            or (folder / STATE).exists()
        ):
            continue
        try:
            files, is_empty = input_files(folder), all(map(is_leftover, folder.iterdir()))
        except OSError:
            files, is_empty = [], False  # loading it will say why
        names = {path.name for path in files}
        is_output = names == {QUESTIONS} or (
            (folder / RESULTS).exists() and names <= {WORKBOOK, QUESTIONS}
        )
        if not is_output and (files or not (is_empty or output.is_relative_to(folder))):
            projects.append(Dropped(folder.name, folder, tuple(files), is_folder=True))
    return projects


def _loose(inbox: Path) -> list[Dropped]:
    """A workbook takes the trees and the settings that share its stem, or else the inbox's own."""
    books: dict[str, list[Path]] = {}
    trees: dict[str, list[Path]] = {}
    settings = {
        path.stem.casefold(): [path]
        for path in inbox.glob("*.[tT][oO][mM][lL]")
        if not is_leftover(path)
    }
    for path in input_files(inbox):
        kind = _format(path)
        if kind is not Format.SETTINGS:
            (trees if kind is Format.XML else books).setdefault(path.stem.casefold(), []).append(
                path
            )
    # Trees with settings of their own are a project. So are those that no workbook takes.
    spare = {stem: own for stem, own in trees.items() if stem not in books}
    alone = {s: own for s, own in spare.items() if s in settings and s != _SHARED}
    common = [path for stem, own in spare.items() if stem not in alone for path in own]
    groups = [
        (stem, [book, *trees.get(stem, common)]) for stem, own in books.items() for book in own
    ]
    groups += (spare if books.keys() <= trees.keys() else alone).items()
    projects = []
    for stem, files in groups:
        own = settings.get(stem, [])
        shared = settings.get(_SHARED, []) if stem != _SHARED and all(map(_only_adds, own)) else []
        is_shared = len(groups) > 1 and bool(shared or stem == _SHARED)
        projects.append(Dropped(files[0].stem, inbox, (*files, *shared, *own), False, is_shared))
    return projects


def _only_adds(settings: Path) -> bool:
    try:
        return holds_only_decisions(settings.read_bytes())
    except OSError:
        return False


def _format(path: Path) -> Format:
    try:
        with path.open("rb") as stream:
            return format_of(path.name, stream.read(HEAD_BYTES))
    except OSError:
        return format_of(path.name, b"")
