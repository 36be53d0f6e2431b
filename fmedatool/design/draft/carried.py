"""A part-level FMEDA that the tool did not write, as a draft with the same figures."""

import math
import re
from collections.abc import Mapping, Sequence

from fmedatool.design.draft.rows import CARRIED
from fmedatool.model import draft as d
from fmedatool.model.bom import Bom
from fmedatool.model.designators import designators_in
from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.library import PER_OPERATING_HOUR
from fmedatool.model.modes import CellValue, Mode
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.project import Project
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.source import Source

_NOT_RESTATED = ("function", "id", "effect", "rationale", "description", "label")
_OWN_HEADERS = {
    **{fold(own): own for own in (d.VALUE, d.PART_NUMBER, d.RATIONALE, d.BASIC_EVENT)},
    "part number": d.PART_NUMBER,
}


def carried_over(project: Project, goals: Sequence[Goal], bom: Bom) -> PartDraft:
    file = Source(project.files[0].name)
    if project.questions:
        raise InputError.at(
            project.questions[0].source,
            f'{project.questions[0].text} Settle this with "fmedatool answer" before the update.',
        )
    if len(goals) > 1 or goals[0].has_tree or goals[0].transient_rows:
        message = (
            "only an FMEDA for one goal, with no tree and no transient faults, can be updated."
        )
        raise InputError.at(file, message)
    (goal,) = goals
    listed = {fold(part.designator): part for part in bom.parts}
    parts: dict[str, list[tuple[Row, int]]] = {}
    for row in goal.rows:
        named = [fold(row.block)] if fold(row.block) in listed else designators_in(row.block)
        for key in named or [fold(row.block)]:
            parts.setdefault(key, []).append((row, len(named) or 1))
    if parts.keys().isdisjoint(listed):
        raise InputError.at(file, f"none of its components is a designator in {bom.source.file}.")

    draft, types = PartDraft([Tab(d.FMEDA)]), dict[tuple[object, ...], str]()
    for key, rows in parts.items():
        part, first = listed.get(key), rows[0][0]
        designator = part.designator if part else key.upper() if rows[0][1] > 1 else first.block
        fit, shares = _rate_and_shares(rows)
        kind = (part and part.type) or "Part"
        if (likeness := (kind, fit, *shares.items())) not in types:
            types[likeness] = f"{kind} (as {designator})"
            _add_type(draft, types[likeness], fit, shares, first.source)
        facts: dict[str, CellValue] = {d.DESIGNATOR: designator, d.TYPE_FROM: CARRIED}
        facts |= dict.fromkeys((d.TYPE, d.DRAFTED_TYPE), types[likeness])
        if part is None and not re.fullmatch(r"[^\W\d]{1,6}\d+\w?", designator):
            del facts[d.DRAFTED_TYPE]  # such as the board itself, which no BOM lists
        for (row, _), mode in zip(rows, shares, strict=True):
            draft.analyses[0].lines.append(Line({**facts, d.MODE: mode, **_judged(row)}))
    _add_goal(draft, project, goal)
    return draft


def rows_beside_modes(sheet: Tab, project: Project) -> list[Line]:
    """Titles, notes, totals and rows that were left out: they are listed, so as not to be lost."""
    modes = (mode for own in project.tables.values() for mode in own)
    carried = {m.source.row for m in modes if sheet.source and m.source.sheet == sheet.source.sheet}
    return [
        Line(
            {
                d.WHAT: "no failure mode",
                d.NOTE: f"Row {line.row} of {sheet.name}",
                d.JUDGED: "; ".join(map(line.text, line.cells)),
            }
        )
        for line in sheet.lines
        if line.row not in carried
    ]


def _rate_and_shares(rows: Sequence[tuple[Row, int]]) -> tuple[float | None, dict[str, float]]:
    """Parts that shared a row share its rate, so that the sums stay as they were."""
    fits = [None if row.fit is None else row.fit / pieces for row, pieces in rows]
    fit = None if None in fits else float(f"{math.fsum(own or 0.0 for own in fits):.15g}")
    given = [row.mode.distribution.value for row, _ in rows if row.mode and row.mode.distribution]
    if fit and len(given) == len(rows) and 0 < sum(given) < 1 - d.SHARE_TOLERANCE:
        fit /= sum(given)  # a mode that is missing must stay so, and not lower the part's rate
    shares: dict[str, float] = {}
    for number, ((row, _), own) in enumerate(zip(rows, fits, strict=True), start=1):
        stated = row.mode.distribution if row.mode else None
        share = (own or 0.0) / fit if fit else stated.value if stated else float(len(rows) == 1)
        is_repeated = fold(row.failure_mode) in map(fold, shares)
        shares[row.failure_mode + f" ({number})" * is_repeated] = float(f"{share:.15g}")
    return fit, shares


def _add_type(
    draft: PartDraft, name: str, fit: float | None, shares: Mapping[str, float], source: Source
) -> None:
    line = Line({d.TYPE: name, d.RATE: fit, d.BASIS: PER_OPERATING_HOUR, d.TAKEN_FROM: str(source)})
    draft.tab(d.LIBRARY).lines.append(line)
    draft.tab(d.MODES).lines += [
        Line({d.TYPE: name, d.MODE: mode, d.SHARE: share, d.RATE_SOURCE: str(source)})
        for mode, share in shares.items()
    ]


def _judged(row: Row) -> dict[str, CellValue]:
    is_open = not (row.mode and row.mode.judgement and row.mode.judgement.is_assessed)
    flags = zip(d.FLAGS, (row.safety_related, row.violates, row.multi_point), strict=True)
    cells: dict[str, CellValue] = {
        header: d.OPEN if is_open else d.YES if flag else d.NO for header, flag in flags
    }
    claims: dict[str, CellValue] = {
        d.MECHANISM: ", ".join(row.mechanisms),
        d.COVERAGE: row.coverage,
        d.LATENT_MECHANISM: ", ".join(row.latent_mechanisms),
        d.LATENT_COVERAGE: row.latent_coverage,
        d.SAFE_FRACTION: row.safe_fraction.value,
        d.VIOLATING_SHARE: row.violating_share.value != 1 and row.violating_share.value,
    }
    return cells | {h: v for h, v in claims.items() if v} | (_others(row.mode) if row.mode else {})


def _others(mode: Mode) -> dict[str, CellValue]:
    """The user's columns that the draft has no equal of."""
    table = mode.table
    restated = {column for meaning, column in table.columns.items() if meaning not in _NOT_RESTATED}
    own = {*d.OF_THE_PART, *d.FLAGS, *d.CLAIMS, *d.RESULTS, d.STATE, d.MODE, d.SHARE}
    own |= {d.PART_FIT, d.MODE_FIT, d.MECHANISM, d.LATENT_MECHANISM}
    return {
        _OWN_HEADERS.get(fold(header)) or header + " (earlier)" * (header in own): value
        for (column, header), value in zip(table.headers.items(), mode.cells, strict=False)
        if column not in restated and value is not None
    }


def _add_goal(draft: PartDraft, project: Project, goal: Goal) -> None:
    settings = project.settings
    draft.setting(d.GOAL).set(d.VALUE, goal.name + f": {goal.wording}" * bool(goal.wording))
    draft.setting(d.ASIL).set(d.VALUE, goal.asil)
    draft.setting(d.LIFETIME).set(d.VALUE, float(settings.lifetime.value))
    usual = settings.rules.targets.get(goal.asil or "")
    for name, label in d.TARGETS.items():
        if (target := getattr(goal.targets, name)) not in (None, getattr(usual, name, None)):
            draft.setting(label).set(d.VALUE, float(target))
