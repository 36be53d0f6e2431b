"""Find the project that a generated workbook came from, and the files that take its decisions.

The workbook holds no path, so that it is the same wherever it was made; only its inputs' hashes.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.settings.reader import holds_only_decisions
from fmedatool.workflow.discovery import ProjectFiles, load_files, settings_file
from fmedatool.workflow.home import Home
from fmedatool.workflow.watch.inbox import Dropped, find_projects
from fmedatool.workflow.watch.state import load_state, reports_in

_LEVELS_UP = 3


def home_of_workbook(workbook: Path, inputs: Mapping[str, str], given: Path | None) -> Home:
    folder, problems = workbook.absolute().parent, Problems()
    inbox = load_state(folder.parent).inbox
    projects = find_projects(inbox, folder.parent) if inbox and inbox.is_dir() else {}
    if given is None:
        dropped = projects.get(folder.name)
    elif given.is_file():
        dropped = _among(find_projects(given.resolve().parent, folder), given)
    else:
        dropped = _among(projects, given) or _in_an_inbox(given)
    if dropped is not None:
        return home_of_dropped(dropped)
    inputs = {name: digest for name, digest in inputs.items() if not name.startswith("../")}
    root = given or _search(workbook, inputs)
    named = [root / name for name in inputs if (root / name).is_file()]
    files = load_files([root], problems)
    # A run on some of a folder's files is reviewed on those, with the folder's settings.
    if (
        named
        and not set(files.contents) <= {*inputs, *_settings_in(files)}
        and given is None
        and _is_unchanged(root, inputs)
    ):
        problems = Problems()
        files = load_files(
            [*named, *(root / name for name in _settings_in(files) if name not in inputs)], problems
        )
    problems.raise_if_any()
    decisions = _own_settings(files)
    # Answers must go where the same command will read them.
    answers = decisions if files.name_of(decisions) in inputs else settings_file(files.root)
    return Home(files, decisions, answers, settings_file(files.root))


def home_of_paths(paths: Sequence[Path]) -> Home:
    """Of a project that is named as for a run."""
    if len(paths) == 1 and (dropped := _in_an_inbox(paths[0])):
        return home_of_dropped(dropped)
    problems = Problems()
    files = load_files(paths, problems)
    problems.raise_if_any()
    settings = _own_settings(files)
    return Home(files, settings, settings, settings_file(files.root))


def home_of_dropped(dropped: Dropped) -> Home:
    problems = Problems()
    files = dropped.load(problems)
    problems.raise_if_any()
    own = dropped.own_settings or _own_settings(files)
    inbox = dropped.root.parent if dropped.is_folder else dropped.root
    return Home(files, own, own, settings_file(inbox))


def _in_an_inbox(path: Path) -> Dropped | None:
    inbox = path.resolve().parent
    output = reports_in(inbox)
    return _among(find_projects(inbox, output), path) if output else None


def _among(projects: Mapping[str, Dropped], path: Path) -> Dropped | None:
    places = {
        (own.root if own.is_folder else own.files[0]).resolve(): own for own in projects.values()
    }
    return places.get(path.resolve())


def _own_settings(files: ProjectFiles) -> Path:
    names = _settings_in(files)
    return files.root / names[0] if names else settings_file(files.root)


def _settings_in(files: ProjectFiles) -> list[str]:
    """A file that is only for decisions comes first."""
    names = [name for name in files.contents if name.lower().endswith(".toml")]
    return sorted(names, key=lambda name: not holds_only_decisions(files.contents[name]))


def _is_unchanged(root: Path, inputs: Mapping[str, str]) -> bool:
    return _likeness(root, inputs) == sum(not name.lower().endswith(".toml") for name in inputs)


def _search(workbook: Path, inputs: Mapping[str, str]) -> Path:
    folder = workbook.absolute().parent
    if folder.name == "out" and any((folder.parent / name).is_file() for name in inputs):
        return folder.parent
    for group in _nearby(folder):
        scores = {candidate: _likeness(candidate, inputs) for candidate in group}
        best = [
            candidate
            for candidate, score in scores.items()
            if score and score == max(scores.values())
        ]
        if len(best) == 1:
            return best[0]
        if best:
            break
    raise InputError.at(
        Source(workbook.name), "it is unclear which project this came from. Name it with --project."
    )


def _nearby(folder: Path) -> Iterator[list[Path]]:
    """Folders in groups of equal nearness."""
    ancestors = [folder, *list(folder.parents)[:_LEVELS_UP]]
    for place in (*ancestors[:2], Path.cwd(), *ancestors[2:]):
        yield [place]
        with suppress(OSError):
            yield [path for path in sorted(place.iterdir()) if path.is_dir()]


def _likeness(folder: Path, inputs: Mapping[str, str]) -> int:
    """How many inputs are there unchanged; none if one is missing. Settings are meant to change."""
    try:
        return sum(
            hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
            for name, digest in inputs.items()
            if not name.lower().endswith(".toml")
        )
    except (OSError, ValueError):
        return 0
