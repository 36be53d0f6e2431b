"""From a table's entries to its parts."""

from fmedatool.model.bom import BomPart
from fmedatool.readers.bom.not_fitted import Fitting
from fmedatool.readers.bom.part_types import PartTypes, Texts
from fmedatool.readers.bom.quantities import Count, check_quantities
from fmedatool.readers.bom.rows import Entry
from fmedatool.readers.bom.tables import BomTable, text_in
from fmedatool.readers.reading import Reading

_VALUE = ("value", "comment", "name")
_OTHER = ("device", "name", "comment", "part_number", "order_number")


def parts_of(
    table: BomTable, entries: list[Entry], types: PartTypes, reading: Reading
) -> list[BomPart]:
    words = reading.settings.rules.words
    fitting = Fitting(table, words, reading.findings)
    nothing = {*words["nothing"], "~", ""}
    # Altium's "Comment" is the value. Beside a "Value", it is a remark.
    value = next(filter(table.columns_for, _VALUE), "value")
    groups = ((value,), ("description",), ("footprint",), ("part_number",), ("part_type",), _OTHER)
    columns = [table.columns_for(*meanings) for meanings in groups]
    parts, counts = [], []
    for entry in entries:
        values, descriptions, footprints, numbers, stated, others = (
            {c: text for c in own if (text := text_in(entry.value(c))).lower() not in nothing}
            for own in columns
        )
        texts = Texts(
            value=next(iter(values.values()), ""),
            description=" ".join(descriptions.values()),
            footprint=next(iter(footprints.values()), ""),
            part_number=next(iter(numbers.values()), ""),
            stated_type=next(iter(stated.values()), ""),
            others=tuple(others.values()),
        )
        names = [name for name, _ in entry.names]
        quantity = entry.quantity_column, entry.quantity
        is_fitted = not entry.is_under_banner and fitting.is_fitted(
            entry.row, entry.cells, names, quantity
        )
        stated_type = next(
            ((text, table.grid.source(entry.row, c)) for c, text in stated.items()), None
        )
        for name, source in entry.names:
            typed = types.of(name, texts)
            is_marked = name in entry.remarks and fitting.phrases.is_banner(entry.remarks[name])
            parts.append(
                BomPart(
                    name,
                    source,
                    is_fitted and not is_marked,
                    texts.value,
                    texts.description,
                    texts.footprint,
                    texts.part_number,
                    stated_type,
                    typed.type,
                    typed.by,
                    typed.is_board_feature,
                )
            )
        if (column := entry.quantity_column) is not None:
            text = text_in(entry.value(column))
            if text.lower() not in nothing:
                counts.append(
                    Count(
                        table.grid.source(entry.row, column), text, entry.quantity, names, is_fitted
                    )
                )
    check_quantities(counts, reading.findings)
    return parts
