"""Where a goal has both a tree and a quantitative FMEDA, each row must agree with its event."""

from collections.abc import Iterator, Mapping, Sequence

from fmedatool.model.findings import Findings
from fmedatool.model.modes import Mode
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule

TREE_MISMATCH = Rule(
    "tree-mismatch",
    summary="A row's flags or coverages differ from those that the tree gives.",
    why="The figures use the tree, which here claims 90 %. It is an error where the tree is "
    "the more flattering of the two.",
    file="rows.csv",
    bad="Wrong command,50,yes,Watchdog,60%,yes",
    good="Wrong command,50,yes,Watchdog,90%,yes",
)

_SAME_SHARE = 5e-5


def check_tree_against_sheet(
    goal: str, tree_rows: Sequence[Row], sheet_rows: Mapping[Mode | None, Row], findings: Findings
) -> None:
    for ours in tree_rows:
        theirs, mode = sheet_rows.get(ours.mode), ours.mode
        if theirs is None or mode is None or mode.leaves_it_to_trees:
            continue
        differences = list(_differences(ours, theirs, mode))
        if differences:
            is_flattering = any(sheet_is_worse for _, _, sheet_is_worse in differences)
            findings.add(
                TREE_MISMATCH if is_flattering else TREE_MISMATCH.case("tree-is-worse"),
                mode.source_of(differences[0][0]),
                f'"{mode.name}" differs from the tree of {goal} ({ours.source}): '
                f"{'; '.join(text for _, text, _ in differences)}. The figures use the tree. "
                "Correct one of the two.",
                subject=mode.name,
                goal=goal,
                facts=(ours.full_block, *(text for _, text, _ in differences)),
            )


def _differences(tree: Row, sheet: Row, mode: Mode) -> Iterator[tuple[str, str, bool]]:
    """The column, what differs, and whether the sheet is the more pessimistic of the two."""
    columns = mode.table.columns
    violates = sheet.direct_share > 0
    if tree.violates != violates:
        yield "violates", _flags("it violates the goal alone", violates), violates
        return
    # A tree's coverage is all that is not single-point, so F_PVSG is part of what it stands for.
    is_partial = 0 < sheet.direct_share < 1
    coverage = 1 - sheet.direct_share * (1 - sheet.coverage) if is_partial else sheet.coverage
    states_coverage = is_partial or "coverage" in columns
    if tree.violates and states_coverage and _differ(tree.coverage, coverage):
        what = "coverage together with F_PVSG" if is_partial else "coverage"
        yield "coverage", _shares(what, coverage, tree.coverage), coverage < tree.coverage
        if not tree.coverage or not coverage:
            return
    if tree.violates and not (tree.coverage and states_coverage):
        return  # nothing is left to be multi-point
    if tree.multi_point != sheet.multi_point:
        yield (
            "multi_point",
            _flags("it is a multi-point fault", sheet.multi_point),
            sheet.multi_point,
        )
    elif (
        tree.multi_point
        and "latent_coverage" in columns
        and _differ(tree.latent_coverage, sheet.latent_coverage)
    ):
        text = _shares("latent coverage", sheet.latent_coverage, tree.latent_coverage)
        yield "latent_coverage", text, sheet.latent_coverage < tree.latent_coverage


def _differ(first: float, second: float) -> bool:
    return abs(first - second) > _SAME_SHARE


def _flags(claim: str, in_sheet: bool) -> str:
    return f"{claim} in the {'sheet' if in_sheet else 'tree'} only"


def _shares(what: str, in_sheet: float, in_tree: float) -> str:
    return f"{what} is {in_sheet * 100:g} % here and {in_tree * 100:g} % there"
