"""The unit of each column of rates: from a setting, its header, a note, or the other columns."""

from fmedatool.model.source import column_letters
from fmedatool.readers.grids.cell_text import figure_in
from fmedatool.readers.grids.units import fit_per_unit, looks_like_a_unit
from fmedatool.readers.layout.detectors.unit_notes import UnitNote
from fmedatool.readers.layout.meanings import DIRECT_RESULTS, RATES, RESULTS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft

_USUAL_UNITS = {"per hour": 1e9, "FIT": 1.0, "per million hours": 1e3}
_PER_HOUR = _USUAL_UNITS["per hour"]
_ALIKE = 1e3
"""Two columns of rates in one unit differ by less than this."""


def settle_units(draft: Draft, view: ViewDraft) -> None:
    rates = view.having(*RATES) + view.having("added_rate")
    for column in view.having("rate_unit") if rates else ():
        _units_by_column(draft, column)
        draft.factors |= {
            rate: 1.0 for rate in rates if len(draft.row_units) >= len(draft.rows.modes)
        }
    for column in rates:
        if column not in draft.factors:
            draft.factors[column] = factor = _rate_unit(draft, view, column)
            if factor != 1:
                draft.remark(
                    f'one unit of "{draft.table.labels.get(column)}" is read as {factor:g} FIT'
                )
    base = view.first("rate") if view.having("rate") else view.first("block_rate")
    usual = 1.0 if base is None else draft.factors[base]
    if base is None and view.is_iec and (results := view.having(*RESULTS)):
        usual = _rate_unit(draft, view, max(results, key=lambda own: draft.content[own].largest))
    for column in view.having(*RESULTS):
        tally = None
        if view.proof is not None:
            is_latent = view.meaning(column) == "latent" and view.is_latent_proved
            tally = view.proof.latent_tally if is_latent else view.proof.direct_tally
        given = fit_per_unit(draft.own.rate_units.get(column, "")) or _in_header(view, column)
        draft.factors[column] = given or usual / (tally.unit if tally else 1.0)


def _rate_unit(draft: Draft, view: ViewDraft, column: int) -> float:
    own, thresholds = draft.own, draft.table.reading.settings.rules.thresholds
    if given := fit_per_unit(own.rate_units.get(column, own.rate_unit or "")):
        return given
    label, stated = draft.table.labels.get(column, ""), _in_header(view, column)
    notes = _without_headings(draft, draft.evidence.unit_notes)
    on_sheet = [note for note in notes if note.is_on_sheet]
    if stated:
        other = next((n for n in on_sheet if n.factor != stated and n.is_about_all), None)
        if other is not None and stated == 1:
            raise _doubt(
                draft, column, f"{other.source.cell} names another than its header.", other
            )
        return stated
    if looks_like_a_unit(label):
        raise _doubt(draft, column, "Its header has a unit that is not known.")
    if len({note.factor for note in on_sheet or notes}) > 1:
        raise _doubt(draft, column, "The notes name several.", *(on_sheet or notes))
    if notes:
        note = (on_sheet or notes)[0]
        draft.remark(f'the unit of "{label}" is taken from {note.source}')
        return note.factor
    if beside := _by_neighbours(draft, view, column):
        return beside
    values = draft.content[column].numbers
    figures = {value: figure_in(value) if isinstance(value, str) else None for value in values}
    largest = max(
        (n for v, n in values.items() if not ((f := figures[v]) and f.fit_per_unit)), default=0
    )
    if 0 < largest < thresholds["lowest_plausible_fit"]:
        draft.remark(f'"{label}" names no unit; its values can only be per hour')
        return _PER_HOUR
    if 0 < largest < thresholds["unstated_unit_doubt"]:
        raise _doubt(draft, column, "It names none, and its values are very small for FIT.")
    draft.remark(f'"{label}" names no unit and is read as FIT')
    return 1.0


def _units_by_column(draft: Draft, column: int) -> None:
    """A blank goes on with the unit above."""
    unit = None
    for row in sorted([*draft.rows.modes, *draft.rows.headings]):
        unit = fit_per_unit(str(draft.table.raw(row, column))) or unit
        if unit:
            draft.row_units[row] = unit


def _without_headings(draft: Draft, notes: list[UnitNote]) -> list[UnitNote]:
    """A unit in a heading between the modes holds as far as the next heading."""
    modes, headings = draft.rows.modes, draft.rows.headings
    rest = []
    for note in notes:
        row = note.source.row or 0
        if note.is_on_sheet and modes and modes[0] < row < modes[-1] and row in headings:
            end = next(
                (r for r in headings if r > row and r not in draft.content.body), modes[-1] + 1
            )
            draft.row_units |= dict.fromkeys(range(row, end), note.factor)
            draft.remark(f"one unit in rows {row} to {end - 1} is read as {note.factor:g} FIT")
        else:
            rest.append(note)
    return rest


def _by_neighbours(draft: Draft, view: ViewDraft, column: int) -> float | None:
    if view.proof is not None and column == view.proof.roles.columns.get("rate", column):
        for result in view.having(*DIRECT_RESULTS):
            if stated := _in_header(view, result):
                return stated * view.proof.direct_tally.unit
    largest = draft.content[column].largest
    for other in view.having(*RATES):
        unit = draft.factors.get(other) or _in_header(view, other)
        if unit and largest / _ALIKE < draft.content[other].largest < largest * _ALIKE:
            return unit
    return None


def _in_header(view: ViewDraft, column: int) -> float | None:
    own = view.columns[column]
    return next(filter(None, map(fit_per_unit, (own.label, *own.bands))), None)


def _doubt(draft: Draft, column: int, why: str, *notes: UnitNote) -> Doubt:
    units = {note.factor: note.text for note in notes} | {f: u for u, f in _USUAL_UNITS.items()}
    options = [
        Option(unit[0].upper() + unit[1:], {"rate_units": {column_letters(column): unit}})
        for unit in units.values()
    ]
    cautious = list(units).index(max(units))
    text = f"What is the unit of {draft.called(column)}? {why}"
    return Doubt(text, draft.at(column), options, cautious=cautious)
