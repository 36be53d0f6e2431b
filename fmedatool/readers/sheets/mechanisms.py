"""Read a list of safety mechanisms."""

from fmedatool.model.modes import Mechanism
from fmedatool.model.names import fold
from fmedatool.model.source import Source
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.layout.table import Table
from fmedatool.readers.sheets.cells import Cells, plain_cells


def read_mechanisms(table: Table) -> list[Mechanism]:
    cells = plain_cells(table)
    long_name = "mechanism" if "mechanism" in cells.columns else "description"
    naming = [meaning for meaning in ("id", long_name) if meaning in cells.columns]
    mechanisms = []
    for row in table.rows:
        names = tuple(filter(None, (cells.name(row, meaning) for meaning in naming)))
        if names:
            mechanisms.append(_mechanism(cells, row, names, naming[0]))
        elif mechanisms and "fails_with" in cells.columns and not cells.is_blank(row, "covers"):
            mechanisms.append(_mechanism(cells, row, mechanisms[-1].names, naming[0]))
        else:
            table.pass_over(row, "no mechanism")
    table.report_concealed([cells.columns[naming[0]]])
    return mechanisms


def _mechanism(cells: Cells, row: int, names: tuple[str, ...], naming: str) -> Mechanism:
    return Mechanism(
        names,
        cells.source(row, naming),
        cells.share(row, "coverage"),
        cells.share(row, "latent_coverage"),
        _placed_text(cells, row, "covers"),
        _placed_text(cells, row, "fails_with"),
        cells.share(row, "transient_coverage"),
        _absence(cells, row),
    )


def _absence(cells: Cells, row: int) -> Source | None:
    """A status such as "planned", or a no under "Implemented?"."""
    table = cells.table
    words = table.reading.settings.rules.words
    for column in table.header.columns:
        value = table.raw(row, column.index)
        if value is None or column.meaning not in (None, "", "rationale"):
            continue
        is_no = word_in(value) in words["yes" if "negation" in column.concepts else "no"]
        status = fold(str(value)).partition("(")[0].strip()
        is_gone = status in words["not_implemented"] or status in words["withdrawn"]
        if is_gone or (is_no and "implemented" in column.concepts):
            return table.grid.source(row, column.index)
    return None


def _placed_text(cells: Cells, row: int, meaning: str) -> tuple[str, Source] | None:
    text = cells.name(row, meaning)
    return (text, cells.source(row, meaning)) if text else None
