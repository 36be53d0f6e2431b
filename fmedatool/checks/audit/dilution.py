"""Safe rate that makes the metrics look good: it adds to the total, and to nothing else."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from fmedatool.analysis.metrics import outcomes
from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import has_rationale
from fmedatool.model.modes import Mode
from fmedatool.model.names import listed
from fmedatool.model.quantity import ZERO
from fmedatool.model.results import MISSED, Goal
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

DILUTION = Rule(
    "dilution",
    summary="A goal is met only thanks to wholly safe parts, or to safe fractions with no "
    "rationale.",
    why="A part with no dangerous mode is hardly safety related, yet its rate lifts SPFM and LFM. "
    "The finding gives the figures without it.",
    file="parts.csv",
    bad=",,,,open,50%,,,,,0,\nQ1,5,1,yes,short,100%,x,,,,5,\nD1,900,1,yes,dark,100%,,,,,0,",
    good=",,,,open,50%,,,,,0,",
)

_Found = dict[tuple[Source, bool], tuple[list[str], list[str], dict[Mode, Row]]]


def check_dilution(causes: Causes, goals: Sequence[Goal]) -> None:
    """Goals that share a cause share its finding."""
    found: _Found = {}
    for goal in (own for own in goals if not own.has_tree and MISSED not in outcomes(own).values()):
        for rows, is_transient in ((goal.rows, False), (goal.transient_rows, True)):
            counted = [
                row
                for row in rows
                if row.mode and row.safety_related and row.fit and not row.is_iec
            ]
            for is_fraction, suspects in (
                (False, _safe_parts(counted)),
                (True, _fractions(counted)),
            ):
                names, changed = _fewest_that_decide(causes, (goal.name, is_transient), suspects)
                if names:
                    first = next(iter(changed))
                    cell = first.source_of("safe_fraction" if is_fraction else "block")
                    own = found.setdefault((cell, is_fraction), ([], [], {}))
                    own[0].append(goal.name)
                    own[1].extend(names)
                    own[2].update(changed)
    for (cell, is_fraction), (met, names, changed) in found.items():
        names, met = list(dict.fromkeys(names)), list(dict.fromkeys(met))
        if causes.is_explained(cell):
            continue
        if is_fraction:
            what = f"the safe fraction of {listed(names)}, for which no remark gives a reason"
            advice = "Say in a remark why these faults are safe."
        else:
            what = f"{listed(names)}, with no mode that can violate it, alone or with another"
            advice = (
                "Mark such a part as not safety related, or waive this with the reason why it is."
            )
        causes.report(
            DILUTION,
            [cell],
            f"{listed(met)} reaches its targets only thanks to {what}.",
            advice,
            subject=names[0],
            facts=(
                is_fraction,
                *names,
                round(math.fsum(row.fit or 0 for row in changed.values()), 9),
            ),
            modes=list(changed),
            rows=changed,
            lead="Without that",
            consequences=(),
        )


def _fewest_that_decide(
    causes: Causes, goal: tuple[str, bool], suspects: list[tuple[str, dict[Mode, Row]]]
) -> tuple[list[str], dict[Mode, Row]]:
    """Of these, which come largest first."""

    def without(count: int) -> dict[Mode, Row]:
        return {mode: row for _, rows in suspects[:count] for mode, row in rows.items()}

    def decides(count: int) -> bool:
        return goal in causes.what_if.newly_missed(without(count))

    if not suspects or not decides(len(suspects)):
        return [], {}
    count = bisect_left(range(len(suspects)), True, key=decides)
    return [name for name, _ in suspects[:count]], without(count)


def _safe_parts(rows: Sequence[Row]) -> list[tuple[str, dict[Mode, Row]]]:
    parts: dict[str, list[Row]] = {}
    for row in (own for own in rows if own.block):
        parts.setdefault(row.full_block, []).append(row)
    safe = [
        own
        for own in parts.values()
        if all(not (row.violates or row.multi_point) or row.safe_fraction.value == 1 for row in own)
    ]
    safe.sort(key=lambda own: -math.fsum(row.fit or 0 for row in own))
    return [
        (
            f'"{own[0].block}"',
            {row.mode: replace(row, safety_related=False) for row in own if row.mode},
        )
        for own in safe
    ]


def _fractions(rows: Sequence[Row]) -> list[tuple[str, dict[Mode, Row]]]:
    bare = [
        (row, replace(row, safe_fraction=ZERO))
        for row in rows
        if row.safe_fraction.value and (row.violates or row.multi_point)
        if row.mode and not has_rationale(row.mode)
    ]
    bare.sort(
        key=lambda pair: (
            (pair[0].single_point_fit or 0) - (pair[1].single_point_fit or 0),
            pair[0].exposed_fit - pair[1].exposed_fit,
        )
    )
    return [(f'"{old.mode.full_name}"', {old.mode: new}) for old, new in bare if old.mode]
