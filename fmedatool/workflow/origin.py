"""Find the project that a generated workbook came from.

The workbook holds no path, so that it is the same wherever it was made; only its inputs' hashes.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.settings.reader import holds_only_decisions
from fmedatool.workflow.discovery import ProjectFiles, load_files
from fmedatool.workflow.watch.inbox import find_projects
from fmedatool.workflow.watch.state import load_state

_LEVELS_UP = 3


def project_of(
    workbook: Path, inputs: Mapping[str, str], given: Path | None
) -> tuple[ProjectFiles, Path]:
    """The project's files, and the settings file into which its decisions go."""
    folder, problems = workbook.absolute().parent, Problems()
    inbox = load_state(folder.parent).inbox if given is None else None
    dropped = (
        find_projects(inbox, folder.parent).get(folder.name) if inbox and inbox.is_dir() else None
    )
    if given is not None and given.is_file():
        file = given.absolute()
        loose = find_projects(file.parent, folder).values()
        dropped = next((own for own in loose if own.files[:1] == (file,)), None)
    if dropped is not None:
        files = dropped.load(problems)
        target = dropped.own_settings
    else:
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
            files = load_files(
                [*named, *(root / name for name in _settings_in(files) if name not in inputs)],
                problems,
            )
        target = None
    problems.raise_if_any()
    return files, target or files.root / next(iter(_settings_in(files)), "fmeda.toml")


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
