"""Settle a table's doubts: try each option, and ask only where the figures differ."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from fmedatool.model.problems import InputError
from fmedatool.model.settings import SheetSettings
from fmedatool.model.source import column_from_letters
from fmedatool.readers.layout.layout import Layout
from fmedatool.readers.layout.policy.draft import Doubt, Evidence, Option
from fmedatool.readers.layout.policy.steps import lay_out_list, lay_out_modes
from fmedatool.readers.layout.policy.views import BY_SETTING
from fmedatool.readers.layout.table import Table
from fmedatool.readers.settings.sheet_settings import answered

_MOST_DOUBTS = 60
_MOST_TRIED = 8
"""Of a table's doubts. The answers to the first ones often settle the rest."""
_MOST_ROWS_TRIED = 10_000


class Figures(NamedTuple):
    """Of one analysis, in FIT."""

    total: float
    single_point: float
    latent: float
    is_transient: bool = False

    @property
    def shortfall(self) -> tuple[float, float, float]:
        """The larger, the less favourable."""
        rest = self.total - self.single_point
        shares = self.single_point / (self.total or 1), self.latent / rest if rest > 0 else 0.0
        return round(shares[0], 9), round(shares[1], 9), self.single_point


Trial = Callable[[Table, Layout], list[Figures] | None]
"""Reads a table by a layout and keeps nothing. None if that gives no figures."""


@dataclass(frozen=True, slots=True)
class Asked:
    table: Table
    doubt: Doubt
    assumed: Option


def summed(figures: list[Figures]) -> Figures:
    own = [each for each in figures if not each.is_transient] or figures
    total, single_point, latent = (math.fsum(each[n] for each in own) for n in range(3))
    return Figures(total, single_point, latent)


def decide(
    evidence: Evidence, trial: Trial | None = None, *, beside_trees: bool = False
) -> tuple[Layout, list[Asked]]:
    """Without `trial`, the table is no list of modes."""
    table, own, asked = evidence.table, evidence.table.own, list[Asked]()
    rules = table.reading.settings.rules

    def lay_out(own: SheetSettings, *, is_trial: bool) -> Layout:
        if trial is None:
            return lay_out_list(evidence, own)
        return lay_out_modes(evidence, own, beside_trees=beside_trees, is_trial=is_trial)

    def figures(own: SheetSettings, guessed: set[str]) -> list[Figures] | None:
        """Further doubts go their likeliest way, and are added to `guessed`."""
        for _ in range(_MOST_DOUBTS if trial and not own.skip else 0):
            try:
                layout = lay_out(own, is_trial=True)
            except Doubt as further:
                guessed.add(further.text)
                own = answered(own, further.options[0].change, rules)
                continue
            is_of_use = beside_trees or all(view.is_quantitative for view in layout.views)
            return trial(table, layout) if trial and is_of_use else None
        return None

    settled = set()
    for count in range(_MOST_DOUBTS):
        try:
            return _with_reasons(lay_out(own, is_trial=False), table.own, asked), asked
        except Doubt as doubt:
            tried = [answered(own, option.change, rules) for option in doubt.options]
            is_tried = len(asked) < _MOST_TRIED and len(table.rows) <= _MOST_ROWS_TRIED
            guesses = [set[str]() for _ in tried]
            outcomes = [
                figures(*each) if is_tried else None for each in zip(tried, guesses, strict=True)
            ]
            # A doubt that only another option raises would never be asked.
            is_moot = _are_all_alike(outcomes) and all(
                g <= guesses[doubt.plainest] for g in guesses
            )
            chosen = _least_favourable(doubt, outcomes)
            if is_moot or (doubt.is_a_hint and _is_worst(doubt.plainest, outcomes)):
                chosen = doubt.plainest
            elif doubt.text not in settled:
                asked.append(Asked(table, doubt, doubt.options[chosen]))
            if tried[chosen] == own or count + 1 == _MOST_DOUBTS:
                raise InputError.at(
                    doubt.source, f"{doubt.text} The settings for this sheet contradict each other."
                ) from None
            settled.add(doubt.text)
            own = tried[chosen]
    raise AssertionError("the last round raises")


def _least_favourable(doubt: Doubt, outcomes: list[list[Figures] | None]) -> int:
    known = {n: summed(own).shortfall for n, own in enumerate(outcomes) if own}
    if doubt.cautious is not None or not known:
        return doubt.cautious or 0
    return max(known, key=known.__getitem__)


def _is_worst(index: int, outcomes: list[list[Figures] | None]) -> bool:
    """In every figure, so that the choice cannot decide a verdict for the better."""
    known = [summed(own).shortfall for own in outcomes if own]
    return len(known) == len(outcomes) and all(
        ours >= theirs for other in known for ours, theirs in zip(known[index], other, strict=True)
    )


def _are_all_alike(outcomes: list[list[Figures] | None]) -> bool:
    first, *others = outcomes
    return first is not None and all(
        other is not None
        and len(other) == len(first)
        and all(
            math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
            for ours, theirs in zip(first, other, strict=True)
            for a, b in zip(ours, theirs, strict=True)
        )
        for other in others
    )


def _with_reasons(layout: Layout, given: SheetSettings, asked: list[Asked]) -> Layout:
    """What was assumed went in as a setting, but must not be shown as one."""
    is_open = {
        column_from_letters(c) for own in asked for c in own.assumed.change.get("read_as", ())
    }
    is_set = {*given.read_as, *given.columns.values()}
    reasons = {
        column: reason
        if reason != BY_SETTING or column in is_set
        else "assumed until the question is answered"
        if column in is_open
        else "every reading of it gives the same figures"
        for column, reason in layout.reasons.items()
    }
    return replace(layout, reasons=reasons)
