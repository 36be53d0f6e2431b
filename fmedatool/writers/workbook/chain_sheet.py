"""A goal's Markov chain: its bounds, the likeliest sequences, and a chart over the lifetime."""

from fmedatool.model.chain import Chain
from fmedatool.model.figures import chain_bounds
from fmedatool.writers.method_notes import SEQUENCES_MEANING
from fmedatool.writers.workbook.sheet import Sheet
from fmedatool.writers.workbook.text_size import lines_needed

_WIDTHS = (14, 14, 14, 76)
_CHART_PIXELS = {"width": 520, "height": 400}
_NAVY, _GREY = "#1F3864", "#8A94A3"


def write_chain(sheet: Sheet, goal: str, chain: Chain) -> None:
    sheet.worksheet.hide_gridlines(2)
    for index, width in enumerate(_WIDTHS):
        sheet.worksheet.set_column(index, index, width)
    whole = range(len(_WIDTHS))
    sheet.put_across(1, whole, f"The Markov chain of {goal}", "heading")
    sheet.put_across(
        2, whole, f"{chain_bounds(chain)} The figures are those of this run.", "text", 2
    )
    row = _write_over_time(sheet, 4, chain) + 2
    sheet.put_across(row, whole, "The likeliest failure sequences", "heading")
    for column, header in enumerate(("Probability", "Share")):
        sheet.put(row + 1, column, header, "subheader right")
    sheet.put_across(row + 1, whole[2:], "In this order", "subheader indented")
    row += 2
    for sequence in chain.sequences:
        sheet.put(row, 0, sequence.probability, "probability ruled")
        sheet.put(row, 1, chain.share_of(sequence), "share ruled")
        text = " → ".join(sequence.steps)
        sheet.put_across(
            row, whole[2:], text, "text ruled indented", lines_needed(text, sum(_WIDTHS[2:]))
        )
        row += 1
    sheet.put_across(row, whole, SEQUENCES_MEANING, "text muted", 2)
    sheet.worksheet.set_portrait()


def _write_over_time(sheet: Sheet, top: int, chain: Chain) -> int:
    """Returns the last row."""
    for column, header in enumerate(("Hours", "Lower bound", "Upper bound")):
        sheet.put(top, column, header, "subheader right")
    for row, values in enumerate(zip(chain.hours, chain.lower, chain.upper, strict=True), top + 1):
        for column, value in enumerate(values):
            sheet.put(row, column, value, "probability ruled" if column else "count ruled")
    last = top + len(chain.hours)
    chart = sheet.book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    for column, name, colour in ((1, "Lower bound", _GREY), (2, "Upper bound", _NAVY)):
        chart.add_series(
            {
                "name": name,
                "categories": [sheet.name, top, 0, last - 1, 0],
                "values": [sheet.name, top, column, last - 1, column],
                "line": {"color": colour, "width": 1.75},
            }
        )
    chart.set_title({"name": "Probability of a violation so far", "name_font": {"size": 12}})
    chart.set_x_axis({"name": "Hours", "min": 0, "max": chain.hours[-1]})
    chart.set_y_axis({"min": 0, "num_format": "0.0E+00"})
    chart.set_legend({"position": "bottom"})
    chart.set_size(_CHART_PIXELS)
    sheet.worksheet.insert_chart(top - 1, len(_WIDTHS) - 1, chart, {"x_offset": 12})
    return last
