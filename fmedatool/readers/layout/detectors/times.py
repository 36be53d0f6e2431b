"""Short times: a mechanism's, and the fault tolerant time interval (FTTI) of a goal."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.quantity import Quantity
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.layout.detectors.goal_hints import About, GoalsAbove
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.vocabulary import Vocabulary

_MILLISECONDS = {
    "ns": 1e-6,
    "us": 1e-3,
    "μs": 1e-3,
    "usec": 1e-3,
    "microsecond": 1e-3,
    "min": 6e4,
    "ms": 1.0,
    "msec": 1.0,
    "millisecond": 1.0,
    "s": 1e3,
    "sec": 1e3,
    "second": 1e3,
    "minute": 6e4,
    "h": 3.6e6,
    "hour": 3.6e6,
}
_UNIT = "(" + "|".join(sorted(_MILLISECONDS, key=len, reverse=True)) + r")s?(?![^\W\d])"
_TIME = re.compile(rf"(?<![\w.,])(\d+(?:[.,]\d+)*(?:e-?\d+)?)(?: ?{_UNIT}|(?![\w.,]| ?[^\W\d]))")
_IN_A_LABEL = re.compile(rf"(?:[\[(/,]|\bin) ?{_UNIT}|[ _](ms|us|μs)$")
_INLINE = re.compile(
    rf"\b(?:ftti|process safety time)(?: of| is)?[ :=<≤]*(\d+(?:[.,]\d+)? ?{_UNIT})"
)
_MAY_NAME_IT = re.compile(r"(?i)ftti|toleran|safety time|容错")
_LONGEST_LABEL = 60


def milliseconds_in(value: RawValue, label: str) -> float | None:
    """Of a range, the longer time. With no unit in the cell or its label, it is milliseconds."""
    in_label = _IN_A_LABEL.search(fold(label))
    unit = (in_label[1] or in_label[2]) if in_label else "ms"
    if isinstance(value, float):
        return value * _MILLISECONDS[unit]
    found = _TIME.findall(fold(value)) if isinstance(value, str) else []
    unit = next((own for _, own in reversed(found) if own), unit)
    times = [(parse_number(digits) or 0.0) * _MILLISECONDS[own or unit] for digits, own in found]
    return (sum(times) if "+" in str(value) else max(times)) if times else None


@dataclass(frozen=True, slots=True)
class StatedFtti:
    time: Quantity
    about: About


def stated_fttis(page: Page, ids: GoalNames, vocabulary: Vocabulary) -> list[StatedFtti]:
    if not any(_MAY_NAME_IT.search(text) for _, _, text in page.texts()):
        return []
    found, stated = list(_times(page, vocabulary)), []
    above = GoalsAbove(page, ids)
    for row, column, time, own_text in found:
        beside = [text for _, text in page.labels_left(row, column)]
        texts = [own_text, *beside, page.heading(row, column)]
        goals = next(filter(None, map(ids.goal_ids, texts)), [])
        named = tuple(goals) or page.group_goal(row, column)
        about = About(named or above.of(row, [own[0] for own in found]), tuple(filter(None, texts)))
        stated.append(StatedFtti(Quantity(time, page.grid.source(row, column)), about))
    return stated


def _times(page: Page, vocabulary: Vocabulary) -> Iterator[tuple[int, int, float, str]]:
    def names_it(label: str) -> bool:
        return len(label) <= _LONGEST_LABEL and "ftti" in vocabulary.wording(label).concepts

    for row, line in page.lines.items():
        for column, cell in line.items():
            if inline := _INLINE.search(fold(str(cell))):
                yield row, column, milliseconds_in(inline[1], "") or 0.0, str(cell)
            elif _is_a_time(cell):
                left = [text for _, text in page.labels_left(row, column) if not _is_a_time(text)]
                heading, above = page.heading(row, column), page.heading_row(row, column)
                while above is not None and _is_a_time(heading):
                    heading, above = page.heading(above, column), page.heading_row(above, column)
                label = next(filter(names_it, [heading, *left[:1]]), None)
                unit = line.get(column + 1)
                unit = f" [{unit}]" if unit in _MILLISECONDS else ""
                if label and (time := milliseconds_in(cell, label + unit)):
                    yield row, column, time, ""


def _is_a_time(cell: str | float) -> bool:
    return isinstance(cell, float) or bool(_TIME.fullmatch(fold(cell).lstrip("<≤= ")))
