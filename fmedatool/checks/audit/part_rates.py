"""Rates that should be alike and are not: of one type, of one part, or for several goals."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import has_rationale
from fmedatool.checks.audit.joins import Rows
from fmedatool.checks.audit.parts import BLOCK_RATE_MISMATCH
from fmedatool.model.modes import Mode
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

UNLIKE_ITS_TYPE = Rule(
    "unlike-its-type",
    summary="A part's rate differs from that of all the other parts of its type.",
    why="Where three or more agree, the odd one is likely mistyped. A remark in its row silences "
    "this.",
    file="types.csv",
    bad="Q4,MOSFET,1.4",
    good="Q4,MOSFET,14",
)
_FEWEST_ALIKE = 3
_SAME = 0.02


def check_like_parts(causes: Causes, rows: Rows) -> None:
    for column in (c for c in rows.table.headers if rows.is_type(c) and c in rows.names):
        by_type: dict[str, list[tuple[float, list[int]]]] = {}
        for places in rows.parts:
            modes = [rows.modes[place] for place in places]
            rate = _rate_of_one(modes)
            if rate and (kind := rows.names[column][places[0]]):
                by_type.setdefault(kind, []).append((float(f"{rate:.3g}"), places))
        for parts in by_type.values():
            usual, count = Counter(rate for rate, _ in parts).most_common(1)[0]
            if count == len(parts) - 1 >= _FEWEST_ALIKE:
                rate, places = next(own for own in parts if own[0] != usual)
                _report_unlike(causes, rows.all_modes(places), rate, usual, count)


def _rate_of_one(modes: Sequence[Mode]) -> float | None:
    if modes[0].part is not None:
        return modes[0].part.rate.value
    is_one = "quantity" not in modes[0].table.columns and "," not in modes[0].block
    return math.fsum(mode.rate.value for mode in modes if mode.rate) if is_one else None


def _report_unlike(
    causes: Causes, modes: list[Mode], rate: float, usual: float, count: int
) -> None:
    first = modes[0]
    cell = first.source_of("block_rate" if first.part else "rate")
    cells = [mode.source_of("block_rate" if first.part else "rate") for mode in modes]
    is_known = any(causes.is_explained(own) or causes.findings_at(own) for own in cells)
    is_computed = first.part is not None and causes.chain.shape(cell) is not None
    if (
        is_known
        or is_computed
        or any(map(has_rationale, modes))
        or math.isclose(rate, usual, rel_tol=_SAME)
    ):
        return
    causes.report(
        UNLIKE_ITS_TYPE,
        cells,
        f'"{first.block}" has {rate:g} FIT, but the {count} other of its type have {usual:g}.',
        "Correct it, or say in a remark why it differs.",
        subject=first.block,
        facts=(rate, usual),
        modes=modes,
        rows=_scaled(causes, modes, usual / rate),
        lead="With their rate",
        if_decisive=UNLIKE_ITS_TYPE.case("decisive"),
    )


def _scaled(causes: Causes, modes: Sequence[Mode], factor: float) -> dict[Mode, Row]:
    rows = {mode: causes.audit.rows[mode] for mode in modes}
    return {
        mode: replace(row, rate=Quantity((row.fit or 0.0) * factor)) for mode, row in rows.items()
    }


def check_shared_inputs(causes: Causes, rows: Rows) -> None:
    """With no column for the part's rate, each mode works it out from its own copy of an area."""
    chain, columns = causes.chain, [t.columns for t in rows.region.tables]
    if not any(
        {"rate", "distribution"} <= own.keys() and "block_rate" not in own for own in columns
    ):
        return
    for places in rows.parts:
        modes = [rows.modes[place] for place in places]
        if len(modes) < 2 or not math.isclose(
            sum(m.distribution.value for m in modes if m.distribution), 1
        ):
            continue
        for table in rows.region.tables:
            own = [m for m in rows.all_modes(places) if m.table is table]
            wholes = {
                m: m.rate.value / m.distribution.value
                for m in own
                if m.rate and m.distribution and m.distribution.value
            }
            counts = Counter(float(f"{whole:.6g}") for whole in wholes.values())
            if len(counts) != 2:
                continue
            usual = max(counts, key=lambda whole: (counts[whole], whole))
            odd = next(
                m for m, whole in wholes.items() if not math.isclose(whole, usual, rel_tol=1e-5)
            )
            like = next(m for m in wholes if math.isclose(wholes[m], usual, rel_tol=1e-5))
            inputs = chain.inputs_of(odd.source_of("rate"))
            cells = [m.source_of("rate") for m in own]
            if odd.source_of("distribution") not in inputs or any(map(causes.is_explained, cells)):
                continue
            differing = [
                cell
                for cell in inputs
                if cell.row == odd.source.row
                and cell != odd.source_of("distribution")
                and cell.column in table.headers
                and rows.value(odd, cell.column or 0) != rows.value(like, cell.column or 0)
            ]
            causes.report(
                BLOCK_RATE_MISMATCH,
                differing[:1] or [odd.source_of("rate")],
                f'By this row "{odd.block}" has {wholes[odd]:.6g} FIT, but by row '
                f"{like.source.row} it has {usual:.6g}.",
                "Give the modes of one part the same inputs.",
                subject=odd.block,
                facts=(round(wholes[odd], 9), usual),
                changes={cell: rows.value(like, cell.column or 0) for cell in differing[:1]},
            )


def check_across_goals(causes: Causes, analyses: Sequence[Rows]) -> None:
    """With a sheet for each goal, the copies of one mode must have one rate."""
    goals_of = causes.audit.goals_of
    if len({goals_of.get(rows.table) for rows in analyses}) < 2:
        return
    rated = [
        {m.identity: m for m in rows.modes if m.rate and not m.table.is_transient}
        for rows in analyses
    ]
    for (one, ours), (other, theirs) in combinations(zip(analyses, rated, strict=True), 2):
        if not set(goals_of[one.table]).isdisjoint(goals_of[other.table]):
            continue
        pairs = [sorted((ours[key], theirs[key]), key=_fit) for key in ours if key in theirs]
        odd = [own for own in pairs if not math.isclose(*map(_fit, own), rel_tol=_SAME)]
        if len(pairs) - len(odd) < max(_FEWEST_ALIKE, 3 * len(odd)):
            continue
        for low, high in {own[0].block or own[0].name: own for own in reversed(odd)}.values():
            cells = [_first_difference(low, high), _first_difference(high, low)]
            rates = [own.source_of("rate") for own in (low, high)]
            if not any(
                causes.is_explained(own) or causes.findings_at(own) for own in cells + rates
            ):
                causes.report(
                    BLOCK_RATE_MISMATCH.case("other-goal"),
                    cells[:1],
                    f'"{low.full_name}" has {_fit(low):.6g} FIT here, but '
                    f"{_fit(high):.6g} at {cells[1]}.",
                    "A part has one rate, whatever the goal. Correct one of the two.",
                    subject=low.block or low.name,
                    facts=(round(_fit(low), 9), round(_fit(high), 9)),
                    modes=[own[0] for own in odd if own[0].block == low.block],
                )


def _fit(mode: Mode) -> float:
    return mode.rate.value if mode.rate else 0.0


def _first_difference(mode: Mode, other: Mode) -> Source:
    """The leftmost number that differs is the likeliest input."""
    theirs = dict(zip(other.table.headers.values(), other.cells, strict=True))
    for (column, header), value in zip(mode.table.headers.items(), mode.cells, strict=True):
        if isinstance(value, float) and theirs.get(header, value) != value:
            return replace(mode.source, column=column)
    return mode.source_of("rate")
