"""Record what is decided on the page in a project's settings, and take it back.

Each change is made to the file as it is at that moment, so other tabs and hand edits lose nothing.
"""

import threading
import tomllib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from fmedatool.app.refusal import RefusalError
from fmedatool.model.decisions import Waiver
from fmedatool.model.names import tidy
from fmedatool.model.problems import InputError
from fmedatool.model.settings import ASILS
from fmedatool.model.source import Source, column_letters
from fmedatool.readers.grids.text import decode
from fmedatool.readers.settings.moved_columns import with_headers
from fmedatool.readers.settings.reader import holds_only_decisions
from fmedatool.readers.settings.sheet_settings import NOTHING
from fmedatool.workflow.discovery import read_file
from fmedatool.workflow.home import Home
from fmedatool.workflow.origin import home_of_dropped
from fmedatool.workflow.watch.inbox import Dropped
from fmedatool.writers.settings_entries import ANSWERED, READ_AS, Entry, entries_in, without
from fmedatool.writers.settings_file import Keys, leaves, with_answer, with_decisions

LEVELS: dict[str, dict[str, str | int]] = {
    "asil": {own: own for own in ASILS},
    "sil": {str(own): own for own in (1, 2, 3, 4)},
}
_TRIES = 5
_Record = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Recorded:
    key: str
    text: str
    file: Path


