"""Read a list of safety mechanisms."""

from fmedatool.model.modes import Mechanism
from fmedatool.readers.tables.cells import Cells
from fmedatool.readers.tables.choice import plain_cells
from fmedatool.readers.tables.table import Table


def read_mechanisms(table: Table) -> list[Mechanism]:
    cells = plain_cells(table)
    long_name = "mechanism" if "mechanism" in cells.columns else "description"
    naming = [meaning for meaning in ("id", long_name) if meaning in cells.columns]
    mechanisms = []
    for row in table.rows:
        names = tuple(filter(None, (cells.name(row, meaning) for meaning in naming)))
        if names:
            mechanisms.append(_mechanism(cells, row, names, naming[0]))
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
        cells.text(row, "rationale"),
    )
