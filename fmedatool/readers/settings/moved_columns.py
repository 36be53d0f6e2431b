"""Keep what was decided about a column with that column, when others are inserted or deleted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fmedatool.model.names import fold
from fmedatool.model.problems import Problems
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import column_from_letters, column_letters

_BY_COLUMN = ("read_as", "groups", "scales", "rate_units", "flags")


def with_headers(change: Mapping[str, Any], labels: Mapping[int, str]) -> Mapping[str, Any]:
    """A change to a sheet's settings, with the present header of each column that it is about."""
    headers = {
        letter: label
        for key in _BY_COLUMN
        for letter in change.get(key, ())
        if (label := labels.get(column_from_letters(letter)))
    }
    return {**change, "headers": headers} if headers else change


def following_headers(
    own: SheetSettings, readings: Sequence[Mapping[int, str]], problems: Problems
) -> SheetSettings:
    """`readings` holds the labels by column, for each way in which the header may be read."""
    moves: dict[int, int | None] = {}
    for column, header in own.headers.items():
        places = {
            n for labels in readings for n, label in labels.items() if fold(label) == fold(header)
        }
        is_decided = any(column in getattr(own, key) for key in _BY_COLUMN)
        is_doubtful = len(places) > 1 and not _has_stayed(own, readings)
        if not is_decided or (column in places and not is_doubtful):
            continue
        moves[column] = next(iter(places)) if len(places) == 1 else None
        if moves[column] is None:
            now = "several columns have" if places else "no column has"
            problems.add(
                own.source,
                f'what is set for column {column_letters(column)} is about "{header}", and {now} '
                "that header now. Delete or undo it, and decide again.",
            )
    changes: dict[str, Any] = {key: _moved(getattr(own, key), moves) for key in _BY_COLUMN}
    return replace(own, **changes)


def _has_stayed(own: SheetSettings, readings: Sequence[Mapping[int, str]]) -> bool:
    return all(
        any(fold(labels.get(column, "")) == fold(header) for labels in readings)
        for column, header in own.headers.items()
    )


def _moved(values: Mapping[int, Any], moves: Mapping[int, int | None]) -> dict[int, Any]:
    """What is set for a column where it stands now is the later word."""
    moved = {new: values[old] for old, new in moves.items() if old in values and new is not None}
    return moved | {column: value for column, value in values.items() if column not in moves}
