"""`report.html`: one file that works offline."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.analysis.units import units_of
from fmedatool.model import figures
from fmedatool.model.findings import Finding, tally
from fmedatool.model.results import Assessment, ModeEffects
from fmedatool.writers import advice_texts, effect_texts
from fmedatool.writers import changes as change_texts
from fmedatool.writers.html import chain_plot
from fmedatool.writers.html.block_diagram import block_diagrams
from fmedatool.writers.html.fit_charts import by_block, by_class
from fmedatool.writers.html.next_steps import headline, next_steps
from fmedatool.writers.html.pages import render
from fmedatool.writers.html.tree_data import tree_data
from fmedatool.writers.method_notes import ASSUMPTIONS, SEQUENCES_MEANING


def write_report(
    assessment: Assessment, path: Path, marked: Mapping[str, str], changes: Mapping[str, Any] | None
) -> None:
    """`marked` gives the link to each input's marked-up copy."""
    project = assessment.project
    trees = {inputs.name: inputs.tree for inputs in project.goals if inputs.tree}
    page = render(
        "report.html",
        title=project.settings.name,
        project=project,
        assessment=assessment,
        headline=headline(assessment),
        steps=next_steps(assessment),
        tally=tally(assessment.findings),
        groups=_grouped([finding for finding in assessment.findings if not finding.is_question]),
        differences=_differences,
        outcomes=outcomes,
        transient_misses=transient_misses,
        units_of=units_of,
        figures=figures,
        chain_plot=chain_plot,
        sequences_meaning=SEQUENCES_MEANING,
        by_class=by_class,
        by_block=by_block,
        trees={
            goal.name: tree_data(trees[goal.name], goal)
            for goal in assessment.goals
            if goal.has_tree
        },
        diagrams=project.architecture and block_diagrams(project.architecture, assessment.effects),
        effects=sorted(assessment.effects, key=_most_telling_first),
        effect_texts=effect_texts,
        advice_texts=advice_texts,
        marked=marked,
        changes=changes,
        change_texts=change_texts,
        assumptions=ASSUMPTIONS,
    )
    path.write_bytes(page)


def _most_telling_first(line: ModeEffects) -> tuple[object, ...]:
    return not line.is_flagged, -len(line.causes_alone), not line.on_goal, -(line.fit or 0)


def _grouped(findings: Sequence[Finding]) -> dict[tuple[str, str], list[Finding]]:
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        state = finding.severity if finding.waiver is None else "waived"
        groups.setdefault((state, finding.rule), []).append(finding)
    return groups


def _differences(ours: str, theirs: str) -> tuple[list[tuple[str, bool]], list[tuple[str, bool]]]:
    """Each name in pieces, with whether the other lacks that piece."""
    codes = SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes()
    return (
        [(ours[start:end], tag != "equal") for tag, start, end, _, _ in codes if start < end],
        [(theirs[start:end], tag != "equal") for tag, _, _, start, end in codes if start < end],
    )
