"""Recompute the SFF, DC, PFDavg, PFH and the rates by class that a workbook states."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fmedatool.analysis.integrity import of_rows
from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import IEC_CLASS_OF, Audit, agree, value_in
from fmedatool.checks.audit.scopes import Scope, Scopes
from fmedatool.checks.audit.stated_metrics import METRIC_MISMATCH
from fmedatool.checks.audit.totals import TOTAL_MISMATCH
from fmedatool.model import figures
from fmedatool.model.iec61508 import CLASSES, DC, PFD, PFH, SFF, VOTINGS
from fmedatool.model.integrity import Integrity
from fmedatool.model.metric import Metric
from fmedatool.model.modes import IEC_FIGURES, Mode, StatedFigure
from fmedatool.model.names import counted, fold
from fmedatool.model.quantity import PER_HOUR_PER_FIT, ZERO
from fmedatool.model.results import Goal
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

NO_EFFECT_AS_SAFE = Rule(
    "no-effect-as-safe",
    summary="A failure is classed as safe, but is said to have no effect.",
    why="In IEC 61508 a safe failure trips the function. One with no effect has no part in the "
    "SFF. The class is followed; it is an error if the verdict hangs on it.",
    file="sensor.csv",
    bad="Filter,open,10,No effect,S,,",
    good="Filter,open,10,No effect,NE,,",
)

_SHARES = {"sff": SFF, "dc": DC}
_OTHER_FORMULAS = 0.9
"""Simpler formulas than ours give a little less."""


class IntegrityAudit:
    """A figure that merely follows from rows or totals that are reported is no new mistake."""

    def __init__(
        self,
        audit: Audit,
        scopes: Scopes,
        goals: Sequence[Goal],
        claims: dict[str, dict[str, StatedFigure]],
    ) -> None:
        self._audit = audit
        self._scopes = scopes
        self._goals = {goal.name: goal for goal in goals}
        self._claims = claims
        self._wrong: dict[str | None, dict[str, float]] = {}

    def check(self, stated: Iterable[StatedFigure]) -> dict[Source, Scope]:
        """Returns what each is about."""
        stated, found = list(stated), {}
        reported = {own.source for own in self._audit.findings if own.rule == TOTAL_MISMATCH.name}
        for total in (own for own in stated if own.source in reported):
            if total.table and total.what in IEC_CLASS_OF:
                wrong = self._wrong.setdefault(self._audit.goal(total.table), {})
                wrong[IEC_CLASS_OF[total.what]] = total.stated.value
        for figure in sorted(
            (f for f in stated if f.what in IEC_FIGURES), key=lambda f: f.what not in CLASSES
        ):
            about = [(s, own) for s in self._scopes.of(figure) if (own := self._integrity(s))]
            if not about:
                continue
            scope, own = next((pair for pair in about if self._fits(figure, *pair)), about[0])
            found[figure.source] = scope
            if scope.is_whole_goal and scope.goal and figure.what in _SHARES:
                self._claims.setdefault(scope.goal, {}).setdefault(figure.what, figure)
            if not self._fits(figure, scope, own):
                self._report(figure, scope, own)
        return found

    def _integrity(self, scope: Scope) -> Integrity | None:
        goal = self._goals.get(scope.goal or "")
        if goal is None or goal.integrity is None or goal.integrity.rates is None:
            return None
        if not goal.integrity.is_native:
            return None  # its author may know which faults trip
        return goal.integrity if scope.is_whole_goal else of_rows(goal.integrity, scope.sums.rows)

    def _fits(self, figure: StatedFigure, scope: Scope, right: Integrity) -> bool:
        stated = figure.stated
        for own in self._readings(scope, right):
            if figure.what in ("pfd", "pfh"):
                least = _least(figure, own)
                if least is None or stated.value + stated.rounding >= _OTHER_FORMULAS * least:
                    return True
                continue
            value = (
                own.fit_of(figure.what)
                if figure.what in CLASSES
                else own.value_of(_SHARES[figure.what])
            )
            slack = stated.rounding + (
                0 if stated.is_formula or figure.what in _SHARES else scope.sums.rate_rounding
            )
            if value is not None and agree(stated.value, value, slack):
                return True
        return False

    def _readings(self, scope: Scope, right: Integrity) -> Iterator[Integrity]:
        """By the rows as they are, as they state it, and with the totals that are reported."""
        yield right
        if right.rates is None:
            return
        as_stated = dict(right.rates)
        for meaning, key in IEC_CLASS_OF.items():
            (theirs, ours), _ = (
                scope.sums.results(meaning, in_column=True)
                if _is_native(scope)
                else ([0.0, 0.0], 0.0)
            )
            as_stated[key] += theirs - ours
        yield replace(right, rates=as_stated)
        yield replace(right, rates=as_stated | self._wrong.get(scope.goal, {}))

    def _report(self, figure: StatedFigure, scope: Scope, right: Integrity) -> None:
        stated, rule = figure.stated, METRIC_MISMATCH
        advice = "Correct its formula." if stated.is_formula else "Replace it by a formula."
        if figure.what in CLASSES:
            rule, name, value = (
                TOTAL_MISMATCH,
                f"Total {CLASSES[figure.what]}",
                right.fit_of(figure.what),
            )
            self._wrong.setdefault(scope.goal, {})[figure.what] = stated.value
            message = f"{name} is {stated.value:.6g} FIT here, but the rows give {value:.6g} FIT."
        elif figure.what in _SHARES:
            metric = _SHARES[figure.what]
            name, value = metric.name, right.value_of(metric)
            known = (
                text
                for text, own in _mistakes(metric, right)
                if agree(stated.value, own, stated.rounding)
            )
            message = (
                f"{name} is {figures.percent(stated.value, value)} here, but the rows give "
                f"{figures.percent(value, stated.value)}.{next((f' {own}.' for own in known), '')}"
            )
        else:
            metric, scale = (PFD, 1.0) if figure.what == "pfd" else (PFH, PER_HOUR_PER_FIT)
            name, value = metric.name, _least(figure, right)
            shown = (figures.shown(metric, own * scale) for own in (stated.value, value or 0.0))
            message = "{} is {} here, but the rows give at least {}.".format(name, *shown)
            interval = right.requirement.sources.get("proof_test_hours")
            if metric is PFD and interval and interval.file != figure.source.file:
                rule, advice = (
                    METRIC_MISMATCH.case("pmhf-formula"),
                    "State the proof-test interval that it is for.",
                )
        facts = (round(stated.value, 12), value and round(value, 12))
        self._audit.findings.add(
            rule, figure.source, f"{message} {advice}", subject=name, goal=scope.goal, facts=facts
        )


def _is_native(scope: Scope) -> bool:
    return all(row.is_iec for row in scope.sums.rows)


def _least(figure: StatedFigure, own: Integrity) -> float | None:
    """With no time to repair, and perfect tests. A PFH is in FIT. None if that says nothing."""
    requirement = own.requirement
    texts = " ".join(figure.context[:3])
    named = [name for name in VOTINGS if name in texts.lower()] or [
        requirement.used("architecture")
    ]
    hours = figure.interval or requirement.given.get("proof_test_hours")
    if figure.what == "pfd" and hours is None:
        return None
    given: dict[str, Any] = {"mttr_hours": 0.0, "mrt_hours": 0.0, "proof_test_coverage": 1.0}
    given |= {"proof_test_hours": hours or 0.0, "beta": requirement.given.get("beta", 0.0)}
    best = replace(own, requirement=requirement.having(**given))
    metric, scale = (PFD, 1.0) if figure.what == "pfd" else (PFH, 1 / PER_HOUR_PER_FIT)
    values = [
        value for name in named if (value := best.probabilities(name).get(metric)) is not None
    ]
    return min(values) * scale if values else None


def _mistakes(metric: Metric, right: Integrity) -> Iterator[tuple[str, float]]:
    assert right.rates is not None
    sd, su, dd, du, idle = (right.rates[key] for key in CLASSES)
    ways = {
        "It counts the failures of no effect as safe": (
            sd + su + dd + idle,
            sd + su + dd + du + idle,
        ),
        "It has the failures of no effect in its total": (sd + su + dd, sd + su + dd + du + idle),
        "It leaves out the dangerous failures that are detected": (sd + su, sd + su + dd + du),
        "It leaves out the safe failures, and so is the DC": (dd, dd + du),
    }
    if metric is DC:
        ways = {
            "It counts the safe failures too": (sd + dd, sd + su + dd + du),
            "That is the SFF": (sd + su + dd, sd + su + dd + du),
        }
    return ((text, part / whole) for text, (part, whole) in ways.items() if whole)


def check_no_effect_rows(causes: Causes, words: Mapping[str, Any]) -> None:
    rows = causes.audit.rows
    phrases = [fold(own) for own in words["iec_no_effect"] if len(own) > 2]
    says_none = re.compile(
        rf"(?:{'|'.join(map(re.escape, phrases))})(?: on (?:the )?(?:safety )?(?:function"
        r"|output))?\W*"
    )
    found: dict[object, list[Mode]] = {}
    for mode, row in rows.items():
        if row.is_iec and row.trips.value and not row.violates and not mode.table.is_generated:
            columns = (
                c
                for c, own in mode.table.concepts.items()
                if own & {"consequence", "effect", "remark"}
            )
            texts = (value_in(mode, c) for c in columns if c in mode.table.headers)
            if any(isinstance(text, str) and says_none.fullmatch(fold(text)) for text in texts):
                found.setdefault(mode.table, []).append(mode)
    for modes in found.values():
        causes.report(
            NO_EFFECT_AS_SAFE,
            [mode.source_of("fault_class") for mode in modes],
            f'"{modes[0].full_name}" is classed as safe, but is said to have no effect'
            + (f", like {counted(len(modes) - 1, 'more row')}." if modes[1:] else "."),
            'Class it as "no effect", unless it trips the function.',
            subject=modes[0].name,
            facts=tuple(mode.full_name for mode in modes),
            modes=modes,
            rows={mode: replace(rows[mode], trips=ZERO) for mode in modes},
            if_decisive=NO_EFFECT_AS_SAFE.case("decisive"),
        )
