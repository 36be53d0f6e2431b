"""The open questions, each with a drop-down list of its answers."""

from collections.abc import Mapping, Sequence

from fmedatool.model.decisions import EVERY_SHEET, SCOPES, THIS_WORKBOOK, Pick
from fmedatool.model.questions import Question
from fmedatool.model.source import column_letters
from fmedatool.writers.question_texts import answer_lines
from fmedatool.writers.workbook.sheet import Content, Sheet, Typed
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_HOW_TO = (
    'Click a yellow cell, and pick from its list. Save, run "fmedatool accept" on this workbook, '
    f'and run the analysis again. With "{EVERY_SHEET}", later workbooks from the same template '
    "are not asked."
)
_AS_TEXT = "@"  # or Excel would take an answer such as "90 %" for a number


def write_questions(sheet: Sheet, questions: Sequence[Question], picks: Mapping[str, Pick]) -> None:
    """`picks` holds, by question, what was chosen in an earlier workbook but not yet accepted."""
    shown = [
        Column("number", "No.", 6, "flag"),
        Column("where", "Where", width_for([question.source for question in questions], 16, 30)),
        Column("text", "Question", 46),
        Column("answers", "Possible answers", 46),
        Column("answer", "Your answer", 36, "text", _AS_TEXT),
        Column("scope", "Applies to", 29),
    ]
    table = TableSheet(sheet, [*shown, Column("key", "Key", 15, "muted", is_hidden=True)])
    # A list that is typed into a rule can hold no comma, and no more than 255 characters.
    first = len(table.columns)
    most = max(len(question.answers) for question in questions)
    sheet.worksheet.set_column(first, first + most - 1, 15, None, {"hidden": True})
    for number, question in enumerate(questions, start=1):
        pick = picks.get(question.key)
        cells: dict[str, Content] = {
            "number": number,
            "where": str(question.source),
            "text": question.text,
            "answers": "\n".join(answer_lines(question)),
            "answer": Typed(pick.answer if pick else None),
            "scope": THIS_WORKBOOK,
            "key": question.key,
        }
        if any(answer.for_template is not None for answer in question.answers):
            cells["scope"] = Typed(pick.scope if pick and pick.scope else THIS_WORKBOOK)
            _offer(table, "scope", list(SCOPES))
        row, last = table.next_row, first + len(question.answers) - 1
        _offer(table, "answer", f"=${column_letters(first)}${row}:${column_letters(last)}${row}")
        table.add(cells, "box")
        for column, answer in enumerate(question.answers, start=first):
            sheet.put(row, column, answer.label)
    table.next_row += 1
    table.remark(_HOW_TO)


def _offer(table: TableSheet, key: str, choices: str | list[str]) -> None:
    """Put a drop-down list on a cell of the next row."""
    table.sheet.offer(f"{table.letter[key]}{table.next_row}", choices)
