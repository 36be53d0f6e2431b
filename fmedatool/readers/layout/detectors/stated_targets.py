"""The targets for SPFM, LFM and PMHF that a workbook states."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.phrases import LETTER_OR_DIGIT, any_of
from fmedatool.model.quantity import shift_decimal
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.asil_text import AsilText
from fmedatool.readers.layout.detectors.goal_hints import About, GoalsAbove, without_asil
from fmedatool.readers.layout.detectors.page import Page, distinct_rows
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary, metrics_in

OWN_ASIL = "its ASIL"
OWN_TARGET = "its target"
_LOWEST_SHARE = 0.5
"""A smaller share beside the word "target" is a margin or a contribution."""
_HIGHEST_PER_HOUR = 1e-4
"""A PMHF below this is per hour, whatever its label says."""
_KNOWN_IN_A_LABEL = 0.5
_KNOWN_IN_A_HEADING = 0.75
_MAY_NAME_A_METRIC = re.compile(r"(?i)fm(?!e)|pmhf|m[eé]tri|m[_ ](?:spf|lf|mpf)|[^\0-\u2e7f]")
_POWER_OF_TEN = re.compile(
    r"(?:(\d+(?:[.,]\d+)?) ?[x×*·] ?|(?<![\d.,]))10 ?\^?\(?(-\d\d?)\)?(?!\d)"
)
FIGURE = re.compile(
    rf"(?<!{LETTER_OR_DIGIT})(?<![.,]\d)(?P<number>\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)(?!\d)"
    r" ?(?P<unit>%|fits?(?![a-z])|(?:1 ?)?/ ?h(?:ours?|r)?|per h(?:our)?|h ?\^?-1)?"
)
_AT_LEAST = re.compile(r"(?:>=?|=>|[≥≧⩾])[ (]*$")
_AT_MOST = re.compile(r"(?:<=?|=<|[≤≦⩽])[ (]*$")
_ONLY_SIGNS = re.compile(r"[<>=≤≥≦≧⩽⩾() ]*")


class Role(Enum):
    TARGET = auto()
    RESULT = auto()
    MARGIN = auto()


@dataclass(frozen=True, slots=True)
class StatedTarget:
    metric: str
    value: float
    """A share, or FIT."""
    source: Source
    about: About
    for_asil: str | None = None
    """Set where it is given for an ASIL, and not for a goal."""
    item: str = ""
    """The label that tells it from the other targets of its table, if it names no goal."""
    share_of: str | None = None
    """Set where `value` is a share of a PMHF target: an ASIL, `OWN_ASIL` or `OWN_TARGET`."""


class TargetScanner:
    def __init__(self, page: Page, ids: GoalNames, vocabulary: Vocabulary) -> None:
        self._page = page
        self._ids = ids
        self._vocabulary = vocabulary
        self._asils = AsilText(words := ids.words)
        self._goal = any_of(
            {*words["goal_prefixes"], *words["goal_nouns"]} - {*words["target_words"]}
        )
        self._target = any_of(words["target_words"])
        self._demand = any_of(words["demands"])
        self._result = any_of(words["result_words"])
        self._margin = any_of(words["margin_words"])
        self._roles: dict[tuple[str, float], Role | None] = {}

    def scan(self) -> list[StatedTarget]:
        page = self._page
        if not any(self.metric(text) or _has_metric(text) for _, _, text in page.texts()):
            return []
        found, implied = list[StatedTarget](), list[StatedTarget]()
        section = page.grid.name
        for row, line in page.lines.items():
            for column, cell in line.items():
                if page.label(row, column):
                    found += self._inline(row, column, str(cell), section)
                elif target := self._in_cell(row, column, cell):
                    found.append(target)
                elif not page.grid.formula(row, column) and self._heads_targets(section):
                    implied += filter(None, [self._in_cell(row, column, cell, is_implied=True)])
            if len(line) == 1 and (text := page.label(row, next(iter(line)))):
                section = text if self.role(text) else section
        # Where a sheet of targets marks some figures as such, its other figures are results.
        marked = {target.metric for target in found if not target.for_asil}
        return self._with_goals_above(found + [t for t in implied if t.metric not in marked])

    def in_columns(
        self, table: Table, rows: list[int], effect: int | None
    ) -> Iterator[StatedTarget]:
        """A column such as "SPFM target" within the table of modes."""
        for column in table.header.columns:
            metric, index = self.metric(column.label), column.index
            if metric is None or self.role(column.label) is not Role.TARGET:
                continue
            for row in distinct_rows(table, [index, index if effect is None else effect], rows):
                cell = "" if effect is None else str(table.raw(row, effect) or "")
                goals = self._page.group_goal(row, index) or tuple(self._ids.goal_ids(cell))
                figure = FIGURE.search(numerals(str(table.raw(row, index))))
                if figure and (value := target_value(metric, figure, column.label)):
                    source = table.grid.source(row, index)
                    yield StatedTarget(
                        metric, value, source, About(goals, (cell,)), item=f"row {row}"
                    )

    def _inline(self, row: int, column: int, cell: str, section: str) -> Iterator[StatedTarget]:
        """Each number takes its metric, role and goal from the words before it."""
        text = numerals(cell)
        if not FIGURE.search(text):
            return
        places = self._ids.goal_id_places(text)
        beside = [label for _, label in self._page.labels_left(row, column)]
        # A cell that names its metric is a sentence, and what stands over it another.
        heading = self._page.heading(row, column)
        is_headed = not self.metric(cell) or len(self._page.lines[row]) > 1
        context = [own for own in (*beside[:1], heading * is_headed) if not _has_figure(own)]
        metric = next(filter(None, map(self.metric, context)), None)
        role = next(filter(None, map(self.role, context)), None)
        role = role or (Role.TARGET if self._heads_targets(section) else None)
        about, asil = self.about(row, column, [*beside, *context[-1:]])
        figures = [
            figure
            for figure in FIGURE.finditer(text)
            if not any(own.start <= figure.start() < own.end for own in places)
        ]
        start = 0
        for figure in figures:
            lead, tail = text[start : figure.start()], text[figure.end() :]
            clause = re.split(r"[,;]|\. ", lead)[-1]
            if not figure["unit"] and not self._leads_to_a_figure(clause, tail):
                continue
            start = figure.end()
            named = self.metric(clause) or self.metric(lead)
            metric = named or (metric if self._only_qualifies(clause) else None)
            if goals := self._ids.goal_ids(lead):
                about, asil = About(tuple(goals)), None
            elif not places and not any(map(self._ids.goal_ids, beside)):
                for own in self._asils.inline(lead):
                    about, asil = About(), own.level.judged_as
            role = self.role(clause, 0) or self.role(lead) or role
            if metric is None or role is Role.MARGIN or self.is_about_another(clause):
                continue
            # "99.3 % > 99 %" compares a result with its target.
            is_bound = _is_bound(metric, lead) and self.role(clause, 0) is not Role.RESULT
            last_words = re.split(r"[,;]|\. ", tail)[0].strip(" ().")
            is_target = is_bound or role is Role.TARGET or self._target.fullmatch(last_words)
            if is_target and (value := target_value(metric, figure, clause)):
                source = self._page.grid.source(row, column)
                texts = (lead, *about.texts)
                yield StatedTarget(metric, value, source, replace(about, texts=texts), asil)
                role = role if self.role(text[: figures[0].start()], 0) is role else None

    def _only_qualifies(self, clause: str) -> bool:
        """Whether these words can go on about the same metric, as "(target" and "SG2:" do."""
        is_named = self._ids.goal_ids(clause) or any(self._asils.inline(clause))
        return bool(is_named or self.role(clause, 0) or not re.search(r"[^\W\d]", clause))

    def _leads_to_a_figure(self, clause: str, tail: str) -> bool:
        """A number with no unit may be that of a clause, a table or a revision."""
        if re.match(r" ?/ ?\d+(?: [^\W\d]|$)", tail):
            return False  # a fraction
        last = "".join(clause.split()[-1:])
        is_led = bool(_ONLY_SIGNS.fullmatch(last[-1:].strip(":")) or self.metric(last))
        return (is_led or self.role(last) is Role.TARGET) and not re.match(r" ?[^\W\d]", tail)

    def is_about_another(self, clause: str) -> bool:
        """As in "SPFM: modes with coverage >= 99 %"."""
        concepts = self._vocabulary.wording(clause).concepts
        return "coverage" in concepts or ("transient" in concepts and "permanent" not in concepts)

    def _in_cell(
        self, row: int, column: int, cell: str | float, *, is_implied: bool = False
    ) -> StatedTarget | None:
        page, text = self._page, numerals(cell if isinstance(cell, str) else repr(cell))
        figure = FIGURE.search(text)
        heading, band = page.heading(row, column), page.band(row, column)
        left = [label for c, label in page.labels_left(row, column) if self._is_label(row, c)]
        named = next((index for index, label in enumerate(left) if self.metric(label)), None)
        labels = [*(left if named is None else left[: named + 1]), heading]
        metric = next(filter(None, map(self.metric, [*labels, band])), None)
        if figure is None or metric is None:
            return None
        is_further = column - 1 in page.lines[row] and not page.label(row, column - 1)
        # Under "SPFM (target 99 %)" stand results.
        roles = [None if _has_figure(label) else self.role(label) for label in labels]
        if is_further and named is not None and (not heading or roles[-1] is Role.RESULT):
            roles = roles[-1:]  # the row's label is that of its first figure
        if heading and not any(roles) and self._heads_targets(band) and len(page.lines[row]) > 1:
            roles += [Role.TARGET] if not page.grid.formula(row, column) else []
        every = [label for _, label in page.labels_left(row, column)]
        about, asil = self.about(row, column, [heading, *every])
        if not about.ids and not asil:
            about, asil = self.about(row, column, [heading, *every, band])
        is_bound = _is_bound(metric, f"{page.label(row, column - 1)} {text[: figure.start()]}")
        is_given = is_implied or is_bound or (asil is not None and self._is_legend(row, column))
        is_target = Role.TARGET in roles or (is_given and Role.RESULT not in roles)
        is_other = any(self.is_about_another(label) for label in labels)
        value = target_value(metric, figure, " ".join([*labels, band]))
        if not is_target or is_other or Role.MARGIN in roles or value is None:
            return None
        item = next((own for own in reversed(labels) if self._is_item(own)), "")
        source = page.grid.source(row, column)
        return StatedTarget(metric, value, source, about, asil, "" if about.ids or asil else item)

    def about(self, row: int, column: int, labels: list[str]) -> tuple[About, str | None]:
        goals = next(filter(None, map(self._ids.goal_ids, labels)), None)
        ids = tuple(goals or self._page.group_goal(row, column))
        return About(ids, tuple(labels)), None if ids else next(self._levels(labels), None)

    def _levels(self, labels: list[str]) -> Iterator[str]:
        for folded in map(fold, labels):
            for own in filter(None, [*self._asils.inline(folded), self._asils.alone(folded)]):
                yield own.level.judged_as

    def _is_legend(self, row: int, column: int) -> bool:
        """Whether an ASIL is all that its row or column is called, and its neighbour's another."""
        page = self._page
        if page.grid.formula(row, column):
            return False
        over = page.heading_row(row, column) or 0
        across = [page.label(over, c) for c in (column - 1, column, column + 1)]
        firsts = [page.labels_left(r, column) for r in (row - 1, row, row + 1)]
        down = [labels[-1][1] if labels else "" for labels in firsts]
        return any(
            len({*self._levels([own for own in line if len(without_asil(own)) <= len("QM")])}) > 1
            for line in (across, down)
        )

    def _is_label(self, row: int, column: int) -> bool:
        """The wording of a goal is none, though it may speak of a limit."""
        concepts = self._vocabulary.wording(self._page.heading(row, column)).concepts
        is_prose = not concepts.isdisjoint(("description", "effect", "remark"))
        return bool(self.metric(self._page.label(row, column))) or not is_prose

    def _is_item(self, label: str) -> bool:
        concepts = self._vocabulary.wording(label).concepts
        is_plain = concepts.isdisjoint(("total", "permanent", "achieved", "rate", "percent"))
        is_word = not _ONLY_SIGNS.fullmatch(label)
        return is_word and is_plain and not self.metric(label) and not self.role(label)

    def _with_goals_above(self, found: list[StatedTarget]) -> list[StatedTarget]:
        above = GoalsAbove(self._page, self._ids)
        rows: dict[str, list[int]] = {}
        for own in found:
            rows.setdefault(own.metric, []).extend([] if own.about.ids else [own.source.row or 0])
        return [
            own
            if own.about.ids or own.for_asil
            else replace(
                own, about=replace(own.about, ids=above.of(own.source.row or 0, rows[own.metric]))
            )
            for own in found
        ]

    def metric(self, text: str) -> str | None:
        if not _MAY_NAME_A_METRIC.search(text):
            return None
        concepts = self._vocabulary.wording(re.sub(r"[()\[\]]", " ", text)).concepts
        metrics = metrics_in(concepts) or re.findall("spfm|lfm|pmhf", fold(text))
        return next(iter(metrics)) if len(set(metrics)) == 1 else None

    def _heads_targets(self, text: str) -> bool:
        return not _has_figure(text) and self.role(text, _KNOWN_IN_A_HEADING) is Role.TARGET

    def role(self, label: str, known: float = _KNOWN_IN_A_LABEL) -> Role | None:
        """`known` is how much of the label must be understood for it not to be prose."""
        if (label, known) not in self._roles:
            self._roles[label, known] = self._read_role(label, known)
        return self._roles[label, known]

    def _read_role(self, label: str, known: float) -> Role | None:
        text = fold(without_asil(label))
        for place in reversed(self._ids.goal_id_places(text)):
            text = f"{text[: place.start]} {text[place.end :]}"
        text = self._goal.sub(" ", text)
        has_metric = self.metric(text) is not None
        if self._margin.search(text):
            return Role.MARGIN
        if has_metric and self._demand.search(text):
            return Role.TARGET
        if self._result.search(text):
            return Role.RESULT
        wording = self._vocabulary.wording(re.sub(r"\d", "", self._target.sub(" target ", text)))
        is_target = "target" in wording.concepts or self._target.search(text)
        return Role.TARGET if is_target and (has_metric or wording.known_share >= known) else None


