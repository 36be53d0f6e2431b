"""Rows that a quantitative FMEDA gives directly, with no tree."""

from collections.abc import Mapping, Sequence
from functools import reduce

from fmedatool.model.credits import DIRECT, LATENT, TRANSIENT, credit
from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Claimed, Mode
from fmedatool.model.quantity import ONE, ZERO, Quantity, larger_share
from fmedatool.model.rows import Row


def row_as_judged(mode: Mode) -> Row:
    """A mode that is flagged as dangerous counts, even in a part marked as not safety related."""
    given = mode.judgement
    assert given is not None
    leaves_a_rest = given.violates and (given.coverage.value > 0 or given.violating_share.value < 1)
    return Row(
        mode.block,
        mode.name,
        mode.source,
        mode.rate,
        violates=given.violates,
        mechanisms=given.mechanisms,
        covered_share=given.coverage,
        multi_point=leaves_a_rest if given.multi_point is None else given.multi_point,
        latent_mechanisms=given.latent_mechanisms,
        revealed_share=given.latent_coverage,
        safety_related=given.related or given.is_dangerous,
        safe_fraction=given.safe_fraction,
        mode=mode,
        violating_share=given.violating_share,
        trips=given.trips or mode.trips,
        safe_coverage=given.safe_coverage,
    )


def rows_for_goal(
    modes: Sequence[Mode], judged: Mapping[Mode, Row], goal: str, names: GoalNames
) -> tuple[Row, ...]:
    """A row that names only other goals, or denies this one, is safe for this one.

    It counts in the total only if its block also has a row for this goal, and only once. A
    dangerous row that names no goal counts for every goal.
    """
    modes = [mode for mode in modes if mode in judged]
    named = [names.meant_by(mode.effect) for mode in modes]
    if all(not goals or goal in goals for goals in named):
        return tuple(judged[mode] for mode in modes)
    pairs = list(zip(modes, named, strict=True))
    ours = {
        m.part_key
        for m, goals in pairs
        if goal in goals or (not goals and (judged[m].violates or judged[m].multi_point))
    }
    theirs = {mode.part_key for mode, goals in pairs if goals} - ours
    counted = {mode.identity for mode, goals in pairs if not goals or goal in goals}
    rows = []
    for mode, goals in pairs:
        block = mode.part_key
        if goal in goals or (not goals and block not in theirs):
            rows.append(judged[mode])
        elif not goals or mode.identity not in counted:
            counted.add(mode.identity)
            related = judged[mode].safety_related and bool(mode.block) and block in ours
            rows.append(
                Row(
                    mode.block, mode.name, mode.source, mode.rate, safety_related=related, mode=mode
                )
            )
    return tuple(rows)


def credited_shares(row: Row) -> tuple[Quantity, Quantity]:
    """Its coverage and its latent coverage, each tied to the mechanisms that it is claimed for."""
    direct, latent, mode = row.covered_share, row.revealed_share, row.mode
    if row.event is not None or mode is None or (given := mode.judgement) is None:
        return direct, latent  # a tree's are made of credits already
    if direct is given.coverage:
        kind = TRANSIENT if mode.table.is_transient else DIRECT
        direct = _credited(direct, row.mechanisms, given.coverages, kind)
    # ONE stands for "what is covered is detected".
    if latent is given.latent_coverage and latent is not ONE:
        if row.latent_mechanisms or "latent_mechanism" in mode.table.columns:
            latent = _credited(latent, row.latent_mechanisms, given.latent_coverages, LATENT)
        else:
            pairs = zip(given.latent_coverages, given.coverages, strict=True)
            each = [(share, names) for (share, _), (_, names) in pairs]
            latent = _credited(latent, row.mechanisms, each, LATENT)
    return direct, latent


def _credited(
    share: Quantity, mechanisms: tuple[str, ...], each: Sequence[Claimed], kind: str
) -> Quantity:
    if share is not ZERO and any(own is share for own, _ in each):
        return reduce(larger_share, (credit(own, names, kind) for own, names in each))
    return credit(share, mechanisms, kind)
