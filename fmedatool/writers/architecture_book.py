"""The sheets of an architecture, as a workbook to go on working in."""

from collections.abc import Sequence
from pathlib import Path

from fmedatool.model.architecture_tables import SHARES, MadeTable
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.writers.workbook.sheet import LONGEST_TEXT, open_book
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for


def write_architecture(tables: Sequence[MadeTable], title: str, path: Path) -> None:
    with open_book(path, title, is_draft=False) as book:
        for table in tables:
            columns = [_column(table, meaning, header) for meaning, header in table.headers.items()]
            sheet = TableSheet(book.add_sheet(table.name), columns)
            for row in table.rows:
                if any(isinstance(own, str) and len(own) > LONGEST_TEXT for own in row.values()):
                    name = " ".join(str(own) for own in list(row.values())[:2])[:80]
                    message = f'the causes of "{name}" are too long for a cell of Excel.'
                    raise InputError.at(Source(title), message)
                sheet.add(dict(row))
            sheet.end_table()


def _column(table: MadeTable, meaning: str, header: str) -> Column:
    texts = [value for row in table.rows if isinstance(value := row.get(meaning), str)]
    if texts:
        return Column(meaning, header, width_for(texts, 16, 80))
    return Column(meaning, header, 14, "right", "0.0##%" if meaning in SHARES else "General")
