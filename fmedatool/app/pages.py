"""The pieces of the two pages, from the report's templates. The browser only puts them in place."""

import hashlib
from typing import Any

from fmedatool.app.decisions import LEVELS, recorded
from fmedatool.app.inbox import Inbox, State, View
from fmedatool.app.refusal import RefusalError
from fmedatool.app.uploads import earlier_files, own_files, removable
from fmedatool.model.source import column_letters
from fmedatool.workflow.watch import views
from fmedatool.writers import changes as change_texts
from fmedatool.writers.html.pages import render

_ITEMS_LISTED, _EARLIER_LISTED, _MOST_ROWS = 200, 10, 500
_ROWS_MEASURED, _LONGEST_HEADER = 80, 19
_WORST_LAST = ("waived", "note", "warning", "error", "question", "stopped")
Record = dict[str, Any]


def piece(template: str, **values: Any) -> str:
    return render(f"app/{template}.html", **values).decode()


def home_state(inbox: Inbox, known: str) -> Record:
    table = piece("projects", outcomes=inbox.listing(), page="")
    version = _digest(table)
    parts = {} if version == known else {"projects": table}
    return {"version": version, "busy": "", "failure": inbox.failure, "parts": parts}


def project_state(inbox: Inbox, state: State, known: str) -> Record:
    """Only what it is busy with, if the browser has this version already."""
    project, view = state.project, state.view
    flags = state.is_current, state.has_outputs, state.problems
    version = _digest((state.version, *flags, project.signature(())))
    doing = inbox.watcher.doing(project.name)
    busy = "" if doing is None and state.is_current else (doing or "analysing").capitalize() + "…"
    answer = {"version": version, "busy": busy, "failure": inbox.failure, "parts": {}}
    if version == known:
        return answer
    changes = views.read_record(views.changes_file(state.folder)) if state.has_outputs else None
    values = {
        "state": state,
        "view": view,
        "levels": LEVELS,
        "most": _ITEMS_LISTED,
        "decisions": recorded(project),
        "lapsed": {own.get("lapsed") for own in view["todo"]} if view else (),
        "files": [path.name for path in own_files(project)],
        "removable": removable(project),
        "earlier": list(earlier_files(project))[:_EARLIER_LISTED],
        "changes": changes,
        "change_texts": change_texts,
    }
    names = ("verdict", "downloads", "todo", "decisions", "revision", "files")
    sheets = [_sheet_head(own) for own in view["sheets"]] if view else []
    return answer | {
        "parts": {name: piece(name, **values) for name in names},
        "view": state.version,
        "is_current": state.is_current,
        "files": values["files"],
        "takes_more": state.project.is_folder,
        "sheets": sheets,
    }


def rows_of(view: View, number: int, start: int, count: int) -> Record:
    """Each with the worst of what is said of each of its cells."""
    sheet = sheet_of(view, number)
    rows = sheet["rows"][start : start + min(count, _MOST_ROWS)]
    marks: dict[int, dict[int, str]] = {row: {} for row, _, _ in rows}
    for item in sorted(_on(view, sheet), key=lambda own: _WORST_LAST.index(own["kind"])):
        if item["cell"][0] in marks:
            marks[item["cell"][0]][item["cell"][1]] = item["kind"]
    return {"rows": [[*row, marks[row[0]]] for row in rows]}


def item_of(view: View, key: str) -> Record:
    for item in view["todo"]:
        if item["key"] == key:
            return dict(item)
    raise RefusalError("This is settled already, or has changed meanwhile.", 409)


def sheet_of(view: View, number: int) -> Record:
    if not 0 <= number < len(view["sheets"]):
        raise RefusalError("This sheet is no longer there.", 409)
    return dict(view["sheets"][number])


def table_at(sheet: Record, row: int, column: int) -> Record | None:
    """Of those that have the column, the last that starts at or above the row."""
    having = [own for own in sheet["tables"] if str(column) in own["columns"]]
    above = [own for own in having if own["first_row"] <= row]
    return max(above, key=lambda own: own["first_row"]) if above else next(iter(having), None)


def about_item(view: View, key: str) -> Record:
    """With the place of its cell in the grid, if it has one."""
    item = item_of(view, key)
    for number, sheet in enumerate(view["sheets"]):
        if item["cell"] and (sheet["file"], sheet["sheet"]) == (item["file"], item["sheet"]):
            row, column = item["cell"]
            index = min(sum(own[0] < row for own in sheet["rows"]), len(sheet["rows"]) - 1)
            return about_cell(view, number, row, column, key) | {"at": [number, index, column]}
    return {"html": piece("here", title=item["place"], items=[item], cell=None, data=view["data"])}


def about_cell(view: View, number: int, row: int, column: int, first: str = "") -> Record:
    """Row 0 stands for the whole column."""
    sheet = sheet_of(view, number)
    items = [own for own in _on(view, sheet) if own["cell"] == [row, column]]
    role, texts = next((own[1:] for own in sheet["rows"] if own[0] == row), ("", []))
    table, letters = table_at(sheet, row, column), column_letters(column)
    cell = {
        "sheet": number,
        "row": row,
        "column": column,
        "letters": letters,
        "role": role,
        "text": texts[column] if column < len(texts) else "",
        "table": table,
        "reading": table and table["columns"][str(column)],
    }
    title = f"Cell {letters}{row}" if row else f"Column {letters}"
    items.sort(key=lambda own: own["key"] != first)
    return {"html": piece("here", title=title, items=items, cell=cell, data=view["data"])}


def _on(view: View, sheet: Record) -> list[Record]:
    place = sheet["file"], sheet["sheet"]
    return [own for own in view["todo"] if own["cell"] and (own["file"], own["sheet"]) == place]


def _sheet_head(sheet: Record) -> Record:
    rows = [own for own in sheet["rows"][:_ROWS_MEASURED] if own[1] or not sheet["is_used"]]
    lengths = [
        max((_length(texts[n], role) for _, role, texts in rows if n < len(texts)), default=0)
        for n in range(sheet["width"])
    ]
    tables = [{key: own[key] for key in ("first_row", "columns")} for own in sheet["tables"]]
    head = {key: sheet[key] for key in ("file", "sheet", "is_used", "remarks")}
    return head | {"count": len(sheet["rows"]), "lengths": lengths, "tables": tables}


def _length(text: str, role: str) -> int:
    """A header is bold, but a long one must not make its column wide."""
    return min(len(text) + 3, _LONGEST_HEADER) if role == "header" else len(text) + 1


def _digest(thing: object) -> str:
    return hashlib.sha256(ascii(thing).encode()).hexdigest()[:16]
