"""Columns that were not understood, but look as if they could change the figures."""

from fmedatool.model.source import column_letters
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary
from fmedatool.readers.sheets.cells import read_flags
from fmedatool.readers.sheets.views import View

_LONGEST_ABBREVIATION = 4


def report_unread_columns(table: Table, view: View, vocabulary: Vocabulary) -> None:
    ranked = view.ranked
    absent = ["multi_point"] * ("multi_point" not in ranked)
    absent += ["related"] * ranked.keys().isdisjoint(("related", "unrelated"))
    can_multiply = "block_rate" in ranked and ranked.keys().isdisjoint(("rate", "quantity"))
    for index, label in table.labels.items():
        if index in table.read_as or not view.is_quantitative or table.own.columns:
            continue
        is_vague = (
            len(label) <= _LONGEST_ABBREVIATION or "factor" in vocabulary.wording(label).concepts
        )
        if absent and _holds_word_flags(table, index):
            _report(table, index, "holds flags", absent)
        elif can_multiply and is_vague and _holds_multipliers(table, index):
            _report(table, index, "may multiply the rates", ["quantity"])


def _holds_word_flags(table: Table, index: int) -> bool:
    flags = read_flags(table, index)
    return None not in flags.values() and any(isinstance(v, str) and not v.isdigit() for v in flags)


def _holds_multipliers(table: Table, index: int) -> bool:
    """Numbers other than 1, which do not merely count the rows."""
    numbers = [parse_number(v) if isinstance(v, str) else v for v in table.content(index)]
    counts_rows = len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))
    return (
        all(isinstance(n, float) for n in numbers)
        and any(n != 1 for n in numbers)
        and not counts_rows
    )


def _report(table: Table, index: int, doubt: str, meanings: list[str]) -> None:
    label = table.labels[index]
    table.reading.findings.add(
        "passed-over/column",
        table.header_source(index),
        f'"{label}" {doubt} but was not understood. If it is the {" or ".join(meanings)} column, '
        f'say so under [sheets] in fmeda.toml: columns.{meanings[0]} = "{column_letters(index)}".',
        subject=label,
    )
