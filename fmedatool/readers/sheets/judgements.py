"""The quantitative columns of a mode's rows: flags, shares, mechanisms and stated results."""

import re
from collections.abc import Sequence

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Judgement
from fmedatool.model.names import counted, fold, listed, tidy
from fmedatool.model.quantity import ONE, ZERO, Quantity, complement
from fmedatool.readers.grids.cell_text import figure_in, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.layout import Said, View
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.stated_results import StatedResults

_ID = r"[A-Za-z]{1,6}[-_]?\d+[\w.]*"
_ID_LIST = re.compile(rf"{_ID}(?:(?: ?[/&] ?| (?:and|und|et) | ){_ID})+")
_SEPARATOR = re.compile(r"[\r\n]+|[;,+、](?![^()]*\))")
_WORST_CASES = {
    "violates": "yes",
    "violating_share": "100 %",
    "multi_point": "yes",
    "related": "yes only where the mode is flagged as dangerous",
}


class JudgementReader:
    """Read the modes in order. Where a flag is missing, the worst case stands in for it."""

    def __init__(self, cells: Cells, view: View) -> None:
        self._cells = cells
        self._table = cells.table
        self._flags = view.flags
        self._habits = view.conventions
        self._words = words = self._table.reading.settings.rules.words
        self._goal_names = GoalNames([], words)
        self._no_mechanism = {
            "",
            *words["nothing"],
            *(w for w in words["no"] if len(w) > 1 or w == "0"),
        }
        self._results = StatedResults(cells)
        self._block_related = Said.UNSAID
        self._gaps: dict[str, list[int]] = {meaning: [] for meaning in _WORST_CASES}
        self._harmless: list[int] = []
        self._switched_off: list[int] = []
        self._mechanisms: dict[RawValue, tuple[str, ...]] = {None: ()}

    def note_heading(self, row: int, is_new_block: bool) -> bool | None:
        """A component's own row may carry the flag for the modes below it."""
        flag = self._flags.get("related")
        if flag is None:
            return None
        is_blank = self._table.raw(row, flag.column) is None
        said = Said.UNSAID if is_blank and not is_new_block else self._cells.said(row, flag)
        if said is not Said.UNSAID:
            self._block_related = said
        return None if is_blank else said is not Said.NO

    def read(self, rows: Sequence[int], is_new_block: bool, effect: str) -> Judgement:
        row, habits = rows[0], self._habits
        self.note_heading(row, is_new_block)
        in_total = self._block_related if "related" in self._flags else Said.YES
        safe_fraction = self._safe_fraction(row)
        coverage, latent_coverage, is_latent_only = self._coverages(rows)
        mechanisms, latent_mechanisms = (
            self._named(rows, "mechanism"),
            self._named(rows, "latent_mechanism"),
        )
        stated = self._results.of(rows)
        is_latent = "latent" in stated and stated["latent"].value > 0
        can_matter = in_total is not Said.NO and safe_fraction.value < 1
        share = (
            self._cells.share(row, "violating_share")
            if self._is_filled(row, "violating_share")
            else None
        )

        multi = self._said(rows, "multi_point")
        direct = self._violates(rows, share, coverage, multi, is_latent_only or is_latent)
        if direct is Said.UNSAID:
            is_stated = any(stated[m].value for m in ("single_point", "residual") if m in stated)
            direct = (
                self._violates_by_the_rest(
                    row, effect, coverage, is_stated, is_latent, is_latent_only
                )
                if can_matter
                else Said.NO
            )
        is_assessed = not (can_matter and direct is Said.OPEN)
        if not is_assessed:
            self._gaps["violates" if "violates" in self._flags else "violating_share"].append(row)
        violates = direct is Said.YES or not is_assessed
        share = share if violates and share and share.value else ONE

        if not violates and (
            is_latent_only or (habits.coverage_follows_class and (multi is Said.YES or is_latent))
        ):
            latent_coverage, coverage = latent_coverage if is_latent_only else coverage, ZERO
            latent_mechanisms, mechanisms = latent_mechanisms or mechanisms, ()
        if violates and coverage is ZERO and self._said(rows, "all_covered") is Said.YES:
            coverage = ONE
        if latent_coverage is ZERO and self._said(rows, "all_revealed") is Said.YES:
            latent_coverage = ONE
        is_covered = violates and coverage.value > 0
        multi_point = True if multi is Said.YES else False if multi is Said.NO else None
        if (
            is_covered
            and habits.covered_are_detected
            and not is_latent
            and (not latent_coverage.value or latent_coverage is coverage)
        ):
            multi_point, latent_coverage = True, ONE
        elif is_covered and habits.covered_are_multi_point:
            multi_point = True
        elif multi is Said.OPEN and can_matter and not violates:
            multi_point, is_assessed = True, False
            self._gaps["multi_point"].append(row)
        elif "multi_point" not in self._flags and can_matter and not violates:
            multi_point = (
                self._is_multi_point(
                    is_latent or is_latent_only, latent_coverage, latent_mechanisms
                )
                or None
            )

        is_dangerous = violates or multi_point is True
        if in_total is Said.OPEN:
            self._gaps["related"].append(row)
        if in_total is Said.NO and habits.unrelated_overrules_flags and is_dangerous:
            violates, multi_point = False, None
            self._switched_off.append(row)
        related = in_total is Said.YES or (in_total is not Said.NO and is_dangerous)
        return Judgement(
            related,
            violates,
            multi_point,
            safe_fraction,
            coverage,
            latent_coverage,
            mechanisms,
            latent_mechanisms,
            stated,
            share,
            is_assessed,
        )

    def report(self) -> None:
        cells, findings = self._cells, self._table.reading.findings
        for meaning, rows in self._gaps.items():
            if rows:
                column = (
                    self._flags[meaning].column
                    if meaning in self._flags
                    else cells.columns[meaning]
                )
                label = self._table.labels[column]
                findings.add(
                    "blank-flag",
                    self._table.grid.source(self._table.anchor(rows[0], column), column),
                    f'"{label}" has no answer in {counted(len(rows), "row")} ({listed(rows)}). '
                    f"It is taken as {_WORST_CASES[meaning]}. Fill it in.",
                    subject=label,
                    facts=tuple(cells.text(row, "mode") for row in rows),
                )
        if rows := self._harmless:
            findings.add(
                "flags-from-results",
                cells.source(
                    rows[0], "single_point" if "single_point" in cells.columns else "residual"
                ),
                f"No column says which modes violate the goal. {counted(len(rows), 'row')} with no "
                f"single-point or latent result ({listed(rows)}) {'are' if rows[1:] else 'is'} "
                "taken as safe. Check that this is meant.",
                subject=self._table.name,
                facts=tuple(cells.text(row, "mode") for row in rows),
            )
        if rows := self._switched_off:
            findings.add(
                "left-out",
                self._table.grid.source(rows[0], self._flags["related"].column),
                f"{counted(len(rows), 'row')} left out, as not safety related, though marked as "
                f"able to violate the goal: {listed(rows)}. Check that these parts are not used.",
                subject="not safety related",
                facts=tuple(cells.text(row, "mode") for row in rows),
            )
        self._results.report()

    def _violates(
        self,
        rows: Sequence[int],
        share: Quantity | None,
        coverage: Quantity,
        multi: Said,
        is_latent: bool,
    ) -> Said:
        """By the flag or F_PVSG. A blank beside a claim of coverage is a gap, and no "no"."""
        flag = self._flags.get("violates")
        if flag is None and "violating_share" not in self._cells.columns:
            return Said.UNSAID
        if flag is None:
            return (
                Said.OPEN
                if share is None and not self._is_dash(rows[0], "violating_share")
                else Said.YES
                if share and share.value
                else Said.NO
            )
        said = self._said(rows, "violates")
        is_blank = all(self._table.raw(row, flag.column) is None for row in rows)
        may_be_latent = (
            multi is Said.YES or is_latent
        ) and "latent_coverage" not in self._cells.columns
        if said is Said.NO and is_blank and coverage.value and not may_be_latent:
            return Said.OPEN
        return Said.NO if said is Said.YES and share is not None and not share.value else said

    def _violates_by_the_rest(
        self,
        row: int,
        effect: str,
        coverage: Quantity,
        is_stated: bool,
        is_latent: bool,
        is_latent_only: bool,
    ) -> Said:
        habits = self._habits
        if is_latent_only:
            return Said.NO
        if habits.results_give_violates and not is_stated and coverage.value < 1:
            if is_latent:
                return Said.NO
            if habits.zero_result_is_harmless and not self._results.is_rounded_away(row, coverage):
                self._harmless += [row] * ("effect" not in self._cells.columns or bool(effect))
                return Said.NO
        if "effect" not in self._cells.columns or is_stated or coverage.value > 0:
            return Said.YES
        is_harmless = not effect or self._goal_names.denies_all(effect)
        return Said.NO if is_harmless else Said.YES

    def _is_multi_point(
        self, is_latent: bool, coverage: Quantity, mechanisms: tuple[str, ...]
    ) -> bool:
        """Of a mode that violates nothing by itself, on a sheet with no such flag."""
        habits = self._habits
        if is_latent or coverage.value > 0:
            return True
        if "violating_share" in self._cells.columns and "violates" not in self._flags:
            return True
        if habits.results_give_multi_point:
            return False
        return bool(mechanisms) or (
            coverage is not ZERO and not habits.zero_latent_coverage_is_safe
        )

    def _said(self, rows: Sequence[int], meaning: str) -> Said:
        """Over a mode's rows, one yes is enough."""
        flag = self._flags.get(meaning)
        if flag is None:
            return Said.UNSAID
        said = self._cells.said(rows[0], flag)
        for row in rows[1:]:
            if (
                self._table.raw(row, flag.column) is not None
                and self._cells.said(row, flag) is Said.YES
            ):
                return Said.YES
        return said

    def _coverages(self, rows: Sequence[int]) -> tuple[Quantity, Quantity, bool]:
        """The two coverages, and whether the first column gave only one that is marked latent.

        Of several mechanisms the best counts; but not over a row that violates and has none.
        """
        cells, best, is_marked = self._cells, [ZERO, ZERO], False
        for row in rows:
            own = cells.share(row, "coverage")
            kind = int(own is not None and self._is_marked_latent(row))
            is_marked |= bool(kind)
            for place, share in ((kind, own), (1, cells.share(row, "latent_coverage"))):
                if share is not None and (best[place] is ZERO or share.value > best[place].value):
                    best[place] = share
        if len(rows) > 1 and (flag := self._flags.get("violates")):
            for row in rows[1:]:
                is_own = self._table.grid.value(row, flag.column) is not None
                if (
                    is_own
                    and cells.said(row, flag) is Said.YES
                    and cells.is_blank(row, "coverage")
                    and not self._named([row], "mechanism")
                    and not self._named([row], "latent_mechanism")
                ):
                    best[0] = ZERO
        return best[0], best[1], is_marked and best[0] is ZERO

    def _is_marked_latent(self, row: int) -> bool:
        value = self._cells.raw(row, "coverage")
        figure = figure_in(value) if isinstance(value, str) else None
        if figure is None or not figure.remark:
            return False
        concepts = self._table.header.vocabulary.wording(figure.remark).concepts
        return "negation" not in concepts and not concepts.isdisjoint(("latent", "multi_point"))

    def _safe_fraction(self, row: int) -> Quantity:
        if "safe" in self._flags:
            return ONE if self._said([row], "safe") is Said.YES else ZERO
        if (safe := self._cells.share(row, "safe_fraction")) is not None:
            return safe
        dangerous = self._cells.share(row, "dangerous_fraction")
        return ZERO if dangerous is None else complement(dangerous)

    def _is_filled(self, row: int, meaning: str) -> bool:
        value = self._cells.raw(row, meaning)
        return value is not None and not (
            isinstance(value, str) and word_in(value) in self._words["unassessed"]
        )

    def _is_dash(self, row: int, meaning: str) -> bool:
        return self._cells.raw(row, meaning) is not None and self._cells.is_blank(row, meaning)

    def _named(self, rows: Sequence[int], meaning: str) -> tuple[str, ...]:
        if len(rows) > 1:
            return tuple(
                dict.fromkeys(name for row in rows for name in self._named([row], meaning))
            )
        value = self._cells.raw(rows[0], meaning)
        if value not in self._mechanisms:
            text = value if isinstance(value, str) else self._cells.text(rows[0], meaning)
            names: list[str] = []
            for piece in map(tidy, _SEPARATOR.split(text)):
                names += re.findall(_ID, piece) if _ID_LIST.fullmatch(piece) else [piece]
            self._mechanisms[value] = tuple(n for n in names if fold(n) not in self._no_mechanism)
        return self._mechanisms[value]
