"""Rates that are implausible beside the others: zero, unlike their kind, or half of a chip."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import has_rationale
from fmedatool.checks.audit.joins import Rows
from fmedatool.checks.audit.parts import BLOCK_RATE_MISMATCH, DISTRIBUTION_SUM, MODE_RATE_MISMATCH
from fmedatool.checks.rates import SUSPICIOUS_RATE
from fmedatool.model.cell_formulas import cell_at
from fmedatool.model.findings import Finding
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold, listed
from fmedatool.model.phrases import any_of
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

ZERO_RATE = Rule(
    "zero-rate",
    summary="A part that can violate the goal has a failure rate of zero.",
    why="Its faults then count for nothing. Often a library's cell is blank. A zero that is typed "
    "for one mode, or has a remark, is a warning.",
    file="chain.xlsx",
    bad="MCU;0",
    good="MCU;100",
)
UNLIKE_ITS_TYPE = Rule(
    "unlike-its-type",
    summary="A part's rate differs from that of all the other parts of its type.",
    why="Where three or more agree, the odd one is likely mistyped. A remark in its row silences "
    "this.",
    file="types.csv",
    bad="Q4,MOSFET,1.4",
    good="Q4,MOSFET,14",
)
NO_PACKAGE = Rule(
    "no-package",
    summary="A chip's die is analysed, but not its package.",
    why="The package and its pins can have as much of the rate as the die.",
    file="types.csv",
    bad="U1 die,MCU,100,hangs,yes",
    good="U1,MCU,100,hangs,yes",
)
_FEWEST_ALIKE = 3
_SAME = 0.02
_LONGEST_CHAIN = 10
_ROWS_OF_A_PAGE = 200


def check_zero_rates(causes: Causes) -> None:
    found: dict[Source, list[Mode]] = {}
    for region in causes.chain.analyses:
        all_modes = [mode for modes in region.modes.values() for mode in modes]
        # Some blocks hold no state, so their transient rate is rightly zero.
        has_transients = any(m.table.is_transient and m.rate and m.rate.value for m in all_modes)
        for mode in all_modes:
            row = causes.audit.rows[mode]
            if row.fit != 0 or not (row.violates or row.multi_point) or not row.safety_related:
                continue
            is_of_part = mode.part is not None and not mode.part.rate.value
            has_no_share = mode.distribution is not None and not mode.distribution.value
            if has_no_share and not is_of_part:
                continue
            rate = mode.part.rate if mode.part and is_of_part else mode.own_rate
            if rate and rate.source and not causes.is_explained(rate.source):
                origin = _first_zero(causes, rate.source)
                is_gap = origin.sheet != mode.source.sheet and _is_blank(causes, origin)
                if is_gap or not (mode.table.is_transient and has_transients):
                    found.setdefault(origin, []).append(mode)
    by_part: dict[object, tuple[list[Source], list[Mode]]] = {}
    for origin, modes in found.items():
        is_in_row = (origin.sheet, origin.row) == (modes[0].source.sheet, modes[0].source.row)
        cells, reached = by_part.setdefault(
            (modes[0].block or origin) if is_in_row else origin, ([], [])
        )
        cells.append(origin)
        reached += modes
    for cells, modes in by_part.values():
        first = modes[0]
        is_meant = has_rationale(first) or (cells[0] == first.source_of("rate") and not cells[1:])
        if _is_blank(causes, cells[0]):
            is_meant = all(mode.table.is_transient for mode in modes)
        names = list(dict.fromkeys(mode.block or mode.name for mode in modes))
        causes.report(
            ZERO_RATE.case("typed" * is_meant),
            cells,
            f"By this cell, the failure rate of {listed(names)} is zero, though it can violate "
            "the goal.",
            "Give it a rate, or leave it out as not safety related.",
            subject=names[0],
            facts=(len(names),),
            modes=modes,
        )


def _is_blank(causes: Causes, source: Source) -> bool:
    book = causes.chain.books.get(source.file)
    return book is not None and book.value(cell_at(source)) is None


def _first_zero(causes: Causes, source: Source) -> Source:
    chain = causes.chain
    for _ in range(_LONGEST_CHAIN):
        source = chain.origin(source)
        zeros = [
            own for own in chain.inputs_of(source) if not chain.books[own.file].value(cell_at(own))
        ]
        if not zeros:
            break
        source = zeros[-1]
    return source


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


def check_package(causes: Causes, analyses: Sequence[Rows], words: Mapping[str, Any]) -> None:
    die, package = any_of(words["die"]), any_of(words["package"])
    dies: list[Source] = []
    for rows in analyses:
        labels = {
            rows.region.at(rows.region.rows[0], c): fold(t) for c, t in rows.table.headers.items()
        }
        rated = [
            t for s, t in labels.items() if "rate" in rows.table.concepts.get(s.column or 0, ())
        ]
        names = {(c, text) for c, own in rows.names.items() for text in set(own)}
        naming = [text for c, text in names if "remark" not in rows.table.concepts.get(c, ())]
        if any(map(package.search, [*rated, *naming, fold(rows.table.name)])):
            return
        dies += [m.source_of("block") for m in rows.modes if fold(m.block).split()[-1:] == ["die"]][
            :1
        ]
        dies += [source for source, label in labels.items() if die.search(label)]
        for cell in causes.chain.inputs_of(rows.modes[0].source_of("rate")):
            label = causes.chain.books[cell.file].value(cell_at(cell)._replace(column=0))
            dies += [cell] * bool(isinstance(label, str) and die.search(fold(label)))
    if dies and not any(
        own.rule == "part-not-analysed" and package.search(fold(own.subject))
        for own in causes.audit.findings
    ):
        causes.audit.findings.add(
            NO_PACKAGE,
            _package_rate(causes, dies[0], package) or dies[0],
            "The failure rate of a die is analysed, but no row or column is for the package or its "
            "pins. Add them, or waive this with the place where they are analysed.",
            subject="package",
        )


def _package_rate(causes: Causes, die: Source, package: re.Pattern[str]) -> Source | None:
    """Beside the die's rate on a sheet of parameters, one that nothing uses."""
    book = causes.chain.books.get(die.file)
    for row in range(1, _ROWS_OF_A_PAGE) if book else ():
        label = book and book.value(cell_at(die)._replace(row=row, column=0))
        if isinstance(label, str) and package.search(fold(label)):
            return replace(die, row=row)
    return None