def _has_metric(text: str) -> bool:
    return re.search("(?i)spfm|lfm|pmhf", text) is not None


def _has_figure(label: str) -> bool:
    return re.search(r"(?i)\d ?(?:%|fit)|[<>=:≤≥] ?\d|\de-\d+ ?/ ?h(?![\])])", label) is not None


def numerals(text: str) -> str:
    """Folded, with "1 x 10^-8" as "1e-8"."""
    return _POWER_OF_TEN.sub(lambda power: f"{power[1] or 1}e{power[2]}", fold(text))


def _is_bound(metric: str, lead: str) -> bool:
    return (_AT_MOST if metric == "pmhf" else _AT_LEAST).search(lead) is not None


def target_value(metric: str, figure: re.Match[str], label: str) -> float | None:
    """None if the number cannot be a target of this metric."""
    number, unit = parse_number(figure["number"]), figure["unit"] or ""
    if not number or (unit and (unit == "%") == (metric == "pmhf")):
        return None
    if metric == "pmhf":
        if number < _HIGHEST_PER_HOUR:
            return shift_decimal(number, 9)
        return number * (fit_per_unit(unit) or fit_per_unit(label) or 1.0)
    share = shift_decimal(number, -2) if unit or number > 1 else number
    return share if _LOWEST_SHARE <= share <= 1 else None
