"""Read a bill of materials."""

from collections.abc import Sequence

from fmedatool.model.bom import Bom
from fmedatool.model.findings import Findings
from fmedatool.model.problems import InputError
from fmedatool.model.settings import Settings
from fmedatool.model.source import Source
from fmedatool.readers.bom.files import tables_in
from fmedatool.readers.bom.merging import merged
from fmedatool.readers.bom.part_types import PartTypes
from fmedatool.readers.bom.parts import parts_of
from fmedatool.readers.bom.rows import RowReader
from fmedatool.readers.reading import Reading

_LOOKED_FOR = (
    "no bill of materials was found. Looked for a column of designators such as R1 or C2, under a "
    'header such as "Designator", "Reference" or "Part", beside others such as "Value", '
    '"Quantity" or "Footprint". If there is one, give header_row and columns.designator under '
    "[sheets] in fmeda.toml."
)


def read_bom(
    data: bytes, file: str, settings: Settings, mapping: Sequence[tuple[str, str]] = ()
) -> Bom:
    """`mapping` gives the type of a part number, a designator, a value or a prefix."""
    reading = Reading(settings, Findings(settings.rules.severities))
    types = PartTypes(mapping)
    lists = [
        parts_of(table, RowReader(table, types, reading).read(), types, reading)
        for table in tables_in(data, file, reading)
    ]
    parts = merged(lists, reading.findings)
    if not parts:
        raise InputError.at(Source(file), _LOOKED_FOR)
    types.report_unknown(parts, reading.findings)
    return Bom(Source(file), parts, reading.findings.worst_first())
