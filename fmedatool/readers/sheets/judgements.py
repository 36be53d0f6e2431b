"""What a mode's rows say of it: whether it counts, violates the goal, or is multi-point."""

from collections.abc import Collection, Mapping, Sequence

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Judgement, Stated
from fmedatool.model.quantity import ONE, ZERO, Quantity, complement, part_of
from fmedatool.readers.grids.cell_text import number_in, word_in
from fmedatool.readers.layout.layout import Said, View
from fmedatool.readers.layout.meanings import DIRECT_RESULTS, SUPPLIED
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.protections import ClaimReader, Claims
from fmedatool.readers.sheets.row_warnings import RowWarnings
from fmedatool.readers.sheets.stated_results import StatedResults

_AS_FLAG = {Said.YES: True, Said.NO: False}


def tripping_share(cells: Cells, row: int) -> Quantity:
    """A flag or a share."""
    if cells.is_blank(row, "trips"):
        return ZERO
    if number_in(cells.raw(row, "trips")) is None:
        return ONE if cells.flag(row, "trips") else ZERO
    return cells.share(row, "trips") or ZERO


class JudgementReader:
    """Read the modes in order. Where a flag is missing, the worst case stands in for it."""

    def __init__(self, cells: Cells, view: View, uncredited: Collection[int]) -> None:
        self._cells = cells
        self._table = table = cells.table
        self._flags = view.flags
        self._habits = view.conventions
        self._words = table.reading.settings.rules.words
        texts = [str(v) for column in view.ranked.get("effect", ()) for v in table.content(column)]
        ids = GoalNames([], self._words)
        goals = dict.fromkeys(goal for text in texts for goal in ids.goal_ids(text))
        self._goal_names = GoalNames(goals, self._words)
        self._claims = ClaimReader(cells, view, uncredited)
        self._uncredited = uncredited
        self._results = StatedResults(cells)
        self._warnings = RowWarnings(cells, view)
        self._has_share = "violating_share" in cells.columns
        self._has_fraction = not cells.columns.keys().isdisjoint(
            ("safe_fraction", "dangerous_fraction")
        )
        self._related = Said.UNSAID if "related" in view.flags else Said.YES

    def note_heading(self, row: int, is_new_block: bool) -> bool | None:
        """A component's own row may carry the flag for the modes below it."""
        flag = self._flags.get("related")
        if flag is None:
            return None
        is_blank = self._table.raw(row, flag.column) is None
        said = Said.UNSAID if is_blank and not is_new_block else self._cells.said(row, flag)
        if said is not Said.UNSAID:
            self._related = said
        return None if is_blank else said is not Said.NO

    def read(
        self, rows: Sequence[int], is_new_block: bool, effect: str, rate: Quantity | None
    ) -> Judgement:
        row, gaps = rows[0], self._warnings.gaps
        self.note_heading(row, is_new_block)
        safe_fraction = self._safe_fraction(row) if self._has_fraction else ZERO
        share = self._violating_share(row) if self._has_share else None
        if share is not None and self._habits.is_share_of_whole:
            share = Quantity(part_of(share, complement(safe_fraction)).value, share.source)
        claims, stated = self._claims.read(rows), self._results.of(rows)
        can_matter = self._related is not Said.NO and safe_fraction.value < 1
        multi = self._said(rows, "multi_point")
        is_latent = claims.is_marked_latent or ("latent" in stated and stated["latent"].value > 0)

        direct = self._by_flags(rows, share, claims, multi is Said.YES or is_latent)
        if direct is Said.UNSAID and can_matter:
            direct = self._without_flags(row, effect, claims, stated, is_latent)
        is_assessed = not (can_matter and direct is Said.OPEN)
        if not is_assessed:
            gaps["violates" if "violates" in self._flags else "violating_share"].append(row)
        violates = direct is Said.YES or not is_assessed

        if violates:
            multi_point, claims = self._of_violating(rows, multi, claims, is_latent)
        else:
            multi_point, claims = self._of_others(rows, multi, claims, is_latent, can_matter)
            if multi is Said.OPEN and can_matter:
                is_assessed = False
                gaps["multi_point"].append(row)

        is_dangerous = violates or multi_point is True
        overrules = self._habits.unrelated_overrules_flags or self._table.is_generated
        is_left_out = self._related is Said.NO and is_dangerous and overrules
        overruled = (0.0, False)
        if self._related is Said.OPEN:
            gaps["related"].append(row)
        elif is_left_out:
            overruled = (violates * (share.value if share else 1.0), multi_point is True)
            violates, multi_point = False, None
            self._warnings.switched_off.append(row)
        return Judgement(
            self._related is Said.YES or (self._related is not Said.NO and is_dangerous),
            violates,
            multi_point,
            safe_fraction,
            claims.coverage,
            claims.latent_coverage,
            claims.mechanisms,
            claims.latent_mechanisms,
            stated,
            share if violates and share and share.value else ONE,
            is_assessed and row not in self._uncredited,
            is_left_out,
            overruled,
            tuple((own.coverage, own.mechanisms) for own in claims.each),
            tuple((own.latent_coverage, own.latent_mechanisms) for own in claims.each),
            safe_coverage=self._cells.share(row, "safe_coverage"),
        )

    def read_whole_part(self, row: int, is_new_block: bool, name: str) -> Judgement | None:
        """An SPFM is to a part what a coverage is to a mode, and an LFM a latent coverage."""
        cells = self._cells
        spfm, lfm = (cells.share(row, meaning) for meaning in SUPPLIED)
        has_own_fmeda = not cells.is_blank(row, "own_fmeda")
        if not has_own_fmeda and not any(meaning in cells.columns for meaning in SUPPLIED):
            return None
        self.note_heading(row, is_new_block)
        related = self._related is not Said.NO
        if has_own_fmeda or not related:
            return Judgement(related, violates=False, multi_point=False, is_supplied=True)
        for metric, share in (("SPFM", spfm), ("LFM", lfm)):
            if share is None:
                self._warnings.report_missing_metric(row, metric, name)
        return Judgement(
            related,
            violates=True,
            multi_point=True,
            coverage=spfm or ZERO,
            latent_coverage=lfm or ZERO,
            mechanisms=(f"{name} (supplied SPFM)",) if spfm else (),
            latent_mechanisms=(f"{name} (supplied LFM)",) if lfm else (),
            stated=self._results.of([row]),
            is_supplied=True,
        )

    def report(self) -> None:
        self._warnings.report()
        self._results.report()

    def _by_flags(
        self, rows: Sequence[int], share: Quantity | None, claims: Claims, is_multi_point: bool
    ) -> Said:
        """Whether it violates the goal by itself, going by the flag or F_PVSG."""
        flag = self._flags.get("violates")
        if flag is None:
            if not self._has_share:
                return Said.UNSAID
            return Said.OPEN if share is None else Said.YES if share.value else Said.NO
        said = self._said(rows, "violates")
        if said is Said.YES:
            return Said.NO if share is not None and not share.value else said
        # A blank beside a claim of coverage is a gap, unless that is the latent coverage.
        may_be_latent = is_multi_point and "latent_coverage" not in self._cells.columns
        is_claimed = claims.coverage.value > 0 and not may_be_latent
        is_blank = is_claimed and all(self._table.raw(row, flag.column) is None for row in rows)
        return Said.OPEN if is_blank else said

    def _without_flags(
        self, row: int, effect: str, claims: Claims, stated: Mapping[str, Stated], is_latent: bool
    ) -> Said:
        """The same by its stated results, or else by the goal that it names."""
        habits, coverage = self._habits, claims.coverage
        has_effects = "effect" in self._cells.columns
        if claims.is_marked_latent:
            return Said.NO
        if any(stated[meaning].value for meaning in DIRECT_RESULTS if meaning in stated):
            return Said.YES
        if habits.results_give_violates and coverage.value < 1:
            if is_latent:
                return Said.NO
            if habits.zero_result_is_harmless and not self._results.is_rounded_away(row, coverage):
                if effect or not has_effects:
                    self._warnings.safe_by_results.append(row)
                return Said.NO
        is_harmless = has_effects and (not effect or self._goal_names.denies_all(effect))
        return Said.NO if is_harmless and not coverage.value else Said.YES

    def _of_violating(
        self, rows: Sequence[int], multi: Said, claims: Claims, is_latent: bool
    ) -> tuple[bool | None, Claims]:
        """What its mechanisms catch is multi-point, unless the flag says no."""
        if claims.coverage is ZERO and self._said(rows, "all_covered") is Said.YES:
            claims = claims._replace(coverage=ONE)
        if claims.coverage.value > 0:
            has_own = claims.latent_coverage.value and claims.latent_coverage is not claims.coverage
            if self._habits.covered_are_detected and not is_latent and not has_own:
                return True, claims._replace(latent_coverage=ONE)
            if self._habits.covered_are_multi_point:
                return True, claims
        return _AS_FLAG.get(multi), claims

    def _of_others(
        self, rows: Sequence[int], multi: Said, claims: Claims, is_latent: bool, can_matter: bool
    ) -> tuple[bool | None, Claims]:
        """Of a mode that violates nothing by itself."""
        habits = self._habits
        is_multi_point = multi is Said.YES or is_latent
        if claims.is_marked_latent or (habits.coverage_follows_class and is_multi_point):
            claims = claims.as_latent()
        if claims.latent_coverage is ZERO and self._said(rows, "all_revealed") is Said.YES:
            claims = claims._replace(latent_coverage=ONE)
        if "multi_point" in self._flags or not can_matter:
            return True if multi is Said.OPEN and can_matter else _AS_FLAG.get(multi), claims
        if is_latent or claims.latent_coverage.value > 0:
            return True, claims
        if self._has_share and "violates" not in self._flags:
            return True, claims  # all that is neither safe nor single-point
        has_zero = claims.latent_coverage is not ZERO and not habits.zero_latent_coverage_is_safe
        is_hinted = has_zero or bool(claims.latent_mechanisms)
        return True if is_hinted and not habits.results_give_multi_point else None, claims

    def _said(self, rows: Sequence[int], meaning: str) -> Said:
        """Over a mode's rows, one yes is enough."""
        flag = self._flags.get(meaning)
        if flag is None:
            return Said.UNSAID
        for row in rows[1:]:
            is_filled = self._table.raw(row, flag.column) is not None
            if is_filled and self._cells.said(row, flag) is Said.YES:
                return Said.YES
        return self._cells.said(rows[0], flag)

    def _safe_fraction(self, row: int) -> Quantity:
        if "safe" in self._flags:
            return ONE if self._said([row], "safe") is Said.YES else ZERO
        if (safe := self._cells.share(row, "safe_fraction")) is not None:
            return safe
        dangerous = self._cells.share(row, "dangerous_fraction")
        return ZERO if dangerous is None else complement(dangerous)

    def _violating_share(self, row: int) -> Quantity | None:
        """None for a gap. A dash is a spelled-out zero."""
        value = self._cells.raw(row, "violating_share")
        if value is None or word_in(value) in self._words["unassessed"]:
            return None
        return self._cells.share(row, "violating_share") or ZERO
