"""Each event of a goal, as the sum of the parts' modes that cause it."""

from collections.abc import Sequence

from fmedatool.analysis.event_rates import EventRate
from fmedatool.model.modes import Mode
from fmedatool.model.results import UNDEFINED
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_FIGURES = {"rate": "fit", "single_point": "single_point_fit", "latent": "latent_fit"}


def write_events(
    sheet: Sheet, rates: Sequence[EventRate], fmeda: FmedaSheet, inputs: Inputs
) -> None:
    causes: dict[Mode, list[str]] = {}
    for own in rates:
        for part in own.event.parts:
            causes.setdefault(part, []).append(own.event.name)
    has_common_cause = any(names[1:] for names in causes.values())
    columns = [
        Column("event", "Event", width_for([own.event.name for own in rates], 18, 36)),
        Column("part", "Part", width_for([m.place for m in causes], 9, 26)),
        Column("mode", "Failure mode", width_for([mode.name for mode in causes], 14, 30)),
        Column("rate", "FIT", 11, "fit"),
        Column("stated", "FIT that the event states", 12, "fit"),
        Column("single_point", "Residual or single-point FIT", 13, "fit"),
        Column("latent", "Latent FIT", 11, "fit"),
        *([Column("others", "Also causes", 24)] if has_common_cause else []),
        Column("source", "Source", width_for([mode.source for mode in causes], 14, 34)),
    ]
    table = TableSheet(sheet, columns)
    sheet.worksheet.outline_settings(True, False)
    for own in rates:
        event, row_at = own.event, {row.source: row for row in own.rows}
        head: dict[str, Content] = {"event": event.name, "stated": own.stated_fit}
        if own.rows[0].event is None:  # with no tree, it is a row of the FMEDA itself
            head |= {key: fmeda.link(own.rows[0], key) for key in _FIGURES}
        else:
            for key, figure in _FIGURES.items():
                span = table.span(key, table.next_row + 1, table.next_row + len(event.parts))
                total = f'IF(COUNT({span})=ROWS({span}),SUM({span}),"{UNDEFINED}")'
                head[key] = Live(total, own.fit_of(figure))
        table.add(head | {"source": str(event.source)}, "bold")
        for part in event.parts:
            cells: dict[str, Content] = {"part": part.place, "mode": part.name}
            if row := row_at.get(part.source):
                cells |= {key: fmeda.link(row, key) for key in _FIGURES}
                cells["rate"] = fmeda.counted_rate(row)
            else:
                cells["rate"] = inputs.cell(part.rate, table, "rate")
            if has_common_cause:
                cells["others"] = "; ".join(name for name in causes[part] if name != event.name)
            table.add(cells | {"source": str(part.source)}, depth=1)
    table.end_table()
    if has_common_cause:
        table.remark("A mode that causes several events is shown under each. It is one failure.")
