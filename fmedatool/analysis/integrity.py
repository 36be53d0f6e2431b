"""A goal's rows, added up by the classes of IEC 61508."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fmedatool.model.iec61508 import CLASSES
from fmedatool.model.integrity import Integrity, Requirement
from fmedatool.model.project import GoalInputs
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row


def rates_by_class(rows: Iterable[Row]) -> dict[str, float] | None:
    """One unknown rate makes the sums unknown."""
    each = [row.iec_rates for row in rows]
    known = [own for own in each if own is not None]
    if len(known) < len(each):
        return None
    return {key: max(0.0, math.fsum(own[key] for own in known)) for key in CLASSES}


def with_integrity(goal: Goal, inputs: GoalInputs) -> Goal:
    """Transient failures count like any other here."""
    requirement = inputs.settings and inputs.settings.requirement
    is_native = not goal.has_tree and any(table.is_iec for table in inputs.tables)
    if requirement is None and not is_native:
        return goal
    rates = rates_by_class((*goal.rows, *goal.transient_rows))
    return replace(goal, integrity=Integrity(requirement or Requirement(), rates, is_native))


def of_rows(integrity: Integrity, rows: Iterable[Row]) -> Integrity:
    return replace(integrity, rates=rates_by_class(rows))


def with_rows_changed(integrity: Integrity, old: Sequence[Row], new: Sequence[Row]) -> Integrity:
    now, before, after = integrity.rates, rates_by_class(old), rates_by_class(new)
    if now is None or before is None or after is None:
        return replace(integrity, rates=None)
    return replace(
        integrity, rates={key: max(0.0, now[key] - before[key] + after[key]) for key in now}
    )
