"""Read a list of safety mechanisms."""

from fmedatool.model.modes import Mechanism
from fmedatool.model.names import fold
from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source
from fmedatool.readers.layout.table import Table
from fmedatool.readers.sheets.cells import Cells
from fmedatool.readers.sheets.choice import plain_cells

_LEVELS = {"low": 0.6, "medium": 0.9, "high": 0.99}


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
        coverage_in(cells, row, "coverage"),
        coverage_in(cells, row, "latent_coverage"),
        _placed_text(cells, row, "covers"),
        _placed_text(cells, row, "fails_with"),
    )


def _placed_text(cells: Cells, row: int, meaning: str) -> tuple[str, Source] | None:
    text = cells.name(row, meaning)
    return (text, cells.source(row, meaning)) if text else None


def coverage_in(cells: Cells, row: int, meaning: str) -> Quantity | None:
    words = cells.table.reading.settings.rules.words
    for level, share in _LEVELS.items():
        if fold(str(cells.raw(row, meaning))) in words[f"coverage_{level}"]:
            cells.table.remark("low, medium and high are read as 60 %, 90 % and 99 %")
            return Quantity(share, cells.source(row, meaning))
    return cells.share(row, meaning)
