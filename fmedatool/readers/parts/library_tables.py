"""Find the tables of a library, and what each column is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from fmedatool.model import draft as d
from fmedatool.model.names import fold
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.layout.header_rows import labels_in
from fmedatool.readers.layout.vocabulary import Vocabulary

_BY_WORDS = {
    "number": r"\bmpn\b|part.?(?:no\b|num|#)|\bp/?n\b|(?:teile|artikel|sach)(?:nummer|-?nr)",
    "prefix": r"pr[eäé]fix|^(?:ref\w* )?designators?$",
    d.CONSTANTS[0]: r"^(?:constant )?a$",
    d.CONSTANTS[1]: r"^ea ?1\b",
    d.CONSTANTS[2]: r"^ea ?2\b",
    d.CONSTANTS[3]: r"ref\w*\.? ?temp|^(?:θ|t|theta) ?ref",
    d.CONSTANTS[4]: r"self.?heating|eigenerwärmung",
    "basis": r"^(?:rate |time )?basis$",
    "unit": r"^(?:rate )?(?:units?|einheit|unité)$",
    "source": r"source|quelle|origin|^(?:reference|standard|handbook|norm)$",
}
_KEYS = {"type", "name", "number", "prefix"}
_OF_AN_ANALYSIS = {"violation", "coverage"}
_LONGEST_LABEL = 60


@dataclass(slots=True)
class LibraryTable:
    grid: Grid
    header_row: int
    labels: dict[int, str]
    columns: dict[str, list[int]]
    """By meaning. Those with none are under ""."""
    title: str
    rows: list[int] = field(default_factory=list)


def library_tables(grid: Grid, vocabulary: Vocabulary) -> Iterator[LibraryTable]:
    """Tables may stand below one another, or side by side with an empty column between."""
    tables: list[LibraryTable] = []
    above: list[str] = []
    for row in grid.rows:
        labels = labels_in(grid, row)
        is_text = len(labels) == grid.size(row) > 1
        found = list(_headed_by(grid, row, labels, vocabulary, " ".join(above))) if is_text else []
        if found:
            yield from tables
            tables, above = found, []
            continue
        above = [*above, *labels.values()] if grid.size(row) == 1 or not tables else []
        for table in tables:
            table.rows.append(row)
    yield from tables


def _headed_by(
    grid: Grid, row: int, labels: dict[int, str], vocabulary: Vocabulary, title: str
) -> Iterator[LibraryTable]:
    if any(_OF_AN_ANALYSIS & vocabulary.wording(own).concepts for own in labels.values()):
        return
    meanings = {column: _meaning(label, vocabulary) for column, label in labels.items()}
    groups: list[dict[str, list[int]]] = []
    for column, meaning in meanings.items():
        is_apart = column - 1 not in labels and meaning in _KEYS
        if not groups or (is_apart and groups[-1].keys() & _KEYS and len(groups[-1]) > 1):
            groups.append({})
        groups[-1].setdefault(meaning, []).append(column)
    for columns in groups:
        if ("name" in columns and not columns.keys() & {"type", "number"}) or (
            "name" in columns and "type" not in columns and "rate" not in columns
        ):
            columns["type"] = columns.pop("name")
        is_mapping = "type" in columns and columns.keys() & {"number", "prefix"}
        has_figures = "rate" in columns or {"mode", "share"} <= columns.keys()
        if is_mapping or (has_figures and columns.keys() & {"type", "number"}):
            yield LibraryTable(grid, row, labels, columns, title)


def _meaning(label: str, vocabulary: Vocabulary) -> str:
    if len(label) > _LONGEST_LABEL or label in (d.RATE_IN_USE, d.FACTOR, d.IN_USE, d.TAKEN_FROM):
        return ""
    for meaning, pattern in _BY_WORDS.items():
        if re.search(pattern, fold(label)):
            return meaning
    wording = vocabulary.wording(label)
    concepts, is_rate = wording.concepts, bool(wording.concepts & {"rate", "any_rate"})
    if wording.known_share < 0.5 and not is_rate:
        return ""
    if "measure" in concepts:
        return "unit"
    if "distribution" in concepts or (concepts & {"percent", "probability"} and not is_rate):
        return "share"
    if is_rate:
        return "" if "transient" in concepts else "mode_rate" if "mode" in concepts else "rate"
    if concepts & {"mode", "failure"}:
        return "mode"
    if "type" in concepts:
        return "type"
    return "name" if concepts & {"block", "name", "description"} else ""
