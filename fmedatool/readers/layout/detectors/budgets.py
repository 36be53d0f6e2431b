"""The part of a PMHF target that is allocated to what is analysed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.asil_text import AsilText
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.detectors.stated_targets import (
    FIGURE,
    OWN_ASIL,
    OWN_TARGET,
    Role,
    StatedTarget,
    TargetScanner,
    numerals,
    target_value,
)
from fmedatool.readers.layout.detectors.unread_targets import UnreadTarget

_TIMES = re.compile(r" ?[x×*·的の] ?")
_FRACTION = re.compile(r"(?<![\d./])([1-9]) ?[/⁄] ?(\d{1,3})(?= [^\W\d])")
_ROWS_UNDER_A_TARGET = 4
_LEAST_SHARE = 1e-3


class BudgetScanner:
    def __init__(self, page: Page, ids: GoalNames, targets: TargetScanner) -> None:
        self._page = page
        self._targets = targets
        self._asils = AsilText(words := ids.words)
        self._allocation = any_of(words["allocations"])
        self._portion = any_of(words["portions"])
        self._own = any_of(words["own_item"])
        self._of = re.compile(rf" ?(?:{any_of(words['share_of']).pattern})")
        self._of_the_budget = re.compile(
            rf"{self._of.pattern}(?: \w+){{0,2}}? (?:{self._allocation.pattern})(?= ?(?:\d|\W? ?$))"
        )
        self._spent = any_of(
            {*words["margin_words"]} - {*words["portions"], "% of"},
            words["result_words"],
            words["spending"],
        )
        self.unread: list[UnreadTarget] = []

    def scan(self, stated: Sequence[StatedTarget]) -> list[StatedTarget]:
        """The stated targets, and the budgets. A number that is a share is no rate."""
        by_goal: dict[tuple[str, ...], list[StatedTarget]] = {}
        for budget in self._budgets([own for own in stated if own.metric == "pmhf"]):
            by_goal.setdefault(budget.about.ids, []).append(budget)
        budgets = [budget for found in by_goal.values() for budget in self._chosen(found)]
        shares = {own.source for own in budgets if own.share_of and self._is_bare(own.source)}
        return [own for own in stated if own.metric != "pmhf" or own.source not in shares] + budgets

    def _is_bare(self, source: Source) -> bool:
        return not self._page.label(source.row or 0, source.column or 0)

    def _chosen(self, found: list[StatedTarget]) -> list[StatedTarget]:
        """Of several, that of "this ECU". A share that is also given in FIT is not taken twice."""
        found = [own for own in found if self._own.search(own.item)] or found
        rates = [own for own in found if own.share_of is None]
        if len({own.item for own in rates or found}) > 1:
            self.unread.append(UnreadTarget("pmhf", found[0].source, found[0].about))
            return []
        return [replace(own, item="") for own in rates or found]

    def _budgets(self, stated: Sequence[StatedTarget]) -> Iterator[StatedTarget]:
        page = self._page
        named = [row for row, _, text in page.texts() if self._targets.metric(text) == "pmhf"]
        for row, line in page.lines.items():
            is_near = any(0 <= row - other <= _ROWS_UNDER_A_TARGET for other in named)
            over = [own for own in stated if is_near and (own.source.row or 0) <= row]
            for column in line:
                if budget := self._budget(row, column, is_near=is_near):
                    ids = budget.about.ids or (over[-1].about.ids if over else ())
                    if not (budget.share_of and self._is_worked_out(row, column, over)):
                        yield replace(budget, about=replace(budget.about, ids=ids))
                elif over and over[-1].source.row == row - 1 and self._may_be_one(row, column):
                    source = page.grid.source(row, column)
                    self.unread.append(UnreadTarget("pmhf", source, over[-1].about))

    def _is_worked_out(self, row: int, column: int, stated: Sequence[StatedTarget]) -> bool:
        """As in "10 % | 10 FIT", and unlike "10 % | of | 100 FIT"."""
        later = (own.source.row == row and (own.source.column or 0) > column for own in stated)
        return any(later) and not self._of.match(fold(self._page.label(row, column + 1)))

    def _may_be_one(self, row: int, column: int) -> bool:
        """A typed "ECU share" under the target may be allocated, or achieved."""
        page = self._page
        label = fold(page.label(row, column - 1))
        is_typed = not page.label(row, column) and not page.grid.formula(row, column)
        is_other = self._spent.search(label) or self._of.search(self._of_the_budget.sub("", label))
        return is_typed and bool(self._portion.search(label)) and not is_other

    def _budget(self, row: int, column: int, *, is_near: bool) -> StatedTarget | None:
        page, scanner = self._page, self._targets
        text = self._text(row, column)
        figures = [own for own in FIGURE.finditer(text) if own["unit"] or own[0] == text]
        if not figures:
            return None
        labels = self._labels(row, column, text[: figures[0].start()])
        label = " ".join(labels).strip()
        metric, said = scanner.metric(label), f"{label} {text}"
        is_target = metric == "pmhf" and any(scanner.role(own) is Role.TARGET for own in labels)
        is_rate = any(own["unit"] not in (None, "%") for own in figures) and self._own.search(said)
        is_allocated = self._allocates(said) and (is_near or is_rate or fit_per_unit(label))
        is_other = self._spent.search(said) or "pmhf /" in label or metric not in (None, "pmhf")
        if not (is_target or is_allocated) or is_other or scanner.is_about_another(said):
            return None
        left = [own for _, own in page.labels_left(row, column)]
        about, _ = scanner.about(row, column, [text, *left, page.heading(row, column)])
        budget = StatedTarget("pmhf", 0, page.grid.source(row, column), about, item=label)
        if shares := [own for own in figures if own["unit"] == "%"]:
            return self._share(budget, text, shares[0], [f for f in figures if f not in shares])
        # A plain "PMHF budget" in FIT is a target like any other.
        if not is_allocated or (is_target and len(figures) == 1):
            return None
        value = min(filter(None, (target_value("pmhf", f, label) for f in figures)), default=None)
        return replace(budget, value=value) if value else None

    def _labels(self, row: int, column: int, lead: str) -> list[str]:
        """The words before a figure, those to its left, and its heading if that can add to them."""
        labels = [lead, *(fold(own) for _, own in self._page.labels_left(row, column)[:1])]
        heading = fold(self._page.heading(row, column))
        is_sentence = self._targets.metric(lead) or self._allocates(" ".join(labels))
        if not is_sentence or (not lead and self._targets.role(heading)):
            labels.append(heading)
        return [own for own in labels if not FIGURE.fullmatch(own)]

    def _share(
        self, budget: StatedTarget, text: str, share: re.Match[str], rates: list[re.Match[str]]
    ) -> StatedTarget | None:
        """Of "10 FIT (10 % of the target)" and "10 FIT at 70 % confidence", the rate says all."""
        part, tail = (parse_number(share["number"]) or 0) / 100, text[share.end() :]
        if not 0 < part <= 1:
            return None
        for rate in rates:
            between = text[min(rate.end(), share.end()) : max(rate.start(), share.start())]
            is_after = rate.start() > share.start()
            is_base = _TIMES.fullmatch(between) or (
                self._of.match(between) and "=" not in between
                if is_after
                else not self._of.match(tail) and (self._own.search(tail) or self._allocates(tail))
            )
            if is_base and (whole := target_value("pmhf", rate, "")):
                return replace(budget, value=part * whole)
        if rates:
            value = target_value("pmhf", rates[0], "")
            return replace(budget, value=value) if value else None
        level = next(self._asils.inline(tail), None)
        is_of_asil = self._asils.after_name(tail) is not None
        base = level.level.judged_as if level else OWN_ASIL if is_of_asil else OWN_TARGET
        return replace(budget, value=part, share_of=base)

    def _text(self, row: int, column: int) -> str:
        """With the unit that its format, the next cell or its label gives a number."""
        page = self._page
        cell = page.lines[row][column]
        if isinstance(cell, str):
            text = _FRACTION.sub(lambda m: f"{100 * int(m[1]) / (int(m[2]) or 1):g} %", fold(cell))
            if not FIGURE.fullmatch(text := numerals(text)) or not text[-1].isdigit():
                return text
        elif page.grid.style(row, column).is_percent:
            return f"{100 * cell:g} %"
        else:
            text = f"{cell:g}"
        unit = fold(str(page.lines[row].get(column + 1, "")))
        if unit.startswith("%") or (FIGURE.fullmatch(f"1 {unit}") and unit):
            return f"{text} {unit}"
        label = fold(page.label(row, column - 1))
        is_part = self._portion.search(label) and not fit_per_unit(label)
        if is_part and isinstance(cell, float) and _LEAST_SHARE <= cell < 1:
            return f"{100 * cell:g} %"
        return f"{text} %" if "%" in label else text

    def _allocates(self, text: str) -> bool:
        """Not so "5 % of the budget"."""
        text = self._of_the_budget.sub(" ", text)
        return bool(
            self._allocation.search(text) or (self._portion.search(text) and self._own.search(text))
        )