def trace_to_columns(causes: Causes) -> None:
    """One formula that is wrong all down its column is one mistake."""
    groups: dict[object, list[Finding]] = {}
    for finding in (own for own in causes.audit.findings if own.rule == MODE_RATE_MISMATCH.name):
        if finding in causes.findings_at(finding.source) and causes.chain.shape(finding.source):
            groups.setdefault(replace(finding.source, row=None), []).append(finding)
    for found in (own for own in groups.values() if len(own) > _FEWEST_ALIKE):
        cells = [own.source for own in found]
        modes = causes.chain.modes_using(cells)
        causes.report(
            MODE_RATE_MISMATCH,
            cells,
            f"In {len(found)} rows of this column, the mode's FIT is not its component's times "
            "its share. The first has "
            f"{causes.chain.formula_text(cells[0])}.",
            "The modes' own FIT counts. Correct the formula.",
            subject=found[0].subject,
            facts=(*found[0].facts, len(found)),
            rows={m: replace(causes.audit.rows[m], rate=m.shared_rate or m.rate) for m in modes},
            consequences=found,
        )


def trace_to_libraries(causes: Causes) -> None:
    """What is found on every part of a type starts in the library."""
    chain = causes.chain
    groups: dict[tuple[Rule, Source], list[Finding]] = {}
    for rule in (SUSPICIOUS_RATE, DISTRIBUTION_SUM):
        alike = [
            f
            for f in causes.audit.findings
            if f.rule == rule.name and f in causes.findings_at(f.source)
        ]
        for finding in alike:
            origin = chain.origin(finding.source)
            if origin == finding.source and rule is SUSPICIOUS_RATE:
                afar = [own for own in chain.inputs_of(origin) if own.sheet != origin.sheet]
                origin = afar[0] if len(afar) == 1 and len(alike) > _FEWEST_ALIKE else origin
            if origin.sheet != finding.source.sheet:
                groups.setdefault((rule, origin), []).append(finding)
    for (rule, origin), found in groups.items():
        cells = [origin]
        for mode in chain.modes_using([found[0].source])[: rule is DISTRIBUTION_SUM]:
            rows = sorted(chain.rows_of_part(mode), key=Source.sort_key)
            cells = [chain.origin(replace(row, column=found[0].source.column)) for row in rows]
        if any(own.sheet != origin.sheet for own in cells):
            continue
        causes.report(
            rule.case("not-related")
            if rule is DISTRIBUTION_SUM and found[0].severity != "error"
            else rule,
            cells,
            found[0].message,
            f"The values come from {listed([own.cell for own in cells], 8)} here.",
            subject=found[0].subject,
            facts=(*found[0].facts, len(found)),
            consequences=found,
        )
