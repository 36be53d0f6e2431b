"""A plain "Failure rate" is the component's in one layout, and the mode's in another."""

from collections import Counter
from itertools import product

from fmedatool.readers.layout.detectors.arithmetic import Recomputation, Roles
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.parts import (
    CLEAR_MAJORITY,
    holds_for,
    named_runs,
    rate_votes,
    whole_runs,
)
from fmedatool.readers.layout.meanings import ANY_RATE
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft, read_as
from fmedatool.readers.settings.sheet_settings import NOTHING


def settle_rates(draft: Draft, view: ViewDraft) -> None:
    rates = _Rates(draft, view)
    rates.distribution()
    if len(worded := view.having(*ANY_RATE)) > 1:
        claim_rate_product(draft, view, worded, worded)
    rates.vague_rates()


def claim_rate_product(draft: Draft, view: ViewDraft, modes: list[int], parts: list[int]) -> None:
    """Look for one of `modes` that is one of `parts` times a distribution, and any quantity."""
    content = draft.content
    free = [c for c in view.unclaimed() if content[c].is_numeric]
    shares = view.having("distribution") or [c for c in free if whole_runs(content, c)]
    counts = view.having("quantity") + [c for c in free if content[c].is_whole_numbers]
    factors = [(), *([tuple(view.having("factor"))] if view.having("factor") else [])]
    for count, extra, own, part, share in product([None, *counts], factors, modes, parts, shares):
        columns = {"block_rate": part, "distribution": share}
        columns |= {} if count is None else {"quantity": count}
        claims = {column: meaning for meaning, column in columns.items()} | {own: "rate"}
        is_barred = any(view.is_set(c) and view.meaning(c) != m for c, m in claims.items())
        if len(claims) <= len(columns) or is_barred:
            continue
        if share in free and not holds_for(content, part, whole_runs(content, share)):
            continue
        shared = Recomputation(content, Roles(columns, extra))
        stated = [n or 0.0 for n in content.numbers(own)]
        tally = shared.tally(stated, content.tolerances(own), [shared.rates])
        if tally.is_proved and set(content.shares(share)) - {None, 1}:
            reason = "the mode's rate is the component's times its distribution"
            for column, meaning in claims.items():
                view.claim(column, meaning, Strength.ARITHMETIC, reason)
            for column in view.having(*ANY_RATE):
                if column not in claims and view.meaning(column) != "any_rate":
                    view.claim(column, None, Strength.ARITHMETIC, "another rate of the component")
            for column in view.having("factor") if not extra else ():
                view.claim(column, None, Strength.ARITHMETIC, "the rates hold it already")
            return


