"""The cells of one row of an Options sheet."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from fmedatool.model.names import fold, key_of, listed
from fmedatool.model.options import Option, Purchase
from fmedatool.model.source import Source
from fmedatool.readers.architecture.expressions import listed_names
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.reading import UNUSED_NAME
from fmedatool.readers.sheets.cells import Cells

_MOST_COPIES = 20


@dataclass(slots=True)
class ElementDraft:
    name: str
    source: Source
    given: dict[str, float] = field(default_factory=dict)
    options: dict[str, Option] = field(default_factory=dict)
    unguarded: tuple[str, ...] | None = None


def read_option(
    cells: Cells,
    row: int,
    elements: list[ElementDraft],
    shared: dict[str, Purchase],
    types: Collection[str],
) -> Option:
    name, findings = cells.text(row, "option"), cells.table.reading.findings
    coverage, latent = (cells.share(row, m) for m in ("coverage", "latent_coverage"))
    option = Option(name, _purchase(cells, row, elements, shared), coverage, latent)
    if option.is_mechanism:
        if option.coverage is None and option.purchase.fit:
            findings.add(
                UNUSED_NAME,
                cells.source(row, "rate"),
                f'"{name}" only reveals faults, so its own count as safe, like those of a '
                "second-order mechanism. This FIT is not used.",
                subject=name,
            )
        return option
    kind = cells.name(row, "type")
    if kind and key_of(kind) not in types:
        message = f'No component is of the type "{kind}", so this option counts by its FIT alone.'
        findings.add(UNUSED_NAME, cells.source(row, "type"), message, subject=kind)
        kind = ""
    return replace(option, type=kind, host=cells.name(row, "host"))


def note_figures(
    cells: Cells, row: int, elements: list[ElementDraft], *, is_default: bool = False
) -> None:
    """What a library says of its elements holds only where they say nothing."""
    for meaning in ("size", "copies"):
        given = cells.count(row, meaning)
        if given and meaning == "copies" and given.value not in range(1, _MOST_COPIES + 1):
            cells.refuse(row, meaning, f"a whole number from 1 to {_MOST_COPIES}")
        elif given:
            known = {own.given.setdefault(meaning, given.value) for own in elements}
            if known - {given.value} and not is_default:
                cells.problem(row, meaning, "differs from the one that this element has further up")
    if cells.raw(row, "unguarded") is not None:
        names = tuple(own.text for own in listed_names(cells.name(row, "unguarded")))
        for own in (own for own in elements if own.unguarded is None or not is_default):
            own.unguarded = (*(own.unguarded or ()), *names)


def _purchase(
    cells: Cells, row: int, elements: list[ElementDraft], shared: dict[str, Purchase]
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


def _cost(cells: Cells, row: int, elements: list[ElementDraft]) -> float:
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
