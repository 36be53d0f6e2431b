"""How well the evidence supports each reading that reproduces the stated results."""

from statistics import median

from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.gates import gate, violation_truth
from fmedatool.readers.layout.detectors.parts import holds_for, named_runs, names_claims, whole_runs
from fmedatool.readers.layout.meanings import DIRECT_RESULTS, JUDGED_SHARES, RATES
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft

MARGIN = 1.0
"""Readings within this of the best are its rivals."""
_ROWS_TO_CONVINCE = 3
_ROWS_THAT_COUNT = 4
_PER_COLUMN, _WITHOUT_RATE, _LOOSE = 4.0, 10.0, 6.0
_PER_ROW, _PER_MISS, _LATENT, _FORMULA = 1.5, 2.0, 4.0, 4.0
_AGREES, _CONFLICTS, _HINT, _FLAG = 4.0, 3.0, 0.7, 2.0
_USUAL_COVERAGE = 0.6
_NAMED = 3.0
_MOSTLY_SHARED = 0.85
_WORD_KIN = {"residual": "single_point", "any_rate": "rate", "block_rate": "rate"}


class Scoring:
    def __init__(self, draft: Draft, view: ViewDraft) -> None:
        self._draft = draft
        self._view = view
        self._content = draft.content
        self._formulas = draft.evidence.formulas
        content = draft.content
        self._likeness: dict[int, float] = {}
        self._texts = [c for c in view.columns if content[c].is_text and not content.holds_flags(c)]

    def ranked(self, readings: list[Recomputation]) -> list[tuple[float, Recomputation]]:
        """Those that may be believed, the best first."""
        allowed = [r for r in readings if self._follows_settings(r) and self._is_credible(r)]
        closest = min((r.deviation for r in allowed if not r.missed), default=0.0)
        latent = min((r.deviation for r in allowed if r.latent_tally.is_proved), default=0.0)
        scores = [
            self._score(r)
            - _LOOSE * (r.deviation > 3 * max(closest, latent * r.latent_tally.is_proved, 1e-8))
            for r in allowed
        ]
        return sorted(zip(scores, allowed, strict=True), key=lambda pair: -pair[0])

    def is_by_formula(self, reading: Recomputation, meaning: str = "single_point") -> bool:
        columns = reading.roles.columns
        result = columns.get(meaning, columns.get("residual") if meaning != "latent" else None)
        needed = {columns.get("latent_coverage")} if meaning == "latent" else _shares(reading)
        needed = (needed | {columns.get("rate", columns.get("block_rate"))}) - {None}
        return result is not None and needed <= self._formulas.rests_on(result)

    def _is_credible(self, reading: Recomputation) -> bool:
        view, columns = self._view, reading.roles.columns
        if view.exclusive and _result(reading) not in view.exclusive:
            return False
        if "latent" in columns and not self._has_coverage(reading, "latent_"):
            # Without a coverage, what is detected looks the same as what is latent.
            used = self._formulas.rests_on(columns["latent"], stop_at=[_result(reading)])
            is_gated = _result(reading) in used and any(map(self._content.may_be_flags, used))
            pairs = zip(reading.stated_direct[0], reading.stated_latent[0], strict=True)
            is_gated = is_gated and any(map(all, pairs))
            if view.meaning(columns["latent"]) != "latent" and not is_gated:
                return False
        if "latent" in columns and view.meaning(columns["latent"]) != "latent":
            # Unless what is single-point is taken off, it may as well be a second residual.
            (stated, slack), used = (
                reading.stated_latent,
                self._formulas.rests_on(columns["latent"]),
            )
            if (
                not used
                and not reading.tally(
                    stated, slack, [reading.latent, reading.latent_if_direct]
                ).is_proved
            ):
                return False
        shares = columns.get("distribution")
        # A percent sign under "Failure modes" may stand over any share.
        is_unworded = shares is not None and not (
            view.meaning(shares) == "distribution"
            and (view.is_set(shares) or "distribution" in view.columns[shares].concepts)
        )
        if is_unworded and not (
            whole_runs(self._content, shares or 0) or self._is_of_parts(reading)
        ):
            return False
        agreeing, conflicting = self._words(reading)
        if not self._has_coverage(reading):
            is_whole = not reading.missed and reading.direct_tally.rows >= _ROWS_TO_CONVINCE
            is_plain = not conflicting and (is_whole or not view.having("coverage"))
            return self._is_called_a_result(reading) and is_plain
        telling = reading.direct_tally.telling + reading.latent_tally.telling
        needed = _ROWS_TO_CONVINCE + conflicting - min(agreeing, 2)
        return self.is_by_formula(reading) or telling >= needed

    def _follows_settings(self, reading: Recomputation) -> bool:
        view, used = self._view, reading.roles.by_column
        for column in filter(view.is_set, view.columns):
            meaning = view.meaning(column)
            meaning = "single_point" if meaning == "residual" else meaning
            is_due = meaning in ("coverage", "rate") or (
                meaning in ("latent", "latent_coverage") and "latent" in reading.roles.columns
            )
            if used.get(column, meaning if not is_due else None) != meaning:
                return False
        return not any(map(self._draft.is_banned, used.values()))

    def _score(self, reading: Recomputation) -> float:
        direct, latent = reading.direct_tally, reading.latent_tally
        agreeing, conflicting = self._words(reading)
        score = _PER_ROW * min(direct.telling, _ROWS_THAT_COUNT) - _PER_MISS * min(
            reading.missed, 3
        )
        score += _AGREES * agreeing - _CONFLICTS * conflicting
        score += _FORMULA * self.is_by_formula(reading)
        score += _LATENT * latent.is_proved * (1 if self._has_coverage(reading, "latent_") else 0.5)
        # Intermediate results have the shape of final ones. The right reading explains them too.
        content, used = self._content, reading.roles.by_column
        steps = [c for c in self._view.columns if content[c].holds_figures]
        score += _PER_COLUMN * sum(c in used or reading.explains(c) for c in steps)
        score -= _WITHOUT_RATE * reading.rates.count(0) / len(reading.rates)
        score -= _HINT * len(reading.roles.hundredths)
        return score + self._content_hints(reading)

    def _content_hints(self, reading: Recomputation) -> float:
        content, columns, score = self._content, reading.roles.columns, 0.0
        truth = violation_truth(reading)
        gates = [
            gate(c, content.flag_words(c), truth)
            for c in self._view.columns
            if content.may_be_flags(c) and content.holds_flags(c)
        ]
        score += _FLAG * any(own.is_perfect and own.divides for own in gates)
        if "coverage" in columns:
            pairs = zip(reading.share("coverage", 0.0), truth, strict=True)
            score += _HINT * all(not share for share, own in pairs if own is False)
        # A coverage and a share that is not safe can stand in for each other in the arithmetic.
        for meaning in columns.keys() & {"coverage", *JUDGED_SHARES[2:]}:
            score += self._like_a_coverage(columns[meaning]) * (1 if meaning == "coverage" else -1)
        for meaning in columns.keys() & {"dangerous_fraction", "violating_share"}:
            given = zip(content.numbers(columns[meaning]), truth, strict=True)
            score -= _PER_COLUMN * any(share is None and own for share, own in given)
        base = columns.get("rate", columns.get("block_rate", 0))
        runs = named_runs(content, [base])
        is_of_parts = self._is_of_parts(reading)
        if "distribution" in columns and whole_runs(content, columns["distribution"]):
            score += _FLAG
        elif "distribution" in columns:
            score -= _HINT
        for factor in reading.roles.factors:
            # A share that differs from mode to mode is no stress factor of the part.
            is_stress = is_of_parts and holds_for(content, factor, runs)
            score -= (
                0
                if content[factor].largest > 1 and not content.may_be_shares(factor)
                else _HINT
                if is_stress
                else _FLAG
            )
        for meaning in ("dangerous_fraction", "violating_share"):
            if meaning in columns and whole_runs(content, columns[meaning]):
                score -= 2 * _FLAG
        if "quantity" in columns:
            score -= 0.2 * (content[columns["quantity"]].largest > content[base].largest)
        return score - _HINT * sum(map(content.has_percent_signs, reading.roles.factors))

    def _like_a_coverage(self, column: int) -> float:
        """Mechanisms stand beside it, and it is high but seldom 100 %."""
        if column not in self._likeness:
            shares = [share for share in self._content.shares(column) if share] or [0.0]
            is_high = median(shares) > _USUAL_COVERAGE and 4 * shares.count(1) < len(shares)
            is_named = any(names_claims(self._content, text, column) for text in self._texts)
            self._likeness[column] = _NAMED * is_named + _HINT * is_high
        return self._likeness[column]

    def _is_of_parts(self, reading: Recomputation) -> bool:
        """Whether its rate is often blank, or the same as in the row above."""
        columns = reading.roles.columns
        runs = named_runs(self._content, [columns.get("rate", columns.get("block_rate", 0))])
        return len(runs) < _MOSTLY_SHARED * len(self._content.sample)

    def _words(self, reading: Recomputation) -> tuple[int, int]:
        """How many of its columns have a header that agrees, and one that says otherwise."""
        view, agreeing, conflicting = self._view, 0, 0
        for column, meaning in reading.roles.by_column.items():
            if column not in view.claims:
                continue
            worded = view.meaning(column) or ""
            is_rate_like = "rate" in view.columns[column].concepts
            if _WORD_KIN.get(worded, worded) == _WORD_KIN.get(meaning, meaning):
                agreeing += 1
            elif not (is_rate_like and meaning in (*RATES, *DIRECT_RESULTS, "latent")):
                conflicting += bool(worded) or meaning not in (*DIRECT_RESULTS, "latent")
        return agreeing, conflicting

    def _is_called_a_result(self, reading: Recomputation) -> bool:
        return self._view.meaning(_result(reading)) in DIRECT_RESULTS

    @staticmethod
    def _has_coverage(reading: Recomputation, kind: str = "") -> bool:
        return f"{kind}coverage" in reading.roles.columns


def _result(reading: Recomputation) -> int:
    return reading.roles.columns["single_point"]


def _shares(reading: Recomputation) -> set[int | None]:
    columns = reading.roles.columns
    return {columns[m] for m in JUDGED_SHARES if m in columns and m != "latent_coverage"}
