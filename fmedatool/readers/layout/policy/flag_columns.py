"""Find the flags, and the meaning of their words, from where the stated results are zero."""

from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.gates import (
    Gate,
    Truth,
    closing_words,
    gate,
    multi_point_truth,
    only_where,
    totals_leave_out,
    violation_truth,
)
from fmedatool.readers.layout.detectors.parts import holds_for, named_runs
from fmedatool.readers.layout.meanings import DIRECT_RESULTS
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft
from fmedatool.readers.settings.sheet_settings import NOTHING

_BY_ZEROS = "the stated results are zero where it says no"
_NEARLY_PERFECT = 0.8
_ROWS_BEYOND_CHANCE = 6
"""Further modes of the same parts. A flag of modes would differ on one of so many."""


def find_flag_columns(draft: Draft, view: ViewDraft) -> None:
    if view.proof is not None and not view.having("fault_class") and not view.is_iec:
        _FlagColumns(draft, view, view.proof).find()


def holds_for_parts(draft: Draft, view: ViewDraft, column: int) -> bool:
    blocks = view.having("block")
    return not blocks or holds_for(draft.content, column, named_runs(draft.content, blocks))


def is_flag_of_parts(draft: Draft, view: ViewDraft, column: int) -> bool:
    return _further_modes(draft, view) >= _ROWS_BEYOND_CHANCE and holds_for_parts(
        draft, view, column
    )


def _further_modes(draft: Draft, view: ViewDraft) -> int:
    blocks = view.having("block")
    return sum(len(run) - 1 for run in named_runs(draft.content, blocks)) if blocks else 0


