"""Put together the figures of one safety goal."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

from fmedatool.analysis.metrics import metrics_of
from fmedatool.analysis.pmhf import ROW_METHODS, pmhf_by_row, pmhf_from_rows
from fmedatool.analysis.tree_rows import TreeRows
from fmedatool.model.project import GoalInputs
from fmedatool.model.quantity import PER_HOUR_PER_FIT, ZERO
from fmedatool.model.results import Goal, MergedRow
from fmedatool.model.rows import Row
from fmedatool.model.settings import GoalSettings, Settings, Targets


def targets_of(own: GoalSettings | None, settings: Settings) -> Targets:
    """The ASIL's targets, each replaced by a stricter one of the workbook, then by fmeda.toml's."""
    if own is None:
        return Targets()
    given = {
        key: value
        for targets in (own.stated_targets, own.targets)
        for key, value in asdict(targets).items()
        if value is not None
    }
    return replace(settings.rules.targets.get(own.judged_as or "", Targets()), **given)


def goal_from_tree(
    inputs: GoalInputs, tree: TreeRows, merged: Sequence[MergedRow], settings: Settings
) -> Goal:
    rows_on, own = {"tree": tree.rows}, inputs.settings
    # The modes that trip the function are in no tree.
    is_for_sil = (
        own
        and own.requirement
        and own.requirement.sil
        and not own.asil
        and own.targets == Targets()
    )
    basis = settings.basis or ("elements" if is_for_sil and merged else "tree")
    if merged or basis == "elements":
        safe = [line.row for line in merged if line.row and line.row.event is None]
        rows_on["elements"] = (*tree.rows, *safe)
    goal = _goal(inputs, rows_on, basis, merged, settings, tree)
    return replace(
        goal,
        cut_sets=tree.cut_sets,
        top=tree.top,
        chain=tree.chain.chain if tree.chain else None,
        effects=tree.effects,
    )


def goal_from_sheet(
    inputs: GoalInputs, rows: tuple[Row, ...], merged: Sequence[MergedRow], settings: Settings
) -> Goal:
    return _goal(inputs, {"elements": rows}, "elements", merged, settings)


def with_transient(goal: Goal, rows: tuple[Row, ...]) -> Goal:
    """A transient fault does not stay, so it is never latent, and has no LFM."""
    if not rows:
        return goal
    rows = tuple(
        replace(row, multi_point=False, latent_mechanisms=(), revealed_share=ZERO) for row in rows
    )
    return replace(goal, transient_rows=rows, transient=replace(metrics_of(rows), lfm=None))


def _goal(
    inputs: GoalInputs,
    rows_on: Mapping[str, tuple[Row, ...]],
    basis: str,
    merged: Sequence[MergedRow],
    settings: Settings,
    tree: TreeRows | None = None,
) -> Goal:
    """The verdict is left open: it waits for the findings."""
    bases = {basis: metrics_of(rows) for basis, rows in rows_on.items()}
    rows, metrics, lifetime = rows_on[basis], bases[basis], settings.lifetime.value
    method = settings.pmhf or "tree"
    method = "annex-f" if method not in ROW_METHODS and tree is None else method
    pmhf = {method: pmhf_from_rows(method, metrics, lifetime) for method in ROW_METHODS}
    fit_per_probability = 1 / lifetime / PER_HOUR_PER_FIT
    if tree is not None:
        probability = tree.top.violations or tree.top.probability
        pmhf = {"tree": None if probability is None else probability * fit_per_probability} | pmhf
    if tree is not None and method == "markov":
        pmhf = {method: tree.chain.chain.bounds_fit[1] if tree.chain else None} | pmhf
    if tree is not None and method not in ROW_METHODS:
        of_events = tree.chain.parts if tree.chain else tree.parts
        parts = [
            of_events.get(row.event, 0) * fit_per_probability if row.event else 0 for row in rows
        ]
    else:
        parts = pmhf_by_row(rows, method, metrics, lifetime)
    return Goal(
        name=inputs.name,
        asil=inputs.settings.asil if inputs.settings else None,
        targets=targets_of(inputs.settings, settings),
        basis=basis,
        bases=bases,
        pmhf_method=method,
        pmhf_by_method=pmhf,
        rows=rows,
        merged=tuple(merged),
        pmhf_parts=tuple(parts),
        cut_sets=None,
        wording=inputs.wording,
        part_events=inputs.part_events,
    )
