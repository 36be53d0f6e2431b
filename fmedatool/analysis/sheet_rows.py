"""Rows that a quantitative FMEDA gives directly, with no tree."""

from collections.abc import Iterator, Mapping, Sequence

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.model.quantity import ONE, ZERO, complement, difference, product, total
from fmedatool.model.results import Protection
from fmedatool.model.rows import Row, has_violating_shares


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
        fold(m.block)
        for m, goals in pairs
        if goal in goals or (not goals and (judged[m].violates or judged[m].multi_point))
    }
    theirs = {fold(mode.block) for mode, goals in pairs if goals} - ours
    counted = {mode.identity for mode, goals in pairs if not goals or goal in goals}
    rows = []
    for mode, goals in pairs:
        block = fold(mode.block)
        if goal in goals or (not goals and block not in theirs):
            rows.append(judged[mode])
        elif not goals or mode.identity not in counted:
            counted.add(mode.identity)
            related = judged[mode].safety_related and bool(block) and block in ours
            rows.append(
                Row(
                    mode.block, mode.name, mode.source, mode.rate, safety_related=related, mode=mode
                )
            )
    return tuple(rows)


def sheet_protections(rows: Sequence[Row]) -> Iterator[Protection]:
    """A row's coverage belongs to its mechanisms together, so they are listed as one."""
    has_shares = has_violating_shares(rows)
    for row in rows:
        dangerous = complement(row.safe_fraction)
        direct = (row.violating_share if has_shares else ONE) if row.violates else ZERO
        caught = product(dangerous, direct, row.covered_share)
        left = total(product(dangerous, complement(direct)), caught)
        if row.violates and row.mechanisms:
            turned_latent = (
                product(caught, complement(row.revealed_share)) if row.multi_point else ZERO
            )
            yield Protection(
                " + ".join(row.mechanisms),
                row,
                row.covered_share,
                caught,
                difference(ZERO, turned_latent),
            )
        if row.multi_point and row.latent_mechanisms:
            name = f"{' + '.join(row.latent_mechanisms)} (latent faults)"
            yield Protection(name, row, row.revealed_share, ZERO, product(left, row.revealed_share))
