"""Report a mistake once, at the cell where it starts, with the rows it reaches and its effect."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from fmedatool.checks.audit.chain import Chain
from fmedatool.checks.audit.context import Audit
from fmedatool.checks.audit.what_if import WhatIf
from fmedatool.model.findings import Finding
from fmedatool.model.modes import Mode
from fmedatool.model.names import counted, listed
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.spreadsheet.values import Value

# What the checks of a single row or part find, where an input of theirs is wrong.
_OF_A_PART = frozenset({"distribution-sum", "block-rate-mismatch", "mode-rate-mismatch"})
_OF_A_CELL = _OF_A_PART | {
    *("suspicious-rate", "coverage-above-list", "coverage-without-mechanism"),
    *("unknown-mechanism", "contradicting-flags"),
}
_OF_THE_FORMULA = frozenset(
    {
        "result-mismatch",
        "typed-over-formula",
        "metric-mismatch",
        "total-mismatch",
        "stated-verdict",
        "ambiguous-share",
    }
)
_MAKE_A_RATE = ("rate", "block_rate", "distribution", "quantity")


class Causes:
    def __init__(self, audit: Audit, chain: Chain, what_if: WhatIf) -> None:
        self.audit = audit
        self.chain = chain
        self.what_if = what_if
        self._starts: set[Source] = set()
        self._explained: set[Source] = set()
        self._by_row: dict[Source, list[Finding]] = {}
        self.take_stock()

    def take_stock(self) -> None:
        """Note the findings so far, of which some may turn out to be consequences."""
        self._by_row = {}
        for finding in self.audit.findings:
            if not finding.consequences:
                self._by_row.setdefault(_row_of(finding.source), []).append(finding)

    def findings_at(self, source: Source) -> list[Finding]:
        own = self._by_row.get(_row_of(source), ())
        return [finding for finding in own if finding.source.column == source.column]

    def is_reported(self, source: Source) -> bool:
        return replace(source, line=None) in self._starts

    def rows_reported(self, column: Source) -> set[int | None]:
        place = (column.file, column.sheet, column.column)
        return {own.row for own in self._starts if (own.file, own.sheet, own.column) == place}

    def is_explained(self, source: Source) -> bool:
        """Whether its value comes from a cell that is reported."""
        return replace(source, line=None) in self._explained

    def report(
        self,
        rule: Rule,
        cells: Sequence[Source],
        what: str,
        advice: str,
        *,
        subject: str,
        facts: tuple[object, ...] = (),
        at: Source | None = None,
        modes: Sequence[Mode] | None = None,
        changes: Mapping[Source, Value] | None = None,
        rows: Mapping[Mode, Row] | None = None,
        lead: str = "Put right",
        if_decisive: Rule | None = None,
        consequences: Iterable[Finding] | None = None,
        explains: bool = True,
    ) -> None:
        """`cells` hold the mistake; the finding stands at the first, unless `at` is given.

        Its effect is worked out from the right values in `changes`, or from the right `rows`.
        `if_decisive` is the case that it becomes if that turns a met goal into a missed one.
        A mere doubt about a whole column `explains` nothing, or it would hide the errors there.
        """
        source, cells = at or cells[0], [replace(own, line=None) for own in cells]
        downstream = self.chain.resting_on(cells)
        modes = self.chain.modes_using(downstream) if modes is None else modes
        if changes:
            rows = self.what_if.rows_with(changes, modes)
        if rows and if_decisive and self.what_if.newly_missed(rows):
            rule = if_decisive
        effect = _reach(source, modes) + (self.what_if.sentence(rows, lead) if rows else "")
        if explains:
            self._starts.update(cells)
            self._explained |= downstream
        here = [own for own in self.findings_at(source) if own.rule in _OF_A_CELL | _OF_THE_FORMULA]
        if consequences is None:
            consequences = [*self._consequences(downstream, modes), *self._in(cells[1:])]
        else:
            here = []
        others = [own for own in dict.fromkeys(consequences) if own not in here[:1]]
        for own in (*here[:1], *others):
            if own in (listed_here := self._by_row.get(_row_of(own.source), [])):
                listed_here.remove(own)
        if here:
            message = here[0].message
            if here[0].rule != rule.name:
                message += f" {what}{effect * ('Effect:' not in message)}"
            self.audit.findings.amend(here[0], rule, message, others)
            return
        goals = {self.audit.goal(mode.table) for mode in modes} | {own.goal for own in others}
        self.audit.findings.add(
            rule,
            source,
            f"{what}{effect} {advice}",
            subject=subject,
            goal=goals.pop() if len(goals) == 1 else None,
            facts=facts,
            consequences=others,
        )

    def _in(self, cells: Iterable[Source]) -> list[Finding]:
        return [
            own for cell in cells for own in self.findings_at(cell) if own.rule in _OF_THE_FORMULA
        ]

    def _consequences(self, downstream: set[Source], modes: Sequence[Mode]) -> list[Finding]:
        found = [
            own for cell in downstream for own in self.findings_at(cell) if own.rule in _OF_A_CELL
        ]
        for mode in modes:
            makers = (mode.source_of(own) for own in _MAKE_A_RATE if own in mode.table.columns)
            if any(replace(own, line=None) in downstream for own in makers):
                found += [own for own in self._near(mode) if own.rule in _OF_A_PART]
        return sorted(found, key=lambda own: own.source.sort_key())

    def _near(self, mode: Mode) -> list[Finding]:
        """Those in any row of its part."""
        rows = self.chain.rows_of_part(mode)
        return [own for row in rows for own in self._by_row.get(_row_of(row), ())]


def and_others(cells: Sequence[Source]) -> str:
    return f" The same in {listed([own.cell for own in cells[1:]])}." * (len(cells) > 1)


def _row_of(source: Source) -> Source:
    return Source(source.file, source.sheet, source.row)


def _reach(source: Source, modes: Sequence[Mode]) -> str:
    places = sorted({_row_of(mode.source) for mode in modes}, key=Source.sort_key)
    if not places or places == [_row_of(source)]:
        return ""
    sheets = dict.fromkeys(own.sheet or own.file for own in places)
    if len(sheets) > 1:
        return f" It reaches {counted(len(places), 'row')} of {listed(list(sheets))}."
    numbers = listed([own.row for own in places], 8)
    return f" It reaches row{'s' * (len(places) > 1)} {numbers} of {next(iter(sheets))}."
