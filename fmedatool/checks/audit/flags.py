"""Flags that contradict each other, and coverage that nothing provides."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import Audit, is_placeholder
from fmedatool.model.modes import Judgement, Mode, ModeTable
from fmedatool.model.names import counted, fold, listed
from fmedatool.model.quantity import ONE
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule

CONTRADICTING_FLAGS = Rule(
    "contradicting-flags",
    summary="Two flags of one row contradict each other.",
    why="A dangerous mode of a part that is not safety related is counted. A covered mode that "
    "is said not to be multi-point is followed, with a warning.",
    file="parts.csv",
    bad='"T1, T2",5,2,no,short,50%,x,SM1,99%,x,0.05,',
    good='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)
NO_RESIDUAL = Rule(
    "no-residual",
    summary="Every dangerous fault is classed as multi-point.",
    why="Then SPFM is 100 % whatever the coverage. A fault that only a mechanism keeps from "
    "violating the goal is a direct violation with a coverage.",
    file="parts.csv",
    bad='"T1, T2",5,2,yes,short,50%,,SM1,99%,x,0.05,',
    good='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)
COVERAGE_WITHOUT_MECHANISM = Rule(
    "coverage-without-mechanism",
    summary="A row claims coverage and names no mechanism.",
    why="The claim is followed, but nothing supports it.",
    file="parts.csv",
    bad='"T1, T2",5,2,yes,short,50%,x,none,99%,x,0.05,',
    good='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)

_ENOUGH_TO_TELL = 3


def check_flags(
    audit: Audit, table: ModeTable, modes: Sequence[Mode], placeholders: Collection[str]
) -> None:
    related_blocks = {
        fold(m.block) for m in modes if m.block and m.judgement and m.judgement.related
    }
    unnamed = []

    @cache
    def real(names: tuple[str, ...]) -> bool:
        return not all(is_placeholder(name, placeholders) for name in names)

    for mode in modes:
        given = mode.judgement
        assert given is not None
        if given.is_supplied:
            continue
        _check_contradiction(
            audit, mode, given, is_in_related_block=fold(mode.block) in related_blocks
        )
        row = audit.rows[mode]
        direct = given.mechanisms if "mechanism" in table.columns else given.latent_mechanisms
        # A coverage with no cell comes from a class or a convention, which is reported once.
        is_claimed = (
            row.revealed_share.source is not None
            or bool(row.revealed_share.operands)
            or table.is_generated
        )
        is_stated = not table.is_iec or "coverage" in table.columns
        if row.violates and row.coverage and not real(direct) and is_stated:
            unnamed.append((mode, "coverage", row.coverage))
        elif (
            row.multi_point
            and is_claimed
            and row.latent_coverage
            and not real(given.latent_mechanisms)
        ):
            if not real(given.mechanisms):
                unnamed.append((mode, "latent_coverage", row.latent_coverage))
            elif "latent_mechanism" in table.columns and not table.is_generated:
                _report_unnamed(audit, "latent", mode, "latent_coverage", row.latent_coverage)
    if "mechanism" in table.columns or "latent_mechanism" in table.columns:
        for mode, meaning, share in unnamed if not table.is_generated else ():
            _report_unnamed(audit, "", mode, meaning, share)
    elif unnamed:
        message = (
            f"Coverage is claimed in {counted(len(unnamed), 'row')}, but the sheet has no column "
            "that names the mechanisms. Add one."
        )
        audit.findings.add(
            COVERAGE_WITHOUT_MECHANISM.case("no-column"),
            unnamed[0][0].source_of(unnamed[0][1]),
            message,
            subject=table.source.sheet or table.source.file,
            goal=audit.goal(table),
            facts=tuple(sorted(share for _, _, share in unnamed)),
        )


def check_some_residual(audit: Audit, modes: Sequence[Mode]) -> None:
    """`modes` are all those of one goal."""
    rows = [audit.rows[mode] for mode in modes]
    multi_point = [mode for mode in modes if audit.rows[mode].multi_point]
    is_open = any(mode.own_fmeda for mode in modes)
    if not modes or is_open or any(row.violates for row in rows) or modes[0].table.is_generated:
        return
    if not multi_point:
        audit.add(
            NO_RESIDUAL.case("nothing"),
            modes[0],
            "violates",
            "No mode is flagged as able to violate the goal, alone or with another, so its figures "
            "are perfect and mean nothing. Fill in the flags.",
        )
    covered = [mode for mode in multi_point if 0 < audit.rows[mode].coverage < 1]
    if covered or len(multi_point) >= _ENOUGH_TO_TELL:
        audit.add(
            NO_RESIDUAL.case("covered") if covered else NO_RESIDUAL,
            (covered or multi_point)[0],
            "violates",
            "Every dangerous fault is classed as multi-point, so no residual remains and SPFM is "
            "100 %. A fault that only a mechanism keeps from violating the goal is a direct "
            "violation with a coverage. Flag it so.",
        )


def check_harmless_rows(causes: Causes) -> None:
    """Nobody claims a coverage for a fault that does no harm, so the flag is likely wrong."""
    rows = causes.audit.rows
    for region in causes.chain.analyses:
        found: dict[int, list[tuple[Mode, str]]] = {}
        harmless = set()
        # An analysis in which nothing violates the goal has its finding already.
        judged = {m.table for modes in region.modes.values() for m in modes if rows[m].violates}
        for number, modes in region.modes.items():
            for mode in (
                own for own in modes if rows[own].safety_related and not rows[own].violates
            ):
                harmless.add(number)
                if mode.table in judged and (meaning := _flag_against_claim(mode, rows[mode])):
                    found.setdefault(number, []).append((mode, meaning))
        is_habit = len(found) > max(_ENOUGH_TO_TELL, len(harmless) / 2)
        groups = list(found.values())
        for own in groups if len(groups) <= _ENOUGH_TO_TELL else [[m for g in groups for m in g]]:
            _report_harmless(causes, own, is_habit=is_habit)


def _flag_against_claim(mode: Mode, row: Row) -> str | None:
    columns = mode.table.columns
    is_apart = columns.get("latent_coverage") not in (None, columns.get("coverage"))
    is_said = "violates" in columns or "violating_share" in columns
    if row.safe_fraction.value == 1 or not is_said or row.is_iec:
        return None
    if row.coverage and row.mechanisms and (is_apart or not row.multi_point):
        return "violates" if "violates" in columns else "violating_share"
    is_latent = is_apart and row.latent_coverage and row.latent_mechanisms
    return "multi_point" if is_latent and not row.multi_point and "multi_point" in columns else None


def _report_harmless(causes: Causes, found: list[tuple[Mode, str]], *, is_habit: bool) -> None:
    first, meaning = found[0]
    cells, rows = [mode.source_of(own) for mode, own in found], causes.audit.rows
    if any(causes.is_explained(cell) or causes.findings_at(cell) for cell in cells):
        return
    row, is_direct = rows[first], meaning != "multi_point"
    names, share = (
        (row.mechanisms, row.coverage)
        if is_direct
        else (row.latent_mechanisms, row.latent_coverage)
    )
    causes.report(
        CONTRADICTING_FLAGS.case("habit" if is_habit else "followed"),
        cells,
        f'"{first.full_name}" is said not to violate the goal{" by itself" * is_direct}, yet '
        "it claims "
        f"{share * 100:g} % {'coverage' if is_direct else 'latent coverage'} by {listed(names)}. "
        "The flag is followed.",
        "If only the mechanism keeps it from doing harm, flag it. Otherwise remove the claim.",
        subject=first.name,
        facts=(first.block, "harmless", len(found)),
        modes=[mode for mode, _ in found],
        rows={
            mode: replace(rows[mode], violates=own != "multi_point", multi_point=True)
            for mode, own in found
        },
        lead="If flagged",
        if_decisive=None if is_habit else CONTRADICTING_FLAGS,
    )


def _check_contradiction(
    audit: Audit, mode: Mode, given: Judgement, *, is_in_related_block: bool
) -> None:
    name, related = f'"{mode.name}"', "related" if "related" in mode.table.columns else "unrelated"
    if given.is_dangerous and not given.related:
        message = (
            f"{name} is flagged as dangerous, but its part as not safety related. It is counted. "
            "Correct one of the two flags."
        )
        audit.add(CONTRADICTING_FLAGS, mode, related, message, "related")
    elif given.is_dangerous and given.safe_fraction is ONE:
        message = f"{name} is flagged both as safe and as dangerous. Correct one of the two flags."
        audit.add(CONTRADICTING_FLAGS, mode, "safe_fraction", message, "safe")
    elif mode.table.is_generated:
        return
    elif given.violates and given.coverage.value and given.multi_point is False:
        if mode.table.is_transient:
            return  # it does not stay, so it cannot be latent
        message = (
            f"{name} is covered, so what the mechanism catches is a multi-point fault, but the row "
            "says no. That is followed, and none of it is latent. Flag it, or record why not."
        )
        audit.add(CONTRADICTING_FLAGS.case("followed"), mode, "multi_point", message, "multi-point")
    elif not given.related and is_in_related_block:
        message = (
            f'{name} is marked as not safety related, but its part "{mode.block}" is. That is '
            "followed, so the total leaves it out. The safe modes of such a part belong in it."
        )
        audit.add(CONTRADICTING_FLAGS.case("followed"), mode, related, message, "block")


def _report_unnamed(audit: Audit, case: str, mode: Mode, meaning: str, share: float) -> None:
    message = (
        f'"{mode.name}" claims {share * 100:g} % {meaning.replace("_", " ")}, but names no '
        "mechanism for it. Name one, or remove the claim."
    )
    audit.add(COVERAGE_WITHOUT_MECHANISM.case(case), mode, meaning, message, meaning, share)
