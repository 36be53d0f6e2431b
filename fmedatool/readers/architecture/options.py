"""Read an Options sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fmedatool.model.names import fold, listed
from fmedatool.model.options import Element, Option, Purchase
from fmedatool.model.source import Source
from fmedatool.readers.architecture.expressions import listed_names
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import UNUSED_NAME
from fmedatool.readers.sheets.cells import Cells, plain_cells

_MOST_COPIES = 20


@dataclass(slots=True)
class _Draft:
    name: str
    source: Source
    given: dict[str, float] = field(default_factory=dict)
    options: dict[str, Option] = field(default_factory=dict)


def read_options(tables: Sequence[Table]) -> tuple[Element, ...]:
    drafts: dict[str, _Draft] = {}
    rows = [entry for table in tables for entry in _rows(plain_cells(table), drafts)]
    shared: dict[str, Purchase] = {}
    for cells, row, elements in rows:  # only now are all sizes known
        name = cells.text(row, "option")
        coverages = [cells.share(row, m) for m in ("coverage", "latent_coverage")]
        option = Option(name, _purchase(cells, row, elements, shared), *coverages)
        if all(cells.is_blank(row, m) for m in ("coverage", "latent_coverage", "rate")):
            cells.problem(row, "option", "needs a coverage if it is a mechanism, or else a FIT")
        if option.is_mechanism and option.coverage is None and option.purchase.fit:
            cells.table.reading.findings.add(
                UNUSED_NAME,
                cells.source(row, "rate"),
                f'"{name}" only reveals faults, so its own count as safe, like those of a '
                "second-order mechanism. This FIT is not used.",
                subject=name,
            )
        for element in elements:
            if (other := element.options.setdefault(fold(name), option)) is not option:
                place = other.purchase.source
                cells.problem(row, "option", f'"{name}" is listed for it already, at {place}')
    return tuple(
        Element(
            own.name,
            own.source,
            own.given.get("size"),
            int(own.given.get("copies", 1)),
            tuple(own.options.values()),
        )
        for own in drafts.values()
        if own.options or own.given
    )


def _rows(cells: Cells, drafts: dict[str, _Draft]) -> list[tuple[Cells, int, list[_Draft]]]:
    """Those with an option. A row without may still give an element its size."""
    found, elements, blocks = [], list[_Draft](), list[str]()
    for row in cells.table.rows:
        if _is_a_total(cells, row):
            cells.table.pass_over(row, "a total")
            continue
        source, names = cells.source(row, "block"), listed_names(cells.name(row, "block"))
        blocks, mode = [name.text for name in names] or blocks, cells.name(row, "mode")
        if names or mode:
            called = [f"{block}.{mode}" if mode else block for block in blocks]
            elements = [drafts.setdefault(fold(name), _Draft(name, source)) for name in called]
        for meaning in ("size", "copies"):
            _note(cells, row, meaning, elements)
        is_plain = all(cells.is_blank(row, m) for m in ("coverage", "latent_coverage", "rate"))
        if is_plain and (cells.is_blank(row, "cost") or cells.raw(row, "cost") in (0, "0")):
            if not cells.is_blank(row, "option"):
                cells.table.pass_over(row, "to leave an element as it is, is always a choice")
        elif not elements:
            cells.refuse(row, "block", "a block or an event")
        elif cells.raw(row, "option") is None:
            cells.refuse(row, "option", "a name")
        else:
            found.append((cells, row, elements))
    cells.table.report_concealed([cells.columns["option"]])
    return found


def _is_a_total(cells: Cells, row: int) -> bool:
    is_total = (
        fold(str(cells.raw(row, "block"))) in cells.table.reading.settings.rules.words["total"]
    )
    return is_total and cells.raw(row, "option") is None


def _note(cells: Cells, row: int, meaning: str, elements: list[_Draft]) -> None:
    given = cells.count(row, meaning)
    if given and meaning == "copies" and given.value not in range(1, _MOST_COPIES + 1):
        cells.refuse(row, meaning, f"a whole number from 1 to {_MOST_COPIES}")
    elif given and any(
        own.given.setdefault(meaning, given.value) != given.value for own in elements
    ):
        cells.problem(row, meaning, "differs from the one that this element has further up")


def _purchase(
    cells: Cells, row: int, elements: list[_Draft], shared: dict[str, Purchase]
) -> Purchase:
    mechanism, weight = cells.name(row, "shared"), cells.count(row, "weight")
    earlier = shared.get(fold(mechanism))
    if earlier and all(cells.is_blank(row, meaning) for meaning in ("cost", "rate")):
        return earlier
    purchase = Purchase(
        mechanism or f"{cells.name(row, 'option')} ({listed([e.name for e in elements], 3)})",
        _cost(cells, row, elements),
        cells.rate(row, "rate"),
        weight.value if weight else None,
        cells.source(row, "option"),
    )
    if earlier and _figures(earlier) != _figures(purchase):
        cells.problem(row, "shared", f"has another cost or FIT at {earlier.source}. Give it once")
    return shared.setdefault(fold(mechanism), purchase) if mechanism else purchase


def _figures(purchase: Purchase) -> tuple[float, float]:
    return purchase.cost, purchase.fit.value if purchase.fit else 0.0


def _cost(cells: Cells, row: int, elements: list[_Draft]) -> float:
    """A percentage is of the size of all the row's elements."""
    table, column, value = cells.table, cells.columns["cost"], cells.raw(row, "cost")
    if isinstance(value, str) and value.rstrip().endswith("%"):
        number, scale = parse_number(value.rstrip()[:-1].strip()), 0.01
    elif cost := cells.count(row, "cost"):
        is_formatted = isinstance(value, float) and table.style(row, column).is_percent
        if not is_formatted and "%" not in table.labels[column]:
            return cost.value
        number, scale = cost.value, 1.0 if is_formatted else 0.01
    else:
        if cells.is_blank(row, "cost"):
            cells.refuse(row, "cost", "a number, or a percentage of the element's size")
        return 0.0
    if number is None or not 0 <= number <= 1e9:
        cells.refuse(row, "cost", "a number or a percentage that is not negative")
    elif any("size" not in own.given for own in elements):
        cells.problem(row, "cost", "is a percentage, but the element has no Size")
    else:
        return float(f"{number * scale * sum(own.given['size'] for own in elements):.15g}")
    return 0.0
