"""What each goal would lose without a mechanism, all else being as it is."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from fmedatool.analysis.integrity import with_rows_changed
from fmedatool.analysis.metrics import outcomes, ratios, transient_misses
from fmedatool.analysis.pmhf import pmhf_from_rows
from fmedatool.analysis.sheet_rows import credited_shares
from fmedatool.analysis.switchboard import Switchboard, credits_of
from fmedatool.model.credits import Revaluation, credits_in
from fmedatool.model.integrity import Integrity
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity
from fmedatool.model.results import MET, MISSED, Goal, Metrics, Step
from fmedatool.model.rows import Row
from fmedatool.model.switches import MechanismSwitch


@dataclass(frozen=True, slots=True)
class Loss:
    """A goal's figures without one mechanism."""

    goal: Goal
    rows: tuple[Row, ...]
    """Those that take credit for it."""
    metrics: Metrics
    pmhf_fit: float | None
    """None also where only a new run can tell."""
    transient: Metrics | None
    integrity: Integrity | None

    @property
    def breaks_goal(self) -> bool:
        """Whether a target that is reached now would be missed."""
        goal, before = self.goal, outcomes(self.goal)
        without = replace(
            goal,
            bases={goal.basis: self.metrics},
            pmhf_by_method={goal.pmhf_method: self.pmhf_fit},
            transient=self.transient,
            integrity=self.integrity,
        )
        return bool(set(transient_misses(without)) - set(transient_misses(goal))) or any(
            before[metric] == MET and own == MISSED for metric, own in outcomes(without).items()
        )


def losses(
    board: Switchboard, goals: Sequence[Goal], lifetime: float
) -> dict[MechanismSwitch, list[Loss]]:
    found: dict[MechanismSwitch, list[Loss]] = {own: [] for own in board.mechanisms}
    for goal in goals:
        rows_of: dict[MechanismSwitch, dict[Row, None]] = {}
        for row in (*goal.rows, *goal.transient_rows):
            if row.safety_related and (row.violates or row.multi_point):
                for claim in (own for own in credits_of(row) if own.claim.value):
                    for mechanism in board.mechanisms_of(claim):
                        rows_of.setdefault(mechanism, {})[row] = None
        steps = _Steps(board, goal) if goal.pmhf_method == "tree" else None
        transient_rows = set(goal.transient_rows)
        for mechanism, rows in rows_of.items():
            without = Revaluation(partial(board.value_of, without=mechanism))
            permanent = [row for row in rows if row not in transient_rows]
            metrics = _changed(goal.metrics, permanent, without)
            if goal.pmhf_is_of_rows:
                pmhf = pmhf_from_rows(goal.pmhf_method, metrics, lifetime)
            else:
                chance = steps.probability(mechanism, without) if steps else None
                pmhf = None if chance is None else chance / lifetime / PER_HOUR_PER_FIT
            transient = goal.transient and _changed(
                goal.transient, [row for row in rows if row in transient_rows], without
            )
            integrity = goal.integrity and with_rows_changed(
                goal.integrity, list(rows), _without(rows, without)
            )
            found[mechanism].append(Loss(goal, tuple(rows), metrics, pmhf, transient, integrity))
    return found


def _without(rows: Iterable[Row], without: Revaluation) -> list[Row]:
    after = []
    for row in rows:
        direct, latent = map(without, credited_shares(row))
        detected = row.detected_share and without(row.detected_share)
        after.append(
            replace(row, covered_share=direct, revealed_share=latent, detected_share=detected)
        )
    return after


def _changed(metrics: Metrics, rows: Sequence[Row], without: Revaluation) -> Metrics:
    after = _without(rows, without)

    def total(figure: str) -> float | None:
        before: float | None = getattr(metrics, figure)
        if before is None:
            return None
        terms = [getattr(row, figure) or 0.0 for row in after]
        terms += [-(getattr(row, figure) or 0.0) for row in rows]
        return max(0.0, math.fsum([before, *terms]))

    direct_fit, latent_fit = total("single_point_fit"), total("latent_fit")
    spfm, lfm = ratios(metrics.total_fit, direct_fit, latent_fit)
    return Metrics(metrics.total_fit, direct_fit, latent_fit, total("detected_fit"), spfm, lfm)


class _Steps:
    """The workbook's calculation of a tree's probability, where it has one."""

    def __init__(self, board: Switchboard, goal: Goal) -> None:
        self._steps: Sequence[Step] = goal.top.steps if goal.top else ()
        self._absent = {row.event for row in goal.rows if row.is_switched_off}
        self._tests_of: dict[MechanismSwitch, set[Quantity]] = {}
        for test in {step.test for step in self._steps if isinstance(step.test, Quantity)}:
            for claim in credits_in([test]):
                for mechanism in board.mechanisms_of(claim):
                    self._tests_of.setdefault(mechanism, set()).add(test)

    def probability(self, mechanism: MechanismSwitch, without: Revaluation) -> float | None:
        values, changed = [0.0, 1.0], self._tests_of.get(mechanism, ())
        for step in self._steps:
            test = step.test
            if not isinstance(test, Quantity):
                chance = values[test]
            elif step.event in self._absent:
                chance = 0.0
            else:
                chance = (without(test) if test in changed else test).value
            values.append(chance * values[step.high] + (1 - chance) * values[step.low])
        return values[-1] if self._steps else None
