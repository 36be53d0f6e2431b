"""The ASIL that a form gives by a tick at one of several."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.phrases import LETTER_OR_DIGIT, any_of
from fmedatool.model.source import Source
from fmedatool.readers.layout.detectors.asil_text import AsilText, Level
from fmedatool.readers.layout.detectors.goal_hints import About, is_withdrawn
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.detectors.stated_asils import StatedAsil, Weight

_TICK = rf"[☒☑✓✔✅√■●◉⊠▣✗✘]|[(\[] ?[x×*] ?[)\]]|(?<!{LETTER_OR_DIGIT})[x×](?!{LETTER_OR_DIGIT})"
_BOX = r"[☐□○◯]|[(\[] ?[)\]]"
_TOKEN = re.compile(
    rf"(?P<tick>{_TICK})|(?P<box>{_BOX})"
    rf"|(?<!{LETTER_OR_DIGIT})(?:asil[ _-]?)?(?P<level>qm|[a-d])(?!{LETTER_OR_DIGIT})"
)
_LONGEST_OPTION = len("asil-b (d)")

_Cells = Mapping[int, Mapping[int, str]]


class Ticked(NamedTuple):
    asils: list[StatedAsil]
    options: set[Source]
    """The cells that offer the choice. They state no ASIL themselves."""


class TickScanner:
    def __init__(self, page: Page, ids: GoalNames) -> None:
        self._page = page
        self._ids = ids
        self._reader = AsilText(words := ids.words)
        self._demand = any_of(words["demands"], words["target_words"], words["asil_names"])
        self._yes = {*words["yes"]}
        self._no = {*words["no"], *words["nothing"], *words["either"]}
        self._found = Ticked([], set())

    def scan(self) -> Ticked:
        if not any("asil" in text.lower() for _, _, text in self._page.texts()):
            return self._found
        # A row of nothing but check boxes is not among the page's lines.
        near = sorted({row + step for row in self._page.lines for step in (0, 1)})
        rows = {row: cells for row in near if (cells := self._cells(row))}
        columns: dict[int, dict[int, str]] = {}
        for row, cells in rows.items():
            self._read_line(row, cells)
            for column, text in cells.items():
                columns.setdefault(column, {})[row] = text
        self._read_matrix(rows, is_across=True)
        self._read_matrix(columns, is_across=False)
        return self._found

    def _cells(self, row: int) -> dict[int, str]:
        """A check box is stored as true or false."""
        line = self._page.lines.get(row, {})
        cells = {c: fold(own) if isinstance(own, str) else f"{own:g}" for c, own in line.items()}
        stored = self._page.grid.rows.get(row, [])
        is_form = line or not any(isinstance(cell, str | float) for cell in stored)
        for column, cell in enumerate(stored if is_form else ()):
            if isinstance(cell, bool):
                cells[column] = "☑" if cell else "☐"
        return dict(sorted(cells.items()))

    def _read_line(self, row: int, cells: Mapping[int, str]) -> None:
        """As in "☐ ASIL C ☒ ASIL D". Where it is unclear whose a tick is, it is both's."""
        tokens = [(c, token) for c, text in cells.items() for token in _TOKEN.finditer(text)]
        levels = [(token["level"] or "").upper() for _, token in tokens]
        text = " ".join(cells.values())
        rest = _TOKEN.sub("", text)
        is_form = "asil" in text and not self._ids.goal_ids(rest)[1:]
        if not is_form or len({*levels} - {""}) <= 1:
            return
        sides = (1,) if not levels[0] else (-1,) if not levels[-1] else (-1, 1)
        for index, (column, token) in enumerate(tokens):
            is_times = token[0] in "x×" and token[0] != cells[column]
            for other in (index + side for side in sides if token["tick"] and not is_times):
                if 0 <= other < len(levels) and levels[other]:
                    source = self._page.grid.source(row, tokens[other][0])
                    weight = Weight.WEAK if self._reader.is_claim(rest) else Weight.FIRM
                    self._add(Level(levels[other]), source, [*cells.values()], weight)
                    self._found.options.update(self._page.grid.source(row, c) for c, _ in tokens)

    def _read_matrix(self, lines: _Cells, *, is_across: bool) -> None:
        """The options stand in one line, and the ticks in the lines next to it."""

        def source(line: int, place: int) -> Source:
            return self._page.grid.source(*((line, place) if is_across else (place, line)))

        for index, cells in lines.items():
            for options in self._runs(cells):
                around = [lines.get(index + step, {}) for step in (-1, 0)]
                reach = range(min(options) - 1, max(options) + 1)
                if not any("asil" in line.get(place, "") for line in around for place in reach):
                    continue
                ticked = self._ticks(lines, index, 1, options) or self._ticks(
                    lines, index, -1, options
                )
                for line, places in ticked.items():
                    texts = [text for place, text in lines[line].items() if place in reach]
                    texts = [*lines[line].values()] if is_across else texts
                    weight = self._weight(" ".join(texts), len(places), len(ticked))
                    for place in places:
                        self._add(options[place], source(line, place), texts, weight)
                    self._found.options.update(source(index, place) for place in options)

    def _runs(self, cells: Mapping[int, str]) -> Iterator[dict[int, Level]]:
        """Neighbouring cells that each hold another level, and nothing else."""
        run: dict[int, Level] = {}
        for place, text in [*cells.items(), (-1, "")]:
            found = self._reader.labelled(text) if len(text) <= _LONGEST_OPTION else []
            if len(found) == 1 and not self._ids.goal_ids(text):
                run[place] = found[0].level
                continue
            if len(run) == len({*run.values()}) > 1:
                yield run
            run = {}

    def _ticks(
        self, lines: _Cells, index: int, step: int, options: Mapping[int, Level]
    ) -> dict[int, list[int]]:
        """By line, as far as the lines hold nothing but marks at the options."""
        ticked: dict[int, list[int]] = {}
        while (index := index + step) in lines:
            marks = {place: lines[index][place] for place in options if place in lines[index]}
            ticks = [p for p, m in marks.items() if m in self._yes or re.fullmatch(_TICK, m)]
            rest = [mark for place, mark in marks.items() if place not in ticks]
            if not all(mark in self._no or re.fullmatch(_BOX, mark) for mark in rest):
                break
            # A circle with nothing else in its line is a tick.
            if not ticks and rest in (["○"], ["〇"], ["◯"], ["o"]):
                ticks = [*marks]
            # Goals that each have a level, and a "yes" beside it, offer no choice.
            if ticks and not self._are_goals(lines, options):
                ticked[index] = ticks
        return ticked

    def _are_goals(self, lines: _Cells, options: Mapping[int, Level]) -> bool:
        return any(
            all(self._ids.goal_ids(line.get(place, "")) for place in options)
            for line in lines.values()
        )

    def _weight(self, label: str, ticks: int, lines: int) -> Weight:
        """Many ticks make a legend, such as one of the methods that each ASIL needs."""
        is_asked = ticks == 1 and (lines == 1 or self._demand.search(label))
        is_firm = (is_asked or self._ids.goal_ids(label)) and not self._reader.is_claim(label)
        return Weight.FIRM if is_firm else Weight.WEAK

    def _add(self, level: Level, source: Source, texts: Sequence[str], weight: Weight) -> None:
        goals = next(filter(None, map(self._ids.goal_ids, texts)), [])
        if not is_withdrawn(self._page, source.row or 0, self._ids):
            self._found.asils.append(
                StatedAsil(level, source, About(tuple(goals), tuple(texts)), weight)
            )
