"""Analyses that must not simply be added up: old revisions, examples, variants and twins.

A name is a weak hint. It never removes a sheet by itself, and never lets one pass unasked.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from pathlib import PurePosixPath
from typing import Any

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold, listed
from fmedatool.model.questions import Answer, Question
from fmedatool.readers.layout.detectors.goal_hints import goal_in_words
from fmedatool.readers.layout.detectors.markers import Markers
from fmedatool.readers.layout.layout import Layout
from fmedatool.readers.layout.policy.deciding import Figures, Trial, summed
from fmedatool.readers.layout.sheet_finder import UNTIL_ANSWERED, Sheet
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import Reading

_MOST_EFFECTS = 200


class Versions:
    def __init__(
        self, analyses: Mapping[Sheet, tuple[Table, Layout]], reading: Reading, trial: Trial
    ) -> None:
        self._tables = {sheet: table for sheet, (table, _) in analyses.items()}
        self._layouts = {sheet: layout for sheet, (_, layout) in analyses.items()}
        self._reading = reading
        self._trial = trial
        self._markers = Markers(reading.settings.rules.words)
        self._open = list(analyses)
        self._figures: dict[Sheet, list[Figures]] = {}
        self._goals = (
            {sheet: self._goals_named(sheet) for sheet in analyses}
            if analyses and len(analyses) > 1
            else {}
        )

    def settle(self) -> None:
        if len(self._open) < 2:
            return
        marks = {sheet: self._mark(sheet) for sheet in self._open}
        for sheet, mark in marks.items():
            if mark and not self._tables[sheet].own.analysis and len(set(marks.values())) > 1:
                self._ask_about_marked(sheet, mark)
        self._settle_alike()

    def _mark(self, sheet: Sheet) -> str | None:
        grid = sheet.grid
        stem = PurePosixPath(grid.file).stem
        if word := self._markers.in_name(grid.name):
            return f'Its name says "{word}".'
        for _, _, text in self._tables[sheet].preamble():
            if (marker := self._markers.in_cell(text, may_be_all=True)) and marker.is_plain:
                return f'Its title says "{marker.word}".'
        others = [own for own in self._tables if own.grid.source() != grid.source()]
        version = self._version(sheet)
        is_odd = any(self._version(own) != version for own in others)
        if version and is_odd and not any(self._are_versions(sheet, own) for own in others):
            return f'Its name says "{version}", unlike the others.'
        if grid.hidden:
            return "It is hidden."
        return f'Its file\'s name says "{word}".' if (word := self._markers.in_name(stem)) else None

    def _version(self, sheet: Sheet) -> str:
        grid = sheet.grid
        return self._markers.version_in(f"{PurePosixPath(grid.file).stem} {grid.sheet or ''}")

    def _ask_about_marked(self, sheet: Sheet, mark: str) -> None:
        table = self._tables[sheet]
        answers = (
            Answer("No: leave it out", {"sheets": {table.key: {"skip": True}}}),
            Answer("Yes: count its rows", {"sheets": {table.key: {"analysis": True}}}),
        )
        others = [own for own in self._open if own is not sheet and self._share_a_goal(own, sheet)]
        flatters = bool(others) and (
            not self._of([sheet])
            or summed(self._of([*others, sheet])).shortfall < summed(self._of(others)).shortfall
        )
        self._ask(
            f'Is "{table.name}" part of the analysis? {mark}', sheet, answers, answers[not flatters]
        )
        self._open.remove(sheet)
        if flatters:
            sheet.leave_out(UNTIL_ANSWERED)

    def _settle_alike(self) -> None:
        modes = {sheet: self._modes(sheet) for sheet in self._open}
        group_of = {sheet: [sheet] for sheet in self._open}
        for first, second in combinations(self._open, 2):
            if not self._share_a_goal(first, second) or self._are_told_apart(first, second):
                continue
            common = len(modes[first] & modes[second])
            is_twin = 2 * common > min(len(modes[first]), len(modes[second]))
            is_counted = self._tables[first].own.analysis and self._tables[second].own.analysis
            if is_twin or (self._are_versions(first, second) and not is_counted):
                if group_of[first] is not group_of[second]:
                    group_of[first] += group_of[second]
                    group_of |= dict.fromkeys(group_of[second], group_of[first])
            elif self._are_units(first, second, common):
                for sheet in (first, second):
                    table = self._tables[sheet]
                    table.own = replace(table.own, hardware_unit=self._name(sheet))
        for group in {id(own): own for own in group_of.values() if len(own) > 1}.values():
            self._ask_about_alike(group)

    def _ask_about_alike(self, group: list[Sheet]) -> None:
        def for_each(change: Mapping[Sheet, Mapping[str, Any]]) -> dict[str, Any]:
            return {"sheets": {self._tables[sheet].key: own for sheet, own in change.items()}}

        names = {sheet: self._name(sheet) for sheet in group}
        alone = {
            sheet: Answer(
                f'Only "{names[sheet]}" counts',
                for_each({s: {"skip": True} for s in group if s is not sheet}),
            )
            for sheet in group
        }
        units = Answer(
            "They are separate hardware: add them up",
            for_each({s: {"hardware_unit": names[s]} for s in group}),
        )
        goals = Answer(
            "Each is for a goal of its own", for_each({s: {"goal": names[s]} for s in group})
        )
        may_be_goals = (
            not any(self._goals[sheet] for sheet in group) and not self._reading.settings.goals
        )
        apart = [goals, units] if may_be_goals else [units]
        are_versions = self._are_versions(group[0], group[1])
        answers = (*reversed(alone.values()), *apart) if are_versions else (*apart, *alone.values())
        worst = max(group, key=lambda sheet: summed(self._of([sheet])).shortfall)
        why = "look like versions of one analysis" if are_versions else "hold the same modes"
        quoted = listed([f'"{name}"' for name in names.values()])
        self._ask(f"{quoted} {why}. How do they count?", group[0], answers, alone[worst])
        for sheet in group:
            if sheet is not worst:
                sheet.leave_out(UNTIL_ANSWERED)

    def _ask(self, text: str, sheet: Sheet, answers: tuple[Answer, ...], assumed: Answer) -> None:
        table = self._tables[sheet]
        source = table.header_source(min(table.labels))
        # Which sheets count comes before how each is read.
        self._reading.questions.insert(0, Question(text, source, answers, assumed.label))

    def _are_told_apart(self, first: Sheet, second: Sheet) -> bool:
        ours, theirs = self._tables[first], self._tables[second]
        kinds = [
            {view.is_transient for view in self._layouts[own].views} for own in (first, second)
        ]
        is_same_key = ours.key == theirs.key
        units = (ours.own.hardware_unit, theirs.own.hardware_unit)
        return (
            kinds[0].isdisjoint(kinds[1])
            or is_same_key
            or (any(units) and units[0] != units[1])
            or bool(ours.own.goal and theirs.own.goal)
            or self._stand_for_other_parts(first, second)
        )

    @cached_property
    def _own_fmedas(self) -> set[str]:
        return {
            fold(str(value))
            for sheet, layout in self._layouts.items()
            for column in layout.views[0].ranked.get("own_fmeda", ())
            for value in self._tables[sheet].content(column)
        }

    def _stand_for_other_parts(self, first: Sheet, second: Sheet) -> bool:
        """Each is named as the own FMEDA of a row, by a name that the other does not have."""
        ours, theirs = (
            self._own_fmedas
            & set(map(fold, (own.grid.name, str(own.grid.source()), path.name, path.stem)))
            for own in (first, second)
            for path in [PurePosixPath(own.grid.file)]
        )
        return bool(ours - theirs and theirs - ours)

    def _are_versions(self, first: Sheet, second: Sheet) -> bool:
        names = [
            own.grid.name
            if first.grid.file == second.grid.file
            else f"{PurePosixPath(own.grid.file).stem} {own.grid.sheet or ''}"
            for own in (first, second)
        ]
        bare = [self._markers.without_version(name) for name in names]
        is_same_sheet = (first.grid.file, first.grid.sheet) == (second.grid.file, second.grid.sheet)
        return bare[0] == bare[1] and not is_same_sheet

    def _are_units(self, first: Sheet, second: Sheet, common: int) -> bool:
        """Each has a total of its own, or is about one component that no column names."""
        layouts = [self._layouts[first], self._layouts[second]]
        is_nameless = all("block" not in layout.views[0].ranked for layout in layouts)
        return (is_nameless and not self._tables[first].number) or (
            common > 0 and all(layout.rows.totals for layout in layouts)
        )

    def _share_a_goal(self, first: Sheet, second: Sheet) -> bool:
        ours, theirs = self._goals[first], self._goals[second]
        return not ours or not theirs or not ours.isdisjoint(theirs)

    def _goals_named(self, sheet: Sheet) -> set[str]:
        table, views = self._tables[sheet], self._layouts[sheet].views
        settings = self._reading.settings
        if named := {own for own in (table.own.goal, *(view.goal for view in views)) if own}:
            return named
        names = GoalNames([goal.name for goal in settings.goals], settings.rules.words)
        effects = [
            str(v)
            for c in views[0].ranked.get("effect", ())
            for v in table.content(c)[:_MOST_EFFECTS]
        ]
        for texts in ([table.grid.name], [text for _, _, text in table.preamble()], effects):
            if named := {
                g for text in texts for g in names.goal_ids(text) or names.mentioned_in(text)
            }:
                return named
        return set(filter(None, [goal_in_words(table, settings.rules.words["goal_prefixes"])]))

    def _modes(self, sheet: Sheet) -> set[tuple[object, ...]]:
        """With no block to go by, only the rates tell one component's "open" from another's."""
        table, layout = self._tables[sheet], self._layouts[sheet]
        ranked, rows = layout.views[0].ranked, layout.rows.modes
        blocks = sorted(ranked.get("block", ())) or ranked.get("rate", ranked.get("block_rate", ()))
        columns = []
        for column in (*blocks, *ranked.get("mode", ())):
            values, above = table.column(column, rows), None
            columns.append([above := above if value is None else value for value in values])
        name = fold(table.name) if table.is_named_after_mode else ""
        return {(name, *own) for own in zip(*columns, strict=True)}

    def _name(self, sheet: Sheet) -> str:
        name = self._tables[sheet].name
        is_shared = sum(table.name == name for table in self._tables.values()) > 1
        return self._tables[sheet].key if is_shared else name

    def _of(self, sheets: list[Sheet]) -> list[Figures]:
        for sheet in sheets:
            if sheet not in self._figures:
                self._figures[sheet] = self._trial(self._tables[sheet], self._layouts[sheet]) or []
        return [figures for sheet in sheets for figures in self._figures[sheet]]