class _Rates:
    def __init__(self, draft: Draft, view: ViewDraft) -> None:
        self._draft = draft
        self._view = view
        self._content = draft.content
        self._runs = named_runs(draft.content, view.having("block"))

    def distribution(self) -> None:
        view, content = self._view, self._content
        rates, blocks = view.having(*ANY_RATE), view.having("block")
        for index in view.having("distribution"):
            runs = whole_runs(content, index)
            is_of_all = len(runs) == 1 and len(self._runs) > 2
            if is_of_all and not any(holds_for(content, rate, runs) for rate in rates):
                self._set(index, None, "each row's share of the total, which is a result")
        if view.having("distribution") or self._draft.is_banned("distribution") or not blocks:
            return
        for index in view.unclaimed():
            runs = whole_runs(content, index)
            is_per_block = all(holds_for(content, block, runs) for block in blocks)
            is_shared_out = any(len(run) > 1 for run in runs) and not content[index].is_binary
            if is_per_block and (is_shared_out or (runs and content.has_percent_signs(index))):
                self._set(index, "distribution", "it adds up to 100 % for each component")
                return

    def vague_rates(self) -> None:
        view, content = self._view, self._content
        vague = sorted(view.having("any_rate"))
        bare = [c for c in vague if content[c].filled] or vague[:1]
        for index in set(vague) - set(bare):
            self._set(index, None, "it is empty")
        for index in view.having("any_total_rate"):
            self._total_rate(index, bare)
        own, shared = view.having("rate"), view.having("block_rate")
        votes = self._votes(bare[-1]) if bare else Counter()
        if (
            view.having("distribution")
            and len(bare + shared) > 1
            and votes["part"] > 0 == votes["mode"]
        ):
            # Such as a handbook's base rate, and the rate after its stress factors.
            for index in bare:
                self._set(index, "block_rate", "it is given once for each component")
        elif len(bare) == 2 and not own and not shared and self._is_per_part(*bare):
            self._set(bare[0], "block_rate", "it is given once for each component")
            self._set(bare[1], "rate", "it differs from mode to mode")
        elif own and not shared:
            for index in bare:
                is_shared = view.having("distribution") or self._votes(index)["part"]
                self._set(
                    index, "block_rate" if is_shared else "rate", "by its header", Strength.WORDS
                )
        elif own:
            for index in bare:
                self._set(index, None, "an intermediate result")
        elif shared or len(bare) > 1:
            for index in bare:
                self._set(index, "rate", "by its header", Strength.WORDS)
        elif bare:
            self._lone_rate(bare[0])

    def _total_rate(self, index: int, bare: list[int]) -> None:
        """ "Total FIT" is a component's rate, but beside a quantity it may already include that."""
        view, draft = self._view, self._draft
        quantities = view.having("quantity")
        counts = {n for column in quantities for n in self._content[column].numbers.values()}
        is_beside_piece = bool(bare) and bare[0] < index and not self._votes(bare[0])["mode"]
        if view.having("block_rate") or (counts and is_beside_piece):
            self._set(index, None, "an intermediate result")
        elif not view.having("distribution", "rate") and (bare or self._votes(index)["mode"]):
            if bare and (counts - {1} or not self._votes(index)["part"]):
                self._set(
                    index,
                    "rate" if not counts - {1} else None,
                    "an intermediate result" if counts - {1} else "by its header",
                )
            else:
                self._set(
                    index,
                    "block_rate" if bare else "rate",
                    "by its header, and how often it is given",
                )
        else:
            self._set(index, "block_rate", "by its header", Strength.WORDS)
            if counts - {1} and not view.is_set(quantities[0]):
                options = [
                    Option("It is for all pieces together", read_as({quantities[0]: NOTHING})),
                    Option("It is per piece", read_as({quantities[0]: "quantity"})),
                ]
                text = f"Is {draft.called(index)} per piece, or for all pieces together?"
                view.unless_proved.append(Doubt(text, draft.at(index), options))

    def _lone_rate(self, index: int) -> None:
        view, votes = self._view, self._votes(index)
        shares, cast = view.first("distribution"), votes["part"] + votes["mode"]
        once, varies = "it is given once for each component", "it differs from mode to mode"
        if shares is None and votes["merged"] and not self._is_merged_with_the_mode(index):
            self._set(index, "block_rate", once)
        elif shares is None:
            self._set(index, "rate", "by its header", Strength.WORDS)
        elif votes["part"] >= CLEAR_MAJORITY * cast > 0 or not self._content[index].filled:
            self._set(index, "block_rate", once)
        elif votes["mode"] >= CLEAR_MAJORITY * cast > 0:
            self._set(index, "rate", varies)
        elif not cast and index < min(view.having("mode") or [shares]):
            self._set(index, "block_rate", "it stands before the modes", Strength.POSITION)
        else:
            self._set(index, "rate", "by its header", Strength.WORDS)
            if set(self._content[shares].numbers.values()) - {1, 100}:
                why = "It may be the rate of the component or of each mode."
                view.unless_proved.append(self._draft.what_is(index, why, ("block_rate", "rate")))

    def _is_merged_with_the_mode(self, index: int) -> bool:
        table, mode = self._draft.table, self._view.first("mode")
        return mode is not None and all(
            table.anchor(row, index) == table.anchor(row, mode) for row in self._content.sample
        )

    def _is_per_part(self, first: int, second: int) -> bool:
        is_coarser = self._votes(first)["mode"] < self._votes(second)["mode"]
        return bool(self._view.having("distribution")) or is_coarser

    def _votes(self, index: int) -> Counter[str]:
        return rate_votes(self._content, index, self._runs, self._view.first("distribution"))

    def _set(
        self, index: int, meaning: str | None, reason: str, strength: Strength = Strength.CONTENT
    ) -> None:
        self._view.claim(index, meaning, strength, reason)