class Decisions:
    def __init__(self, lock: threading.Lock) -> None:
        self._lock = lock
        self._replaced: dict[tuple[Path, Keys], list[tuple[Any, Any]]] = {}
        """The values that a decision took the place of, each with its own."""

    def answer(self, project: Dropped, question: _Record, number: int, *, for_all: bool) -> None:
        home, answer = home_of_dropped(project), question["answers"][number]
        shared = answer["for_template"] if for_all else None
        remark = question["text"] + ANSWERED + answer["label"]
        self._set(
            home, home.templates if shared else home.answers, shared or answer["settings"], remark
        )

    def read_as(self, project: Dropped, table: _Record, column: int, meaning: str) -> None:
        if meaning != NOTHING and meaning not in table["choices"]:
            raise RefusalError("Pick what the column holds from the list.")
        home, letter = home_of_dropped(project), column_letters(column)
        header = table["names"].get(str(column), "")
        words = table["choices"].get(meaning, NOTHING)
        called = f'{letter} "{header}"' if header else letter
        remark = f"Column {called} of {table['key']}{READ_AS}{words}"
        change = with_headers({"read_as": {letter: meaning}}, {column: header})
        self._set(home, home.answers, {"sheets": {table["key"]: change}}, remark)

    def level(self, project: Dropped, goal: _Record, level: str) -> None:
        if level not in LEVELS[goal["setting"]]:
            raise RefusalError("Pick a level from the list.")
        home = home_of_dropped(project)
        # Goals in a file that is only for decisions would take the place of the settings.
        holding = [
            home.files.root / name
            for name, data in home.files.contents.items()
            if name.lower().endswith(".toml") and not holds_only_decisions(data)
        ]
        if holding and project.shares_settings:
            raise RefusalError(
                f"This project shares {holding[0].name} with others. Set the level there, or put "
                "the project in a folder of its own."
            )
        change = {"goals": {goal["key"]: {goal["setting"]: LEVELS[goal["setting"]][level]}}}
        self._set(home, next(iter(holding), home.decisions), change, "")

    def match(self, project: Dropped, finding: _Record) -> None:
        home, (mode, event) = home_of_dropped(project), finding["match"]
        self._set(home, home.decisions, {"matches": {mode: event}}, "")

    def waive(
        self, project: Dropped, finding: _Record, reason: str, lapsed: Collection[str]
    ) -> None:
        """It takes the place of an earlier waiver of the same, if that is among `lapsed`."""
        if finding["no_waiver"]:
            raise RefusalError(f"This finding cannot be waived. {finding['no_waiver']}")
        if not tidy(reason):
            raise RefusalError("A waiver needs a reason.")
        home = home_of_dropped(project)
        rule, goal, subject = (finding[key] for key in ("rule", "goal", "subject"))
        waiver = Waiver(rule, goal, subject, finding["key"], tidy(reason), Source(""))

        def added(text: str) -> str:
            for own in _waivers(text):
                if own.get("key") == waiver.key and own.get("reason") != waiver.reason:
                    raise RefusalError(f"It has been waived meanwhile: {own.get('reason')}", 409)
            earlier = [
                own["key"]
                for own in _waivers(text)
                if own.get("key") in lapsed
                and (own.get("rule"), own.get("goal"), own.get("subject")) == (rule, goal, subject)
            ]
            return with_decisions(text, {}, [waiver], earlier)

        self._change(home, home.decisions, added)

    def undo(self, project: Dropped, keys: list[str]) -> None:
        """A value that it replaced comes back, as long as the app has not been stopped."""
        home, found = home_of_dropped(project), [r for r in recorded(project) if r.key in keys]
        if not found:
            raise RefusalError("This decision is gone, or was changed meanwhile.", 409)
        for path in dict.fromkeys(own.file for own in found):
            self._change(home, path, partial(self._undone, path, keys))

    def _undone(self, path: Path, keys: list[str], text: str) -> str:
        text = without(with_decisions(text, {}, [], keys), [])
        for entry in (own for own in entries_in(text) if own.key in keys):
            text = without(text, list(entry.values))
            for place, value in entry.values.items():
                stack = self._replaced.get((path, place), [])
                if stack and stack[-1][1] == value:
                    text = with_answer(text, _nested(place, stack.pop()[0]), "") or text
        return text

    def _set(self, home: Home, path: Path, settings: _Record, remark: str) -> None:
        replaced: list[tuple[Keys, Any, Any]] = []

        def changed(text: str) -> str:
            present = dict(leaves(tomllib.loads(text)))
            replaced[:] = [
                (k, present[k], v) for k, v in leaves(settings) if present.get(k, v) != v
            ]
            answered = {k for own in entries_in(text) if ANSWERED in own.text for k in own.values}
            if ANSWERED in remark and any(keys in answered for keys, _, _ in replaced):
                raise RefusalError("Another answer has been recorded for this. Undo it first.", 409)
            # A comment of ours must not outlive the value that it explains.
            cleared = (
                without(text, [keys for keys, _, _ in replaced]) if replaced and remark else text
            )
            if (new := with_answer(cleared, settings, remark)) is None:
                raise RefusalError(f"This does not fit what {path.name} holds. Simplify that file.")
            return new

        self._change(home, path, changed)
        for keys, old, new in replaced:
            self._replaced.setdefault((path, keys), []).append((old, new))

    def _change(self, home: Home, path: Path, change: Callable[[str], str]) -> None:
        with self._lock:
            for _ in range(_TRIES):
                before = home.text(path, {})
                after = change(before)
                if home.text(path, {}) == before:
                    home.save({path: after})
                    return
        raise RefusalError(f"{path.name} keeps changing. Try again.", 409)


def recorded(project: Dropped) -> list[Recorded]:
    """A file that is broken has none. The project's analysis says what is wrong with it."""
    found = []
    for path in (*project.files, *project.inherited):
        if path.suffix.lower() == ".toml":
            with suppress(OSError, InputError, ValueError):
                text = decode(read_file(path), path.name)[0]
                entries = entries_in(text)
                if path in project.inherited:
                    entries = [own for own in entries if own.is_for_template]
                found += [Recorded(own.key, own.text + _scope(own), path) for own in entries]
                found += [
                    Recorded(
                        str(own.get("key")),
                        f'{own.get("rule")} of "{own.get("subject")}" is waived: '
                        f"{own.get('reason')}",
                        path,
                    )
                    for own in ([] if path in project.inherited else _waivers(text))
                ]
    return found


def _scope(entry: Entry) -> str:
    return " (for every sheet with this header, in all projects)" * entry.is_for_template


def _waivers(text: str) -> list[dict[str, Any]]:
    listed = tomllib.loads(text).get("waivers")
    return [own for own in listed if isinstance(own, dict)] if isinstance(listed, list) else []


def _nested(keys: Keys, value: Any) -> Any:
    return {keys[0]: _nested(keys[1:], value)} if keys else value
