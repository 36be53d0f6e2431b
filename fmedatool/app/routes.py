"""What the server answers. A change goes into the inbox's files, and the watcher does the rest."""

import io
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, redirect, request, send_file, url_for
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from fmedatool.app import pages
from fmedatool.app.inbox import Inbox, State, View
from fmedatool.app.refusal import RefusalError
from fmedatool.app.uploads import Upload, too_large
from fmedatool.model import limits
from fmedatool.model.problems import InputError
from fmedatool.shipped import launcher, shipped_folder
from fmedatool.workflow.new_project import sample_names
from fmedatool.workflow.outputs import REPORT

_ASSETS = {"page.css": "page.css"} | {
    name: f"app/{name}" for name in ("app.css", "server.js", "home.js", "project.js", "grid.js")
}
_TYPES = {"css": "text/css", "js": "text/javascript"}
_REPORT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:"
)
_ENVELOPE_BYTES = 100_000
_Answer = dict[str, Any]


def web_app(inbox: Inbox, quit_app: Callable[[], None]) -> Flask:
    app = Flask("fmedatool", static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES + _ENVELOPE_BYTES
    app.register_error_handler(Exception, _plainly)
    _add_home(app, inbox, quit_app)
    _add_project(app, inbox)
    _add_changes(app, inbox)
    return app


def _add_home(app: Flask, inbox: Inbox, quit_app: Callable[[], None]) -> None:
    @app.get("/")
    def start() -> Any:
        return redirect(url_for("home"))

    @app.get("/projects/")
    def home() -> str:
        return _page(
            "home", "fmedatool", samples=sample_names(), folder=inbox.folder, launcher=launcher()
        )

    @app.get("/assets/<name>")
    def asset(name: str) -> Response:
        if name not in _ASSETS:
            raise RefusalError("There is no such file.", 404)
        content = (shipped_folder("templates") / "report" / _ASSETS[name]).read_bytes()
        return Response(content, mimetype=_TYPES[name.rpartition(".")[2]])

    @app.get("/projects/state")
    def home_state() -> _Answer:
        return pages.home_state(inbox, request.args.get("known", ""))

    def opened(name: str) -> _Answer:
        inbox.watcher.hurry(name)
        return {"open": f"./{quote(name)}/"}

    @app.post("/projects/drop")
    def new_project() -> _Answer:
        return opened(inbox.uploads.new_project(_uploads()))

    @app.post("/projects/sample")
    def sample() -> _Answer:
        return opened(inbox.uploads.sample(request.form["name"]))

    @app.post("/projects/quit")
    def quit_() -> _Answer:
        quit_app()
        return {"ended": True}


def _add_project(app: Flask, inbox: Inbox) -> None:
    @app.get("/projects/<name>/")
    def project(name: str) -> str:
        return _page("project", inbox.state(name).project.name)

    @app.get("/projects/<name>/state")
    def project_state(name: str) -> _Answer:
        return pages.project_state(inbox, inbox.state(name), request.args.get("known", ""))

    @app.get("/projects/<name>/rows")
    def rows(name: str) -> _Answer:
        return pages.rows_of(_view(inbox.state(name)), *map(_number, ("sheet", "start", "count")))

    @app.get("/projects/<name>/here")
    def here(name: str) -> _Answer:
        view = _view(inbox.state(name))
        if "key" in request.args:
            is_there = any(own["key"] == request.args["key"] for own in view["todo"])
            return pages.about_item(view, request.args["key"]) if is_there else {"html": ""}
        return pages.about_cell(view, _number("sheet"), _number("row"), _number("column"))

    @app.get("/projects/<name>/files/<path:output>")
    def download(name: str, output: str) -> Response:
        state = inbox.state(name)
        if not state.has_outputs:
            raise RefusalError("The outputs are not up to date yet. Try again in a moment.", 409)
        if (path := state.outputs().get(output)) is None:
            raise RefusalError("The project has no such output.", 404)
        is_shown = output == REPORT and "save" not in request.args
        # From memory, since Windows cannot replace a file that is being sent.
        content = io.BytesIO(path.read_bytes())
        response = send_file(content, as_attachment=not is_shown, download_name=path.name)
        response.headers["Content-Security-Policy"] = _REPORT_POLICY
        response.headers["Cache-Control"] = "no-store"
        return response


def _add_changes(app: Flask, inbox: Inbox) -> None:
    decisions, uploads = inbox.decisions, inbox.uploads

    def answer(state: State) -> None:
        question = pages.item_of(_view_of_these_files(state), request.form["key"])
        if (number := _number("answer")) >= len(question.get("answers", ())):
            raise RefusalError("Pick one of the question's answers.")
        decisions.answer(state.project, question, number, for_all="for_all" in request.form)

    def column(state: State) -> None:
        sheet, index = (
            pages.sheet_of(_view_of_these_files(state), _number("sheet")),
            _number("column"),
        )
        table = next((own for own in sheet["tables"] if own["key"] == request.form["table"]), None)
        if table is None or str(index) not in table["columns"]:
            raise RefusalError("This column is in no table.", 409)
        decisions.read_as(state.project, table, index, request.form["meaning"])

    def level(state: State) -> None:
        goal = next((g for g in _view(state)["goals"] if g["name"] == request.form["goal"]), None)
        if goal is None:
            raise RefusalError("The project no longer has this goal.", 409)
        decisions.level(state.project, goal, request.form["level"])

    def finding(state: State, needs: str) -> dict[str, Any]:
        item = pages.item_of(_view(state), request.form["key"])
        if not item.get(needs):
            raise RefusalError("That cannot be done with this finding.")
        return item

    def waive(state: State) -> None:
        lapsed = [own["lapsed"] for own in _view(state)["todo"] if own.get("lapsed")]
        decisions.waive(state.project, finding(state, "rule"), request.form["reason"], lapsed)

    changes: dict[str, Callable[[State], None]] = {
        "answer": answer,
        "column": column,
        "level": level,
        "match": lambda own: decisions.match(own.project, finding(own, "match")),
        "waive": waive,
        "undo": lambda own: decisions.undo(own.project, request.form.getlist("key")),
        "drop": lambda own: uploads.add(own.project, _uploads()),
        "remove": lambda own: uploads.remove(own.project, request.form["name"]),
        "restore": lambda own: uploads.restore(own.project, request.form["name"]),
    }

    @app.post(f"/projects/<name>/<any({','.join(changes)}):change>")
    def changed(name: str, change: str) -> _Answer:
        changes[change](inbox.state(name))
        inbox.watcher.hurry(name)
        return {}


def _page(template: str, title: str, **values: Any) -> str:
    return pages.piece(
        template, title=title, root=request.script_root, limit=limits.FILE_BYTES, **values
    )


def _view(state: State) -> View:
    if state.view is None:
        raise RefusalError("The project has not been analysed yet.", 409)
    return state.view


def _view_of_these_files(state: State) -> View:
    """What was clicked on the page of another revision may be about other columns."""
    if (
        _view(state)["data"] != state.project.data_digest()
        or request.form["data"] != _view(state)["data"]
    ):
        raise RefusalError("The workbook has changed meanwhile. Look again, and repeat this.", 409)
    return _view(state)


def _number(name: str) -> int:
    text = request.values[name]
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise RefusalError(f'"{name}" must be a whole number.')
    return int(text)


def _uploads() -> list[Upload]:
    files, replaced = request.files.getlist("file"), request.form.getlist("replaces")
    if not files:
        raise RefusalError("No file came with this.")
    replaced += [""] * (len(files) - len(replaced))
    return [
        Upload(f.filename or "", f.stream, old) for f, old in zip(files, replaced, strict=False)
    ]


def _plainly(error: Exception) -> Response:
    """Always as plain text, so that a name in it is never taken for a page."""
    if isinstance(error, RequestEntityTooLarge):
        error = too_large("What was dropped")
    if isinstance(error, RefusalError):
        text, status = str(error), error.status
    elif isinstance(error, InputError):
        text, status = "\n".join(map(str, error.problems)), 400
    elif isinstance(error, HTTPException):
        text, status = f"{error.name}.", error.code or 400
    elif isinstance(error, OSError):
        text, status = f"The inbox cannot be read or written ({error.strerror or error}).", 503
    else:
        text, status = f"fmedatool failed here ({type(error).__name__}: {error}).", 500
    return Response(text.encode("utf-8", "replace"), status, mimetype="text/plain")
