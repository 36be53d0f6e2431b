"""What leads the user through a draft: drop-down lists, prompts, and colours on what is open."""

from collections.abc import Mapping

from xlsxwriter.utility import xl_cell_to_rowcol

from fmedatool.analysis.draft_figures import BASIS_OF_HOURS
from fmedatool.model import draft as d
from fmedatool.model.settings import Settings
from fmedatool.writers.draft import summary
from fmedatool.writers.draft.places import Place
from fmedatool.writers.workbook.sheet import Sheet

_PROMPTS = {
    d.RATE: "In FIT, for one part. With temperature constants: at the reference temperature.",
    d.CONSTANTS[0]: "Type all five constants or none. They use the mission profile.",
    d.TIME_SHARE: "How much of the whole year it runs at this temperature.",
    d.TO_CONFIRM: "Check the judgement against the changed part, then clear this cell.",
}
PROFILE_NOTES = (
    "One row for each phase in which the board is powered. Leave out the time that it is off.",
    "The phases act only on those types whose five constants you have typed in the library.",
    "The factors of the phases are averaged, never their temperatures.",
)
_GAPS = dict.fromkeys((d.NO_RATE, d.NO_SHARE, d.INCOMPLETE, d.MISFIT), "error")
_STATES = {d.UNASSESSED: "warning", d.UNCONFIRMED: "warning", d.DONE: "good"}


def guide(
    kind: str, sheet: Sheet, place: Place, places: Mapping[str, Place], settings: Settings
) -> None:
    def cells(header: str) -> str:
        return f"{place.letter[header]}{place.first_row}:{place.letter[header]}{place.last_row}"

    for header in (own for own in _PROMPTS if own in place.letter):
        prompt = {"validate": "any", "input_message": _PROMPTS[header]}
        sheet.worksheet.data_validation(f"{place.letter[header]}{place.first_row - 1}", prompt)
    if kind == d.SUMMARY:
        at = {label: f"B{row}" for row, label in enumerate(summary.NOTES, place.first_row)}
        sheet.offer(at[d.ASIL], list(settings.rules.targets))
        sheet.offer(at[d.HOURS], list(BASIS_OF_HOURS))
        verdicts = {summary.MET: "good", summary.MISSED: "error", summary.NOT_YET: "warning"}
        sheet.colour_words(at[summary.VERDICT], verdicts)
        sheet.colour_words(at[summary.BASES], {d.NO: "error"})
    elif kind == d.LIBRARY:
        sheet.offer(cells(d.BASIS), list(BASIS_OF_HOURS.values()))
        for header in (d.FACTOR, d.RATE_IN_USE):
            sheet.colour_words(cells(header), _GAPS)
    elif kind == d.FMEDA:
        for flag in d.FLAGS:
            sheet.offer(cells(flag), [d.YES, d.NO, d.OPEN])
            sheet.colour_words(cells(flag), {d.OPEN: "warning"})
        types, mechanisms = places[d.TYPES], places[d.MECHANISMS]
        _suggest(sheet, cells(d.TYPE), types.span(types.columns[0].key))
        for header in (d.MECHANISM, d.LATENT_MECHANISM):
            _suggest(sheet, cells(header), mechanisms.span(mechanisms.columns[0].key))
        for header in (d.PART_FIT, d.SHARE):
            sheet.colour_words(cells(header), _GAPS)
        sheet.colour_words(cells(d.STATE), _GAPS | _STATES)
        sheet.colour_words(cells(d.MODE), {d.ALL_MODES: "aside"})
        sheet.colour_words(cells(d.TYPE_FROM), {"unknown": "error"})


def _suggest(sheet: Sheet, cells: str, choices: str) -> None:
    """A drop-down list that lets the user type something else."""
    rule = {"validate": "list", "source": f"={choices}", "show_error": False}
    sheet.worksheet.data_validation(cells, rule)


def corners(span: str) -> list[int]:
    return [number for cell in span.split(":") for number in xl_cell_to_rowcol(cell)]
