"""Find the flags, and the meaning of their words, from where the stated results are zero."""

from itertools import permutations

from fmedatool.readers.grids.cell_text import BLANK
from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.gates import (
    Gate,
    Truth,
    closing_words,
    gate,
    is_among,
    multi_point_truth,
    only_where,
    violation_truth,
)
from fmedatool.readers.layout.detectors.parts import holds_for, named_runs
from fmedatool.readers.layout.meanings import DIRECT_RESULTS
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft
from fmedatool.readers.settings.sheet_settings import NOTHING

_NEARLY_PERFECT = 0.8
_REASON = "the stated results are zero where it says no"


def find_flag_columns(draft: Draft, view: ViewDraft) -> None:
    if view.proof is not None and not view.having("fault_class"):
        _FlagColumns(draft, view, view.proof).find()


def holds_for_parts(draft: Draft, view: ViewDraft, column: int) -> bool:
    blocks = view.having("block")
    return not blocks or holds_for(draft.content, column, named_runs(draft.content, blocks))


class _FlagColumns:
    def __init__(self, draft: Draft, view: ViewDraft, proof: Recomputation) -> None:
        self._draft = draft
        self._view = view
        self._proof = proof
        self._content = draft.content
        self._formulas = draft.evidence.formulas
        self._direct = view.having(*DIRECT_RESULTS)

    def find(self) -> None:
        view = self._view
        self._find("violates", violation_truth(self._proof), self._direct)
        if view.is_latent_proved:
            self._find("multi_point", multi_point_truth(self._proof), view.having("latent"))
        if view.first("related", "unrelated") is None and not self._draft.is_banned("related"):
            self._find_related()

    def _find(self, meaning: str, truth: Truth, results: list[int]) -> None:
        view = self._view
        truth = only_where(truth, self._counted_rows())
        if meaning == "multi_point" and not self._flags_covered_faults(truth):
            truth = only_where(truth, [not stated for stated in self._proof.stated_direct[0]])
        if (worded := view.first(meaning)) is not None:
            own = self._gate(worded, truth)
            if not own.is_perfect and self._with_second_gate(meaning, [worded], truth):
                return
            if (own.divides and own.agreeing >= _NEARLY_PERFECT * own.rows) or (
                own.is_perfect and not self._content.holds_flags(worded)
            ):
                view.learned[worded] = own.says
            return
        if self._draft.is_banned(meaning):
            return
        used = frozenset().union(
            *(self._formulas.rests_on(c, set(self._direct) - {c}) for c in results)
        )
        free = sorted(self._free(), key=lambda c: (c not in used, not self._content.holds_flags(c)))
        named = [c for c in free if c in used]
        gates = [self._gate(column, truth) for column in named or free]
        perfect = [own for own in gates if own.is_perfect and own.divides]
        if perfect:
            # Where both fit, the one that can hold for whole parts is the safety-related flag.
            perfect.sort(
                key=lambda own: (
                    not self._content.holds_flags(own.column),
                    holds_for_parts(self._draft, view, own.column),
                )
            )
            self._adopt(perfect[0], meaning, is_used=bool(named))
        elif not self._with_second_gate(meaning, named or free, truth):
            self._ask_about_near_fit(meaning, gates, is_used=bool(named))

    def _ask_about_near_fit(self, meaning: str, gates: list[Gate], *, is_used: bool) -> None:
        """A result that was typed over must not turn its row into a safe one."""
        near = [g for g in gates if g.divides and g.agreeing >= _NEARLY_PERFECT * g.rows]
        near = [g for g in near if self._content.holds_flags(g.column) or is_used]
        if near and (best := max(near, key=lambda own: own.agreeing)):
            if is_used:
                self._adopt(best, meaning, is_used=True)
            elif not self._fits_the_other_result(best.column, meaning):
                why = "It says where the stated results are zero on most rows, but not on all."
                raise self._draft.what_is(best.column, why, (meaning, NOTHING))

    def _fits_the_other_result(self, column: int, meaning: str) -> bool:
        if closing_words(self._words(column, is_of_part=True), self._proof) and holds_for_parts(
            self._draft, self._view, column
        ):
            return True
        is_open = meaning == "violates" and self._view.is_latent_proved
        return is_open and self._gate(column, multi_point_truth(self._proof)).is_perfect

    def _with_second_gate(self, meaning: str, columns: list[int], truth: Truth) -> bool:
        """Two flags may both have to say yes: the mode's, and its part's or a "not safe"."""
        view = self._view
        for first, second in permutations(dict.fromkeys([*columns, *self._free()]), 2):
            if first not in columns or second in view.claims:
                continue
            is_of_part = holds_for_parts(self._draft, view, second)
            words = self._words(second, is_of_part=is_of_part)
            closing = closing_words(words, self._proof)
            own = self._gate(first, only_where(truth, [word not in closing for word in words]))
            is_taken = (
                view.first("related", "unrelated") is not None
                if is_of_part
                else view.having("safe_fraction")
            )
            if len(closing) != 1 or not own.is_perfect or not own.divides or is_taken:
                continue
            if not is_of_part and not self._is_in_a_formula(second):
                continue
            self._adopt(own, meaning, is_used=self._is_in_a_formula(first))
            says = {word: (word not in closing) == is_of_part for word in words}
            if (
                is_of_part
                and not self._is_in_a_formula(second)
                and self._totals_say(words, closing) is not True
            ):
                view.learned[second] = says
                why = "Where it says no, all the stated results are zero."
                raise self._draft.what_is(second, why, ("related", NOTHING))
            second_gate = Gate(second, says, own.rows, own.rows)
            self._adopt(
                second_gate,
                "related" if is_of_part else "safe_fraction",
                is_used=self._is_in_a_formula(second),
            )
            return True
        return False

    def _find_related(self) -> None:
        """It may be in no row's arithmetic, and still decide the total."""
        draft, view = self._draft, self._view
        criteria = self._formulas.criteria(draft.evidence.others)
        doubtful = []
        for column in self._free():
            words = self._words(column, is_of_part=True)
            closing = closing_words(words, self._proof)
            if len(closing) != 1 or len(set(words)) < 2:
                continue
            own = Gate(column, {word: word not in closing for word in words}, 1, 1)
            is_used = column in criteria or self._is_in_a_formula(column)
            verdict = True if is_used else self._totals_say(words, closing)
            if verdict and (
                column in criteria or holds_for_parts(draft, view, column) or not is_used
            ):
                self._adopt(own, "related", is_used=is_used, reason="the total leaves out its no")
                return
            is_flag = self._content.holds_flags(column) or self._shares_words(column)
            if verdict is None and is_flag and holds_for_parts(draft, view, column):
                doubtful.append(column)
        for column in doubtful:
            why = "Where it says no, all the stated results are zero."
            raise draft.what_is(column, why, ("related", NOTHING))

    def _totals_say(self, words: list[str], closing: set[str]) -> bool | None:
        """Whether the sheet's total, or its SPFM, leaves out the rows with a closing word."""
        if len(self._content.sample) < len(self._content.body):
            return None
        proof, stated = self._proof, self._draft.evidence.stated_figures
        part = sum(
            rate for rate, word in zip(proof.rates, words, strict=True) if word not in closing
        )
        direct = sum(proof.stated_direct[0]) / proof.direct_tally.unit

        def is_metric(total: float) -> bool:
            return total > 0 and any(is_among((1 - direct / total) * k, stated) for k in (1, 100))

        if is_metric(part) != is_metric(sum(proof.rates)):
            return is_metric(part)
        return any(is_among(part * unit, stated) for unit in (1, proof.direct_tally.unit)) or None

    def _flags_covered_faults(self, truth: Truth) -> bool:
        """Some sheets keep the flag for modes that are purely multi-point."""
        worded = self._view.first("multi_point")
        columns = self._free() if worded is None else [worded]
        return any(
            own.is_perfect and own.divides for own in (self._gate(c, truth) for c in columns)
        ) or (
            worded is None
            and not any(
                own.is_perfect and own.divides
                for own in (
                    self._gate(c, only_where(truth, [not s for s in self._proof.stated_direct[0]]))
                    for c in columns
                    if self._content.holds_flags(c)
                )
            )
        )

    def _counted_rows(self) -> list[bool]:
        """Not those that another flag takes out, as far as their zero results bear that out."""
        view, counted = self._view, [True] * len(self._content.sample)
        for column in view.having("related", "unrelated", "fitted", "safe_fraction"):
            if self._content.may_be_flags(column) or column in view.learned:
                words = self._words(column, is_of_part=view.meaning(column) != "safe_fraction")
                closing = closing_words(words, self._proof)
                counted = [c and w not in closing for c, w in zip(counted, words, strict=True)]
                if (
                    len(closing) == 1 < len(set(words))
                    and column not in view.learned
                    and not self._is_plain(column)
                ):
                    is_safe = view.meaning(column) == "safe_fraction"
                    view.learned[column] = {w: (w in closing) == is_safe for w in words}
        return counted

    def _is_plain(self, column: int) -> bool:
        """Whether its words need no help from the results."""
        known = (*self._draft.words["yes"], *self._draft.words["no"])
        words = self._content[column].words
        is_worded = self._view.columns[column].is_recognised
        return is_worded and all(w in known and w not in self._draft.words["either"] for w in words)

    def _adopt(self, own: Gate, meaning: str, *, is_used: bool, reason: str = _REASON) -> None:
        strength = Strength.FORMULA if is_used else Strength.ARITHMETIC
        self._view.claim(own.column, meaning, strength, "a formula tests it" if is_used else reason)
        self._view.learned[own.column] = own.says

    def _free(self) -> list[int]:
        """Commentary by its header is still a flag if a formula tests it."""
        view = self._view
        passed = [c for c in view.claims if not view.meaning(c) and not view.is_set(c)]
        columns = view.unclaimed() + [c for c in passed if self._is_in_a_formula(c)]
        return [c for c in columns if self._content.may_be_flags(c)]

    def _shares_words(self, column: int) -> bool:
        known = {word for says in self._view.learned.values() for word in says} - {BLANK}
        return not known.isdisjoint(self._content[column].words)

    def _is_in_a_formula(self, column: int) -> bool:
        results = [*self._direct, *self._view.having("latent")]
        return any(column in self._formulas.rests_on(result) for result in results)

    def _gate(self, column: int, truth: Truth) -> Gate:
        return gate(column, self._words(column), truth)

    def _words(self, column: int, *, is_of_part: bool = False) -> list[str]:
        leader = self._view.first("block", "block_rate") if is_of_part else None
        return self._content.flag_words(column, leader)
