"""A summary by block or by unit may hold parts that no analysis has, or count a unit often."""

import math
from collections.abc import Callable, Iterable, Sequence

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold, listed
from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.layout.detectors.row_signs import TotalLabels
from fmedatool.readers.layout.meanings import ANY_RATE
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import METRICS
from fmedatool.readers.reading import PASSED_OVER

_ROUNDING = 0.02
_MOST_ROWS = 200
_OF_RESULTS = METRICS | {"single_point", "residual", "latent"}


def check_summary(
    summary: Table, analyses: Sequence[Table], totals: Callable[[], Iterable[float]]
) -> None:
    """`totals` gives the analyses' failure rates, which takes a reading of them."""
    columns = summary.header.columns
    rate = next((c.index for m in ANY_RATE for c in columns if c.meaning == m), None)
    has_results = any(c.concepts & _OF_RESULTS for c in columns)
    if rate is None or len(summary.rows) > _MOST_ROWS:
        return
    rates = _rates_by_row(summary, rate)
    naming = min(summary.labels)
    names = {row: str(summary.raw(row, naming)) for row in rates}
    units = {fold(name): table for table in analyses for name in (table.name, table.grid.name)}
    for column in (c.index for c in columns if c.meaning == "quantity"):
        for row, name in names.items():
            count, unit = number_in(summary.raw(row, column)) or 1, units.get(fold(name))
            if count > 1 and unit is not None and unit.own.multiplier is None:
                message = (
                    f'This counts "{name}" {count:g} times, but its sheet counts once. If its '
                    f'rates are for one piece, write "Quantity" and {count:g} above its table.'
                )
                _report(summary, row, column, message, name)
    if has_results and (unknown := _in_no_analysis(names, analyses, units.keys())):
        own = list(totals())
        own.append(sum(own))
        unknown = [row for row in unknown if not _is_among(rates[row], own)]
        if unknown and not _is_among(sum(rates.values()), own):
            shown = listed([f'"{names[row]}"' for row in unknown])
            message = (
                f"No analysis has {shown}, so the {sum(rates[r] for r in unknown):g} that this "
                "table gives as a failure rate is not counted. If it belongs to the item, add its "
                'rows to an FMEDA, or call this sheet "Supplied parts" if it lists nothing else.'
            )
            _report(summary, unknown[0], naming, message, shown)


def names_in_no_analysis(summary: Table, analyses: Sequence[Table]) -> list[int]:
    """A single row is the whole, whatever it is called."""
    rate = max(summary.labels, key=lambda c: sum(bool(number_in(v)) for v in summary.content(c)))
    names = {
        row: str(summary.raw(row, min(summary.labels))) for row in _rates_by_row(summary, rate)
    }
    units = [fold(name) for table in analyses for name in (table.name, table.grid.name)]
    return _in_no_analysis(names, analyses, units) if len(names) > 1 else []


def _rates_by_row(summary: Table, rate: int) -> dict[int, float]:
    """Without the rows for totals, goals and kinds of fault."""
    vocabulary, ids = summary.header.vocabulary, GoalNames([], summary.reading.settings.rules.words)
    labels = TotalLabels(summary, vocabulary)
    return {
        row: number
        for row in summary.rows
        if (number := number_in(summary.raw(row, rate)))
        and isinstance(name := summary.raw(row, min(summary.labels)), str)
        and not (labels.has_word(name) or ids.goal_ids(name))
        and vocabulary.wording(name).concepts.isdisjoint(("permanent", "transient"))
    }


def _in_no_analysis(
    names: dict[int, str], analyses: Sequence[Table], units: Iterable[str]
) -> list[int]:
    """A name may stand in any of an analysis's first columns: as a heading, a block or a part."""
    known = set(units)
    for table in analyses:
        for column in list(table.labels)[:4]:
            known.update(fold(v) for v in table.content(column) if isinstance(v, str))
    return [row for row, name in names.items() if fold(name) not in known]


def _is_among(rate: float, totals: Iterable[float]) -> bool:
    return any(math.isclose(rate, total, rel_tol=_ROUNDING) for total in totals)


def _report(summary: Table, row: int, column: int, message: str, subject: str) -> None:
    source = summary.grid.source(row, column)
    summary.reading.findings.add(PASSED_OVER.case("parts"), source, message, subject=subject)
