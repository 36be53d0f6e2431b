"""What the metrics would be if a mistake were put right."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from fmedatool.analysis.integrity import with_rows_changed
from fmedatool.analysis.metrics import metrics_of, outcome, ratios
from fmedatool.analysis.pmhf import pmhf_from_rows
from fmedatool.checks.audit.context import Audit, GoalRows, value_in
from fmedatool.model import figures
from fmedatool.model.cell_formulas import cell_at
from fmedatool.model.iec61508 import SFF
from fmedatool.model.integrity import Integrity
from fmedatool.model.modes import Mode
from fmedatool.model.names import listed
from fmedatool.model.project import Project
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import MISSED, Goal, Metrics
from fmedatool.model.rows import Row
from fmedatool.model.source import Source
from fmedatool.spreadsheet.tracing import Tracer
from fmedatool.spreadsheet.values import FormulaError, Value, are_alike

_SHARES = {
    "coverage": "covered_share",
    "latent_coverage": "revealed_share",
    "safe_fraction": "safe_fraction",
    "violating_share": "violating_share",
}
_FLAGS = {"related": "safety_related", "violates": "violates", "multi_point": "multi_point"}
_SUMS = ("fit", "single_point_fit", "latent_fit", "detected_fit")
_GOALS_NAMED = 3


class WhatIf:
    def __init__(
        self, audit: Audit, goal_rows: GoalRows, project: Project, goals: Sequence[Goal]
    ) -> None:
        self._audit = audit
        self._goal_rows = goal_rows
        self._books = project.books
        self._lifetime = project.settings.lifetime.value
        self._by_name = {goal.name: goal for goal in goals}

    def rows_with(self, changes: Mapping[Source, Value], modes: Iterable[Mode]) -> dict[Mode, Row]:
        """The rows of these modes, with other values in some cells."""
        tracers = {
            file: Tracer(book, {cell_at(s): v for s, v in changes.items() if s.file == file})
            for file, book in self._books.items()
        }

        def changed(mode: Mode, meaning: str) -> tuple[object, object] | None:
            if meaning not in mode.table.columns:
                return None
            source = mode.source_of(meaning)
            if meaning == "block_rate" and mode.part and mode.part.rate.source:
                source = mode.part.rate.source
            old: object
            if source.file not in tracers:
                old = value_in(mode, mode.table.columns[meaning])
                new = changes.get(replace(source, line=None), old)
            else:
                old = self._books[source.file].value(cell_at(source))
                try:
                    new = tracers[source.file].value_of(cell_at(source))
                except FormulaError:
                    return None
            return None if are_alike(old, new) else (old, new)

        return {
            mode: _row_with(
                self._audit.rows[mode],
                {m: own for m in mode.table.columns if (own := changed(mode, m))},
            )
            for mode in modes
        }

    def metrics_with(self, rows: Mapping[Mode, Row]) -> dict[tuple[str, bool], Metrics]:
        """By goal and kind of fault, where these rows count."""
        found = {}
        for key, (counted, now) in self._goals.items():
            pairs = [(counted[mode], row) for mode, row in rows.items() if mode in counted]
            sums = (now.total_fit, now.single_point_fit, now.latent_fit, now.detected_fit)
            if pairs and None not in sums:
                total, direct, latent, detected = (
                    (own or 0.0) + sum(_share(new, name) - _share(old, name) for old, new in pairs)
                    for own, name in zip(sums, _SUMS, strict=True)
                )
                found[key] = Metrics(
                    total, direct, latent, detected, *ratios(total, direct, latent)
                )
        return found

    def newly_missed(self, rows: Mapping[Mode, Row]) -> list[tuple[str, bool]]:
        """The goals that reach their targets today, and would not with these rows."""
        missed = [
            key
            for key, after in self.metrics_with(rows).items()
            if self._misses(*key, after) and not self._misses(*key, self._goals[key][1])
        ]
        missed += [
            key
            for key, (now, after) in self._integrity_with(rows).items()
            if now.is_met and not after.is_met
        ]
        return list(dict.fromkeys(missed))

    def _integrity_with(
        self, rows: Mapping[Mode, Row]
    ) -> dict[tuple[str, bool], tuple[Integrity, Integrity]]:
        """As it is, and as it would be."""
        found = {}
        for key, (counted, _) in self._goals.items():
            goal = self._by_name[key[0]]
            if (
                goal.integrity
                and not goal.has_tree
                and (modes := [m for m in rows if m in counted])
            ):
                old, new = [counted[mode] for mode in modes], [rows[mode] for mode in modes]
                found[key] = goal.integrity, with_rows_changed(goal.integrity, old, new)
        return found

    def _misses(self, name: str, is_transient: bool, metrics: Metrics) -> bool:
        goal = self._by_name[name]
        return MISSED in (
            outcome(metrics.spfm, goal.targets.spfm),
            outcome(metrics.lfm, None if is_transient else goal.targets.lfm),
            outcome(self._pmhf(name, is_transient, metrics), goal.targets.pmhf_fit, below=True),
        )

    def _pmhf(self, name: str, is_transient: bool, metrics: Metrics) -> float | None:
        if is_transient:
            return metrics.single_point_fit
        return pmhf_from_rows(self._by_name[name].pmhf_method, metrics, self._lifetime)

    def sentence(self, rows: Mapping[Mode, Row], lead: str) -> str:
        """As "Put right, SG1 has SPFM 96.71 % instead of 99.76 %." """
        after, parts, of_iec = self.metrics_with(rows), [], self._integrity_with(rows)
        for (goal, is_transient), new in after.items():
            old = self._goals[goal, is_transient][1]
            pairs = [("SPFM", new.spfm, old.spfm), ("LFM", new.lfm, old.lfm)][: 2 - is_transient]
            texts = [
                f"{name} {figures.percent(right, now)} instead of {figures.percent(now, right)}"
                for name, right, now in pairs
                if not are_alike(right, now, 1e-7)
            ]
            # A factor on all rates leaves both ratios as they are.
            right, now = (self._pmhf(goal, is_transient, own) for own in (new, old))
            if not texts and not are_alike(right, now, 1e-7):
                texts = [f"PMHF {figures.fit(right, now)} instead of {figures.fit(now, right)}"]
            if not self._by_name[goal].is_iso:
                texts = (
                    _iec_changes(*of_iec[goal, is_transient])
                    if (goal, is_transient) in of_iec
                    else []
                )
            if texts:
                parts.append(f"{goal}{' (transient)' * is_transient} has {' and '.join(texts)}")
        if not parts:
            return " It changes no metric today." if after else ""
        more = "; and other goals change too" * (len(parts) > _GOALS_NAMED)
        missed = list(dict.fromkeys(goal for goal, _ in self.newly_missed(rows)))
        verdict = f" That misses a target of {listed(missed)}." * bool(missed)
        return f" {lead}, {'; '.join(parts[:_GOALS_NAMED])}{more}.{verdict}"

    @cached_property
    def _goals(self) -> dict[tuple[str, bool], tuple[dict[Mode, Row], Metrics]]:
        judged = self._audit.rows
        return {
            key: ({r.mode: r for r in rows if r.mode and judged.get(r.mode) is r}, metrics_of(rows))
            for key, rows in self._goal_rows.items()
        }


def _iec_changes(now: Integrity, after: Integrity) -> list[str]:
    return [
        f"{metric.name} {figures.shown(metric, right, old)} instead of "
        f"{figures.shown(metric, old, right)}"
        for metric in (SFF, *now.requirement.judged_by[:1])
        if (right := after.value_of(metric)) is not None
        and (old := now.value_of(metric)) is not None
        if not math.isclose(right, old, rel_tol=1e-7)
    ]


def _share(row: Row, name: str) -> float:
    return (getattr(row, name) or 0.0) if row.safety_related else 0.0


def _row_with(row: Row, changed: Mapping[str, tuple[object, object]]) -> Row:
    """`changed` has the old and the new value of its cells, by meaning."""
    assert row.mode is not None
    fields: dict[str, Any] = {}
    for meaning, (old, new) in changed.items():
        if meaning in _FLAGS:
            fields[_FLAGS[meaning]] = not getattr(row, _FLAGS[meaning])
        elif meaning in _SHARES and isinstance(new := new or 0.0, float):
            name = _SHARES[meaning]
            now = getattr(row, name)
            is_inverted = now.operator == "complement"
            written = 1 - now.value if is_inverted else now.value
            scale = written / old if old and isinstance(old, float) else 0.01 if new > 1 else 1
            share = min(1.0, new * scale)
            fields[name] = Quantity(1 - share if is_inverted else share)
    factors = ["rate"] if "rate" in changed else ["block_rate", "quantity", "distribution"]
    fit, distribution = row.fit, row.mode.distribution
    for meaning in (own for own in factors if own in changed and fit is not None):
        old, new = changed[meaning]
        if isinstance(old, float) and isinstance(new, float) and fit is not None:
            share = distribution.value if distribution and meaning == "block_rate" else 1.0
            fit = fit * new / old if old else new * share if meaning.endswith("rate") else fit
            fields["rate"] = Quantity(fit)
    return replace(row, **fields)
