"""A goal's hierarchy as the lines of a table that folds, and stays small at any size."""

import heapq
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from fmedatool.analysis.hierarchy import Level
from fmedatool.analysis.integrity import of_rows
from fmedatool.analysis.metrics import metrics_of
from fmedatool.model.figures import fit, percent
from fmedatool.model.iec61508 import DC, SFF
from fmedatool.model.names import counted
from fmedatool.model.results import Goal, Metrics
from fmedatool.model.rows import Row
from fmedatool.writers.html.fit_charts import by_class

_SIDE_BY_SIDE, _LINES = 30, 200


@dataclass(slots=True)
class Line:
    name: str
    depth: int
    metrics: Metrics
    classes: dict[str, float]
    is_off: bool
    figures: dict[str, str]
    parts: list["Line"] = field(default_factory=list)


def roll_up_lines(levels: Sequence[Level], goal: Goal) -> list[Line]:
    """Each before its parts, which add up to it. Coarse levels get their room first."""
    top: list[Line] = []
    waiting = deque([(top, Level("", -1, parts={o.name: o for o in levels if not o.depth}))])
    count = 0
    while waiting and count < _LINES:
        lines, whole = waiting.popleft()
        parts, depth = list(whole.parts.values()), whole.depth + 1
        shown = _weightiest(parts)
        for level in (own for own in parts if own in shown):
            lines.append(_line(goal, level.name, depth, level.rows))
            if level.parts:
                waiting.append((lines[-1].parts, level))
        if rest := [own for own in parts if own not in shown]:
            name = f"({counted(len(rest), 'smaller part')}: see Roll-up in fmeda.xlsx)"
            lines.append(_line(goal, name, depth, [row for own in rest for row in own.rows]))
        if whole.own_rows:
            lines.append(_line(goal, "(its own modes)", depth, whole.own_rows))
        count += len(lines)
    return list(_flat(top))


def _weightiest(levels: Sequence[Level]) -> set[Level]:
    def weight(level: Level) -> float:
        return sum(row.exposed_fit for row in level.rows)

    is_short = len(levels) <= _SIDE_BY_SIDE + 1
    return set(levels if is_short else heapq.nlargest(_SIDE_BY_SIDE, levels, key=weight))


def _line(goal: Goal, name: str, depth: int, rows: Sequence[Row]) -> Line:
    is_off = all(row.is_switched_off for row in rows)
    own, targets = metrics_of(rows), goal.targets
    figures = {
        "Single-point and residual": fit(own.single_point_fit),
        "Latent": fit(own.latent_fit),
        "SPFM": percent(own.spfm, targets.spfm),
        "LFM": percent(own.lfm, targets.lfm),
    }
    if goal.integrity and not goal.is_iso:
        part = of_rows(goal.integrity, rows)
        figures = {"λDU": fit(part.fit_of("du")), "λDD": fit(part.fit_of("dd"))}
        figures |= {m.name: percent(part.value_of(m), goal.target_of(m)) for m in (SFF, DC)}
    return Line(name, depth, own, by_class(rows, goal), is_off, figures)


def _flat(lines: Sequence[Line]) -> Iterator[Line]:
    for line in lines:
        yield line
        yield from _flat(line.parts)
