"""How well the evidence supports each reading that reproduces the stated results."""

from statistics import median

from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.gates import gate, violation_truth
from fmedatool.readers.layout.detectors.parts import whole_runs
from fmedatool.readers.layout.meanings import DIRECT_RESULTS, JUDGED_SHARES, RATES
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft

MARGIN = 1.0
"""Readings within this of the best are its rivals."""
_ROWS_TO_CONVINCE = 3
_ROWS_THAT_COUNT = 6
_PER_ROW, _PER_MISS, _LATENT, _FORMULA = 1.5, 2.0, 8.0, 4.0
_AGREES, _CONFLICTS, _DEEPER, _HINT, _FLAG = 4.0, 3.0, 1.5, 0.7, 2.0
_USUAL_COVERAGE = 0.6
_WORD_KIN = {"residual": "single_point", "any_rate": "rate", "block_rate": "rate"}


class Scoring:
    def __init__(self, draft: Draft, view: ViewDraft) -> None:
        self._draft = draft
        self._view = view
        self._content = draft.content
        self._formulas = draft.evidence.formulas

    def ranked(self, readings: list[Recomputation]) -> list[tuple[float, Recomputation]]:
        """Those that may be believed, the best first."""
        allowed = [r for r in readings if self._follows_settings(r) and self._is_credible(r)]
        latent = {
            r.roles.columns.get("latent") for r in allowed if self._has_coverage(r, "latent_")
        }
        # A latent rate has the shape of a residual one, and so has the rate that is not safe.
        allowed = [r for r in allowed if _result(r) not in latent] or allowed
        steps = {r.roles.columns.get("rate") for r in allowed if self._has_coverage(r)}
        inputs = {(_result(r), frozenset(_shares(r))) for r in allowed if not r.missed}
        last = [
            reading
            for reading in allowed
            if self._is_called_a_result(reading)
            or not (
                _result(reading) in steps
                or (
                    any(c != _result(reading) and used > _shares(reading) for c, used in inputs)
                    and not reading.latent_tally.is_proved
                )
            )
        ]
        return sorted(((self._score(r), r) for r in last or allowed), key=lambda pair: -pair[0])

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
            is_gated = any(
                not self._content[c].is_numeric or self._content[c].is_binary for c in used
            )
            if view.meaning(columns["latent"]) != "latent" and not is_gated:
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
        columns, direct, latent = reading.roles.columns, reading.direct_tally, reading.latent_tally
        agreeing, conflicting = self._words(reading)
        score = _PER_ROW * min(direct.telling, _ROWS_THAT_COUNT) - _PER_MISS * min(
            reading.missed, 3
        )
        score += _AGREES * agreeing - _CONFLICTS * conflicting
        score += _FORMULA * self.is_by_formula(reading)
        if latent.is_proved:
            has_coverage = self._has_coverage(reading, "latent_")
            score += _LATENT * (1 if has_coverage else 0.5) + _PER_ROW * min(latent.telling, 2)
            score += _FORMULA * self.is_by_formula(reading, "latent")
        # A longer chain reaches back to the mode's whole rate, which the total needs.
        score += _DEEPER * sum(m in columns for m in ("safe_fraction", "dangerous_fraction"))
        score += _DEEPER * ("violating_share" in columns)
        score -= 0.1 * (len(reading.roles.by_column) + 5 * len(reading.roles.hundredths))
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
            shares = reading.share("coverage", 0.0)
            score += _HINT * (median([s for s in shares if s] or [0]) >= _USUAL_COVERAGE)
            score += _HINT * all(
                not s for s, own in zip(shares, truth, strict=True) if own is False
            )
        if "distribution" in columns:
            score += _FLAG if whole_runs(content, columns["distribution"]) else -_DEEPER
        elif "rate" in columns and None in content.numbers(columns["rate"]):
            score -= _HINT
        for meaning in ("dangerous_fraction", "violating_share"):
            if meaning in columns and whole_runs(content, columns[meaning]):
                score -= 2 * _FLAG
        if "quantity" in columns:
            base = columns.get("rate", columns.get("block_rate", 0))
            score -= 0.2 * (content[columns["quantity"]].largest > content[base].largest)
        return score - _HINT * sum(map(content.has_percent_signs, reading.roles.factors))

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