class _FlagColumns:
    def __init__(self, draft: Draft, view: ViewDraft, proof: Recomputation) -> None:
        self._draft = draft
        self._view = view
        self._proof = proof
        self._content = draft.content
        self._formulas = draft.evidence.formulas
        self._direct = view.having(*DIRECT_RESULTS)

    def find(self) -> None:
        """A part's flag comes first: where it says no, the results tell nothing of the others."""
        view = self._view
        if not view.having("related", "unrelated") and not self._draft.is_banned("related"):
            self._find_related()
        self._correct_the_worded_flag()
        self._find("violates", violation_truth(self._proof), self._direct)
        if view.is_latent_proved:
            self._find_multi_point(multi_point_truth(self._proof))

    def _correct_the_worded_flag(self) -> None:
        """A bare "Violation?" may be the multi-point flag, if the results follow another one."""
        view, worded = self._view, self._view.first("violates")
        if worded is None or not view.is_latent_proved or view.having("multi_point"):
            return
        counted = self._counted_rows()
        direct = only_where(violation_truth(self._proof), counted)
        own = self._gate(worded, only_where(multi_point_truth(self._proof), counted))
        gates = [self._gate(column, direct) for column in filter(self._is_flag, self._free())]
        is_replaced = any(gate.is_perfect and gate.divides for gate in gates)
        if is_replaced and own.is_perfect and not self._gate(worded, direct).is_perfect:
            self._view.claim(worded, "multi_point", Strength.ARITHMETIC, _BY_ZEROS)

    def _find_related(self) -> None:
        """It may be in no row's arithmetic, and still decide the total."""
        draft, view = self._draft, self._view
        criteria = self._formulas.criteria(draft.evidence.others)
        doubtful: list[tuple[int, tuple[str, ...]]] = []
        # A formula for latent faults tests the part's flag too, but seldom the mode's.
        latent = [self._formulas.rests_on(c, self._direct) for c in view.having("latent")]
        tested = self._formulas.behind(self._direct)
        for column in sorted(
            self._free(),
            key=lambda c: (c not in criteria, c not in tested, not any(c in own for own in latent)),
        ):
            words = self._words(column, is_of_part=True)
            closing = closing_words(words, self._proof)
            if len(closing) != 1 or len(set(words)) < 2:
                continue
            own = Gate(column, {word: word not in closing for word in words}, 1, 1)
            is_open = [word not in closing for word in words]
            by_totals = totals_leave_out(
                self._proof, is_open, draft.evidence.stated_figures, view.unclaimed()
            )
            is_of_parts = holds_for_parts(draft, view, column)
            is_tested = column in tested
            if not is_tested and self._is_in_a_formula(column):
                continue
            if column in criteria or (
                by_totals and (is_of_parts or self._is_not_the_only_gate(column))
            ):
                self._adopt(
                    own,
                    "related",
                    is_used=column in criteria,
                    reason="the total leaves out the rows where it says no",
                )
                return
            if not is_of_parts or (by_totals is False and not is_tested):
                continue
            is_only_gate = not self._is_not_the_only_gate(column)
            if (is_tested or is_only_gate) and (
                not is_only_gate or is_flag_of_parts(draft, view, column)
            ):
                self._adopt(
                    own,
                    "related",
                    is_used=is_tested,
                    reason="it holds for whole parts, whose results are zero where it says no",
                )
                return
            if is_only_gate and by_totals is not False and _further_modes(draft, view):
                doubtful.append((column, ("related", "violates")))
            elif not is_only_gate and self._is_flag(column):
                may_be_multi = view.is_latent_proved and not view.having("multi_point")
                doubtful.append((column, ("related", *["multi_point"] * may_be_multi, NOTHING)))
        for column, meanings in doubtful:
            raise draft.what_is(
                column, "Where it says no, all the stated results are zero.", meanings
            )

    def _is_not_the_only_gate(self, column: int) -> bool:
        """Whether something else says which modes violate the goal."""
        truth, view = violation_truth(self._proof), self._view
        if view.having("violates", "violating_share"):
            return True
        own = self._gate(column, truth, is_of_part=True)
        return not (own.is_perfect and own.divides)

    def _find_multi_point(self, truth: Truth) -> None:
        """Some sheets keep the flag for modes that are purely multi-point."""
        pure = only_where(truth, [not stated for stated in self._proof.stated_direct[0]])
        results = self._view.having("latent")
        if not self._find("multi_point", truth, results, may_be_near=False):
            self._find("multi_point", pure, results)
        if not self._view.having("multi_point"):
            self._find("multi_point", truth, results)

    def _find(
        self, meaning: str, truth: Truth, results: list[int], *, may_be_near: bool = True
    ) -> bool:
        view = self._view
        used = frozenset().union(
            *(self._formulas.rests_on(c, set(self._direct) - {c}) for c in results)
        )
        truth = only_where(truth, self._counted_rows())
        if any(map(self._content.may_be_flags, used)):
            truth = only_where(truth, self._computed_rows(results))
        if (worded := view.first(meaning)) is not None:
            own = self._gate(worded, truth)
            if own.is_perfect or (may_be_near and self._is_near(own)):
                if own.divides or not self._is_plain(worded):
                    view.learned[worded] = own.says
                return own.divides
            return may_be_near and self._with_a_safe_flag(meaning, [worded], truth)
        if self._draft.is_banned(meaning):
            return True
        named = [column for column in self._free() if column in used]
        gates = [
            self._gate(column, truth)
            for column in (named if used else filter(self._is_flag, self._free()))
        ]
        perfect = [own for own in gates if own.is_perfect and own.divides]
        if perfect:
            # Of several, one with no blanks beside its yes and no, and then one in known words.
            best = max(
                perfect,
                key=lambda own: (
                    len(set(self._words(own.column))) <= 2,
                    self._content.holds_flags(own.column),
                ),
            )
            self._adopt(best, meaning, is_used=bool(named))
        elif may_be_near and not self._with_a_safe_flag(meaning, [g.column for g in gates], truth):
            near = [own for own in gates if (self._is_near(own) if named else own.divides)]
            self._take_near_fit(meaning, near, truth, bool(named))
        return bool(perfect)

    def _take_near_fit(self, meaning: str, near: list[Gate], truth: Truth, is_used: bool) -> None:
        """A result that was typed over must not turn its row into a safe one."""
        for own in sorted(near, key=lambda own: -own.agreeing):
            if is_used:
                self._adopt(own, meaning, is_used=True)
                return
            pairs = zip(self._words(own.column), truth, strict=True)
            is_worse = all(
                own.says[w] or not is_stated for w, is_stated in pairs if is_stated is not None
            )
            is_other = (
                meaning == "violates"
                and self._view.is_latent_proved
                and self._gate(own.column, multi_point_truth(self._proof)).is_perfect
            )
            if is_worse and not is_other and self._is_marked_like_a_flag(own.column):
                why = "It says where the stated results are zero on some rows, but not on all."
                raise self._draft.what_is(own.column, why, (meaning, NOTHING))

    def _with_a_safe_flag(self, meaning: str, columns: list[int], truth: Truth) -> bool:
        """A formula may test a second flag of the mode, which says that it is safe."""
        if self._view.having("safe_fraction", "dangerous_fraction"):
            return False
        tested = self._formulas.behind(self._direct)
        for second in (c for c in self._free() if c in tested):
            words = self._words(second)
            closing = closing_words(words, self._proof)
            rest = only_where(truth, [word not in closing for word in words])
            for own in (self._gate(c, rest) for c in columns if c != second and len(closing) == 1):
                if own.is_perfect and own.divides:
                    self._adopt(own, meaning, is_used=True)
                    says = {word: word in closing for word in words}
                    self._adopt(Gate(second, says, 1, 1), "safe_fraction", is_used=True)
                    return True
        return False

    def _counted_rows(self) -> list[bool]:
        """Not those that another flag takes out, as far as their zero results bear that out."""
        view, counted = self._view, [True] * len(self._content.sample)
        for column in view.having("related", "unrelated", "fitted", "safe_fraction"):
            if not self._content.may_be_flags(column):
                continue
            is_safe = view.meaning(column) == "safe_fraction"
            words = self._words(column, is_of_part=not is_safe)
            closing = closing_words(words, self._proof)
            counted = [
                own and word not in closing for own, word in zip(counted, words, strict=True)
            ]
            if len(closing) == 1 < len(set(words)) and not self._is_plain(column):
                view.learned[column] = {word: (word in closing) == is_safe for word in words}
        return counted

    def _computed_rows(self, results: list[int]) -> list[bool]:
        """Where a formula tests the flags, a result that is typed over it says nothing of them."""
        grid = self._draft.table.grid
        return [any(grid.formula(row, c) for c in results) for row in self._content.sample]

    def _is_plain(self, column: int) -> bool:
        """Whether its header and its words need no help from the results."""
        lists = self._draft.words
        known = {*lists["yes"], *lists["no"]} - {*lists["either"]}
        is_worded = self._view.columns[column].meaning and not self._view.is_set(column)
        return bool(is_worded) and self._content[column].words.keys() <= known

    def _is_marked_like_a_flag(self, column: int) -> bool:
        """In words that we know, or in those of a flag that was found."""
        content, found = self._content, self._view.having("violates", "multi_point", "related")
        words = {word for other in found for word in content[other].words}
        return content.holds_flags(column) or words.issuperset(content[column].words)

    def _is_flag(self, column: int) -> bool:
        """In words that we know, in a pair of others, or in the yes of such a pair."""
        content = self._content

        def is_pair(index: int) -> bool:
            """On every row; or in two columns, and no IDs."""
            words = content[index].words.keys()
            is_full = not content[index].blanks + content[index].dashes
            alike = sum(content[c].words.keys() == words for c in self._view.columns)
            return len(words) == 2 and (is_full or (alike > 1 and all(map(str.isalpha, words))))

        shared = {word for c in filter(is_pair, self._view.columns) for word in content[c].words}
        return content.holds_flags(column) or shared.issuperset(content[column].words)

    @staticmethod
    def _is_near(own: Gate) -> bool:
        return own.divides and own.agreeing >= _NEARLY_PERFECT * own.rows

    def _adopt(
        self,
        own: Gate,
        meaning: str,
        *,
        is_used: bool,
        reason: str = _BY_ZEROS,
    ) -> None:
        strength = Strength.FORMULA if is_used else Strength.ARITHMETIC
        self._view.claim(own.column, meaning, strength, "a formula tests it" if is_used else reason)
        self._view.learned[own.column] = own.says

    def _free(self) -> list[int]:
        """Commentary by its header is still a flag if a formula tests it."""
        view = self._view
        passed = [c for c in view.claims if not view.meaning(c) and not view.is_set(c)]
        columns = view.unclaimed() + [c for c in passed if self._is_in_a_formula(c)]
        return [c for c in columns if self._content.may_be_flags(c)]

    def _is_in_a_formula(self, column: int) -> bool:
        results = [*self._direct, *self._view.having("latent")]
        return column in self._formulas.behind(results)

    def _gate(self, column: int, truth: Truth, *, is_of_part: bool = False) -> Gate:
        return gate(column, self._words(column, is_of_part=is_of_part), truth)

    def _words(self, column: int, *, is_of_part: bool = False) -> list[str]:
        """A part's flag may stand on its first row alone."""
        view = self._view
        is_carried = is_of_part and holds_for_parts(self._draft, view, column)
        is_carried = is_carried and self._is_given_once(column)
        return self._content.flag_words(
            column, view.first("block", "block_rate") if is_carried else None
        )

    def _is_given_once(self, column: int) -> bool:
        table, blocks = self._draft.table, self._view.having("block")
        runs = named_runs(self._content, blocks) if blocks else []
        return (
            all(table.is_as_above(v) for run in runs for v in table.column(column, run[1:]))
            or not runs
        )
