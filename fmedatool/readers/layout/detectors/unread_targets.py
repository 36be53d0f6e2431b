"""The statements about a target that give no figure which can be used."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.source import Source
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.goal_hints import About, without_asil
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.detectors.stated_targets import (
    FIGURE,
    Role,
    StatedTarget,
    TargetScanner,
    numerals,
)
from fmedatool.readers.layout.vocabulary import Vocabulary

_ONLY_A_UNIT = re.compile(r"(?:[\W_]|fit|1?/ ?h)*")
_THE_STANDARD = re.compile(r"iso ?26262|asil")
_LONGEST_LABEL = 60


@dataclass(frozen=True, slots=True)
class UnreadTarget:
    metric: str
    source: Source
    about: About
    is_unnamed: bool = False
    """Whether it limits a failure rate, and names no metric."""


class UnreadScanner:
    def __init__(
        self, page: Page, ids: GoalNames, targets: TargetScanner, vocabulary: Vocabulary
    ) -> None:
        self._wording = vocabulary.wording
        self._page = page
        self._targets = targets
        words = ids.words
        self._open = any_of(words["unassessed"], words["undecided"])
        self._allocation = any_of(words["allocations"])
        self._own = any_of(words["own_item"])
        self._fraction = re.compile(rf"{any_of(words['fractions']).pattern}|\b[a-d] ?/ ?\d")
        self._spent = any_of(words["spending"])
        self._verdicts = set(words["verdicts"])
        self._reference = any_of(words["references"])
        self._none = {*words["nothing"], *words["no"], *words["yes"]} - {*words["unassessed"], "0"}

    def scan(self, read: Sequence[StatedTarget]) -> Iterator[UnreadTarget]:
        page, scanner = self._page, self._targets
        places = {(own.metric, own.source.row or 0, own.source.column or 0) for own in read}
        for row, column, text in page.texts():
            label, _, value = fold(text).partition(":")
            if self._is_limit_on_a_rate(row, column, label, value):
                about, _ = scanner.about(row, column, [text])
                yield UnreadTarget("pmhf", page.grid.source(row, column), about, is_unnamed=True)
            elif metric := self._metric(row, column, label):
                cells = [(row, column)] if value.strip() else self._values(row, column)
                if any((metric, *cell) in places for cell in [(row, column), *cells]):
                    continue
                for cell in cells[:1]:
                    if self._says_something(value.strip() or self._text(*cell)):
                        about, _ = scanner.about(*cell, [text, *self._left(*cell)])
                        yield UnreadTarget(metric, page.grid.source(*cell), about)
            if self._is_demand_in_words(fold(text)) and ("pmhf", row, column) not in places:
                about, _ = scanner.about(row, column, [text])
                yield UnreadTarget("pmhf", page.grid.source(row, column), about)

    def _is_limit_on_a_rate(self, row: int, column: int, label: str, value: str) -> bool:
        """As "Target failure rate | 5 FIT" is."""
        page, scanner = self._page, self._targets
        if len(label) > _LONGEST_LABEL or row in page.header or self._allocation.search(label):
            return False
        right = [self._text(row, c) for c in page.lines[row] if c > column][:2]
        figure = FIGURE.search(numerals(value.strip() or " ".join(right)))
        if figure is None or figure["unit"] == "%" or scanner.metric(label):
            return False
        if not figure["unit"] and not fit_per_unit(label):
            return False
        concepts = self._wording(label).concepts
        is_limit = scanner.role(label) is Role.TARGET or "ceiling" in concepts
        return is_limit and not concepts.isdisjoint(("failure", "rate", "any_rate", "residual"))

    def _is_demand_in_words(self, text: str) -> bool:
        """As "The PMHF shall not exceed a tenth of the usual" is."""
        scanner = self._targets
        is_pmhf = self._fraction.search(text) and scanner.metric(text) == "pmhf"
        return bool(is_pmhf) and ":" not in text and scanner.role(text) is Role.TARGET

    def _metric(self, row: int, column: int, label: str) -> str | None:
        """Of a label that announces a target, with its column's heading or by itself."""
        page, scanner = self._page, self._targets
        if len(label) > _LONGEST_LABEL or row in page.header or self._is_ratio(label):
            return None
        metric = scanner.metric(label)
        if metric is None:
            is_budget = self._allocation.search(label) and self._own.search(label)
            is_under = scanner.metric(page.heading(row, column)) == "pmhf"
            return "pmhf" if is_budget and is_under else None
        if scanner.is_about_another(label) or any(f["unit"] for f in FIGURE.finditer(label)):
            return None
        is_announced = scanner.role(label) is Role.TARGET or self._under_target(row, column)
        return metric if is_announced else None

    def _is_ratio(self, label: str) -> bool:
        return " / " in label or self._spent.search(label) is not None

    def _values(self, row: int, column: int) -> list[tuple[int, int]]:
        """Where a label's value may stand, the likeliest first."""
        page = self._page
        right = [(row, c) for c in page.lines[row] if c > column]
        right = [cell for cell in right if not _ONLY_A_UNIT.fullmatch(self._text(*cell))] or [
            cell for cell in right if "?" in self._text(*cell)
        ]
        under = [(r, column) for r in (row + 1, row + 2) if column in page.lines.get(r, {})]
        under = [cell for cell in under if not self._targets.metric(self._text(*cell))]
        is_heading = column > min(page.lines[row]) and bool(under)
        beside = self._under_target(row, column) or ([] if is_heading else right)
        return [*beside, *under] if beside or is_heading or not page.header else []

    def _under_target(self, row: int, column: int) -> list[tuple[int, int]]:
        """The cells of a metric's row in the columns of targets."""
        page = self._page
        return [
            (row, c)
            for c in page.lines[row]
            if c > column
            and len(heading := page.heading(row, c)) <= _LONGEST_LABEL
            and len(without_asil(heading).split()) == 1
            and self._targets.role(heading) is Role.TARGET
            and self._text(row, c) != fold(heading)  # the label of the next row's figure
        ]

    def _says_something(self, text: str) -> bool:
        """Not so "n/a", another label, or a pointer to the targets that count anyway."""
        if self._open.search(text) or self._fraction.search(text):
            return True
        has_figure = any(own["unit"] for own in FIGURE.finditer(numerals(text)))
        is_usual = _THE_STANDARD.search(text) and (
            _THE_STANDARD.match(text) or self._reference.match(text)
        )
        is_label = self._targets.metric(text) or self._targets.role(text) is Role.RESULT
        is_void = text in self._none or text in self._verdicts or _ONLY_A_UNIT.fullmatch(text)
        return has_figure or not (is_usual or is_label or is_void)

    def _text(self, row: int, column: int) -> str:
        cell = self._page.lines[row][column]
        return fold(cell) if isinstance(cell, str) else f"{cell:g}"

    def _left(self, row: int, column: int) -> list[str]:
        return [label for _, label in self._page.labels_left(row, column)]
