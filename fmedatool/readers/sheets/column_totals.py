"""Totals that stand in a table's own columns, above it, below it or between its sections."""

import re
from collections.abc import Collection, Iterator

from fmedatool.model.modes import ModeTable, StatedFigure
from fmedatool.model.names import fold
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.grid import Unreadable
from fmedatool.readers.layout.detectors.formulas import SUM
from fmedatool.readers.layout.detectors.iec_terms import iec_metric_in
from fmedatool.readers.layout.meanings import RESULTS
from fmedatool.readers.layout.vocabulary import METRICS, Vocabulary
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.number_columns import RefusedError
from fmedatool.readers.sheets.stated_results import UNREADABLE_RESULT

_PLAIN_SUM = re.compile(r"(?i)(?:SUM\(|SUBTOTAL\((?:9|109)[,;])([A-Z]+)(\d+):\1(\d+)\)")


def column_totals(
    cells: Cells,
    layout: ModeTable,
    total_rows: Collection[int],
    taken: Collection[Source],
    vocabulary: Vocabulary,
) -> Iterator[StatedFigure]:
    """`taken` holds the cells that a label has already claimed."""
    grid = cells.table.grid
    total_words = cells.table.reading.settings.rules.words["total"]
    above = [row for row in grid.rows if row < cells.table.header.first_row]
    for row in (*above, *total_rows):
        label = " ".join(
            cell for cell in grid.rows[row] if isinstance(cell, str) and not cell[0].isdigit()
        )
        concepts = vocabulary.wording(label).concepts
        says_total = any(word.strip(":") in total_words for word in fold(label).split())
        for meaning in ("rate", "block_rate", *RESULTS):
            column = cells.columns.get(meaning)
            if column is None or grid.source(row, column) in taken:
                continue
            value, formula = grid.value(row, column), grid.formula(row, column)
            text = formula.text.replace("$", "").replace(" ", "") if formula else ""
            sums_column = SUM.search(text) and f":{column_letters(column)}" in text.upper()
            is_total = sums_column or (
                concepts.isdisjoint(METRICS)
                and not iec_metric_in(label)
                and (says_total or row not in above)
            )
            if not is_total or cells.table.is_nothing(value) or grid.style(row, column).is_percent:
                continue
            try:
                stated = cells.result(row, meaning)
            except RefusedError:
                if isinstance(value, Unreadable) and not value.is_uncalculated:
                    message = f"This total is {value.shown} and no number. Repair its formula."
                    findings = cells.table.reading.findings
                    findings.add(
                        UNREADABLE_RESULT, grid.source(row, column), message, subject=label
                    )
                continue
            plain_sum = _PLAIN_SUM.fullmatch(text) if formula and formula.row == row else None
            yield StatedFigure(
                "rate" if meaning == "block_rate" else meaning,
                stated,
                grid.source(row, column),
                concepts,
                layout,
                (label,),
                range(int(plain_sum[2]), int(plain_sum[3]) + 1) if plain_sum else None,
            )
