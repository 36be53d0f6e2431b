"""Read an Options sheet."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from fmedatool.model.names import did_you_mean, fold, key_of
from fmedatool.model.options import Element, Option, Purchase
from fmedatool.readers.architecture.expressions import listed_names
from fmedatool.readers.architecture.option_rows import ElementDraft, note_figures, read_option
from fmedatool.readers.architecture.part_classes import ByClass
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import UNUSED_NAME
from fmedatool.readers.sheets.cells import Cells, plain_cells


class _Row(NamedTuple):
    cells: Cells
    number: int
    elements: list[ElementDraft]
    part_class: str = ""
    """Set for a row of a library, which has no elements of its own."""


class OptionSheets:
    """Types must be known before an architecture is read, and classes only after the modes."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._drafts: dict[str, ElementDraft] = {}
        self._rows: list[_Row] = []
        self._as_they_are: list[_Row] = []
        self._members: dict[str, dict[str, None]] = {}
        for table in tables:
            self._read(plain_cells(table))
        # Beside a FIT or a coverage, a Type may be a mere description.
        self.types = {
            cells.name(row, "type"): cells.source(row, "type")
            for cells, row, *_ in self._rows
            if cells.name(row, "type") and _is_plain(cells, row)
        }
        self.alternatives = [
            own.cells.source(own.number, "option")
            for own in self._rows
            if any(own.cells.name(own.number, meaning) for meaning in ("type", "host"))
            and not _is_mechanism(own.cells, own.number)
        ]

    def elements(self, by_class: ByClass, types: Collection[str]) -> tuple[Element, ...]:
        """`types` are the keys of those in use."""
        shared: dict[str, Purchase] = {}
        types = {*types, *map(key_of, self.types)}
        for cells, row, elements, _ in (own for own in self._rows if not own.part_class):
            option = read_option(cells, row, elements, shared, types)
            for element in elements:
                if (other := element.options.setdefault(fold(option.name), option)) is not option:
                    _refuse_repeated(cells, row, other)
        of_library: dict[tuple[str, str], Option] = {}
        for cells, row, _, part_class in (own for own in self._rows if own.part_class):
            for element in self._of_class(part_class, cells, row, by_class):
                key = fold(element.name), fold(cells.text(row, "option"))
                if key in of_library:
                    _refuse_repeated(cells, row, of_library[key])
                elif key[1] not in element.options:  # the element's own row overrides the library
                    note_figures(cells, row, [element], is_default=True)
                    option = read_option(cells, row, [element], shared, types)
                    element.options[key[1]] = of_library[key] = option
        self._add_those_as_they_are(shared, types, by_class)
        return tuple(
            Element(
                own.name,
                own.source,
                own.given.get("size"),
                int(own.given.get("copies", 1)),
                tuple(own.options.values()),
                own.unguarded,
            )
            for own in self._drafts.values()
            if own.options or own.given
        )

    def _add_those_as_they_are(
        self,
        shared: dict[str, Purchase],
        types: Collection[str],
        by_class: ByClass,
    ) -> None:
        """A row with a cost alone is the component as it is described, beside its alternatives."""
        for cells, row, named, part_class in sorted(
            self._as_they_are, key=lambda own: own.part_class
        ):
            elements = self._of_class(part_class, cells, row, by_class) if part_class else named
            is_free = cells.is_blank(row, "cost") or cells.raw(row, "cost") in (0, "0")
            if elements and all(
                any(o.is_alternative for o in e.options.values()) for e in elements
            ):
                for element in elements:
                    option = read_option(cells, row, [element], shared, types)
                    if fold(option.name) in element.options and not part_class:
                        _refuse_repeated(cells, row, element.options[fold(option.name)])
                    element.options = {fold(option.name): option} | element.options
            elif is_free:
                cells.table.pass_over(row, "to leave an element as it is, is always a choice")
            else:
                needs = "needs a coverage if it is a mechanism, or else a FIT or a Type"
                cells.problem(row, "option", needs)

    def _of_class(
        self, part_class: str, cells: Cells, row: int, by_class: ByClass
    ) -> list[ElementDraft]:
        source = cells.source(row, "option")
        of_class = by_class.for_mechanisms if _is_mechanism(cells, row) else by_class.for_parts
        assigned = {fold(name) for names in self._members.values() for name in names}
        names = [name for name in of_class.get(fold(part_class), ()) if fold(name) not in assigned]
        names += self._members.get(fold(part_class), ())
        if not names:
            hint = did_you_mean(part_class, [*self._members, *of_class])
            message = (
                f'No element is of the class "{part_class}", so this option is not used.{hint}'
            )
            cells.table.reading.findings.add(UNUSED_NAME, source, message, subject=part_class)
        return [self._drafts.setdefault(fold(name), ElementDraft(name, source)) for name in names]

    def _read(self, cells: Cells) -> None:
        """A row with no option may still give an element its size or its class."""
        elements, blocks, library = list[ElementDraft](), list[str](), ""
        has_classes = _has_classes(cells)
        for row in cells.table.rows:
            if _is_a_total(cells, row):
                cells.table.pass_over(row, "a total")
                continue
            names, mode = listed_names(cells.name(row, "block")), cells.name(row, "mode")
            part_class = cells.name(row, "part_class") if has_classes else ""
            if names or mode:
                blocks, library = [name.text for name in names] or blocks, ""
                source = cells.source(row, "block" if "block" in cells.columns else "mode")
                called = [f"{block}.{mode}" if mode else block for block in blocks]
                elements = [
                    self._drafts.setdefault(fold(n), ElementDraft(n, source)) for n in called
                ]
                if part_class:
                    self._members.setdefault(fold(part_class), {}).update(dict.fromkeys(called))
            elif part_class:
                elements, blocks, library = [], [], part_class
            note_figures(cells, row, elements)
            self._sort(_Row(cells, row, elements, library))
        cells.table.report_concealed([cells.columns["option"]])

    def _sort(self, own: _Row) -> None:
        cells, row = own[:2]
        is_free = cells.is_blank(row, "cost") or cells.raw(row, "cost") in (0, "0")
        is_plain = _is_plain(cells, row)
        if is_plain and is_free and cells.is_blank(row, "option"):
            return
        is_as_it_is = is_plain and all(cells.is_blank(row, m) for m in ("type", "host"))
        if not own.elements and not own.part_class and not (is_as_it_is and is_free):
            naming = "block" if "block" in cells.columns else "part_class"
            cells.refuse(row, naming, "a block, an event or a class")
        elif cells.raw(row, "option") is None:
            cells.refuse(row, "option", "a name")
        elif is_as_it_is:
            self._as_they_are.append(own)
        else:
            self._rows.append(own)


def _has_classes(cells: Cells) -> bool:
    """A column that is filled in beside every option, from an element's row on, describes them."""
    if "part_class" not in cells.columns or "block" not in cells.columns:
        return "part_class" in cells.columns
    rows = cells.table.rows
    is_filled = not any(cells.is_blank(row, m) for row in rows for m in ("part_class", "option"))
    return not is_filled or cells.is_blank(rows[0], "block")


def _is_plain(cells: Cells, row: int) -> bool:
    return all(cells.is_blank(row, m) for m in ("coverage", "latent_coverage", "rate"))


def _is_mechanism(cells: Cells, row: int) -> bool:
    return not all(cells.is_blank(row, m) for m in ("coverage", "latent_coverage"))


def _refuse_repeated(cells: Cells, row: int, other: Option) -> None:
    cells.problem(
        row, "option", f'"{other.name}" is listed for it already, at {other.purchase.source}'
    )


def _is_a_total(cells: Cells, row: int) -> bool:
    is_total = (
        fold(str(cells.raw(row, "block"))) in cells.table.reading.settings.rules.words["total"]
    )
    return is_total and cells.raw(row, "option") is None
