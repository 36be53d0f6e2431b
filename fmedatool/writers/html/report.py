"""`report.html`: one file that works offline."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

from fmedatool.analysis import contributors
from fmedatool.analysis.event_rates import event_rates
from fmedatool.analysis.metrics import transient_misses
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.model import figures, terms
from fmedatool.model.findings import Finding, tally
from fmedatool.model.results import MISSED, NOT_ESTABLISHED, Assessment, Goal, ModeEffects
from fmedatool.writers import (
    advice_texts,
    effect_texts,
    mechanism_texts,
    reading_texts,
    unprotected_texts,
    verdict_texts,
)
from fmedatool.writers import changes as change_texts
from fmedatool.writers.budget_texts import budget_lines
from fmedatool.writers.html import chain_plot
from fmedatool.writers.html.block_diagram import block_diagrams
from fmedatool.writers.html.fit_charts import by_class
from fmedatool.writers.html.metric_cards import cards_of
from fmedatool.writers.html.next_steps import next_steps
from fmedatool.writers.html.pages import render
from fmedatool.writers.html.roll_up import roll_up_lines
from fmedatool.writers.html.row_data import row_data
from fmedatool.writers.html.tree_data import tree_data
from fmedatool.writers.method_notes import SEQUENCES_MEANING, assumptions_of
from fmedatool.writers.workings import Workings

_GOALS_UNFOLDED, _FEW_GOALS = 3, 6
_HELPERS = {
    "advice_texts": advice_texts,
    "budget_lines": budget_lines,
    "by_class": by_class,
    "chain_plot": chain_plot,
    "change_texts": change_texts,
    "contributors": contributors,
    "effect_texts": effect_texts,
    "event_rates": event_rates,
    "figures": figures,
    "mechanism_texts": mechanism_texts,
    "reading_texts": reading_texts,
    "sequences_meaning": SEQUENCES_MEANING,
    "terms": terms,
    "transient_misses": transient_misses,
    "unprotected_texts": unprotected_texts,
}


def write_report(
    assessment: Assessment,
    workings: Workings,
    marked: Mapping[str, str],
    changes: Mapping[str, Any] | None,
    summaries: Mapping[str, str],
    path: Path,
) -> None:
    """`marked` gives the link to each input's marked-up copy, and `summaries` each rule's gist."""
    project, goals = assessment.project, assessment.goals
    trees = {inputs.name: inputs.tree for inputs in project.goals if inputs.tree}
    losses, levels = with_deep_stack(lambda: (workings.losses, workings.levels))
    numbered, is_long = list(enumerate(goals, start=1)), len(goals) > _FEW_GOALS
    urgent = sorted(numbered, key=lambda own: _most_urgent_first(own[1]))
    page = render(
        "report.html",
        title=project.settings.name,
        project=project,
        assessment=assessment,
        headline=verdict_texts.headline(assessment),
        switched_off=verdict_texts.switched_off(project.settings),
        steps=next_steps(assessment),
        tally=tally(assessment.findings),
        groups=_grouped([finding for finding in assessment.findings if not finding.is_question]),
        summaries=summaries,
        differences=_differences,
        errors=[finding for finding in assessment.findings if finding.blocks],
        is_long=is_long,
        assumptions=assumptions_of(goals),
        metrics=list(dict.fromkeys(metric for goal in goals for metric in goal.shown)),
        overview=urgent if is_long else numbered,
        unfolded=[goal for _, goal in urgent[: 1 if is_long else _GOALS_UNFOLDED]],
        cards={goal: cards_of(goal, project.settings.lifetime.value) for goal in goals},
        roll_ups={goal: roll_up_lines(own, goal) for goal, own in levels.items()},
        losses=losses,
        row_data=row_data(goals),
        trees={goal.name: tree_data(trees[goal.name], goal) for goal in goals if goal.has_tree},
        diagrams=project.architecture and block_diagrams(project.architecture, assessment.effects),
        effects=sorted(assessment.effects, key=_most_telling_first),
        marked=marked,
        changes=changes,
        **_HELPERS,
    )
    path.write_bytes(page)


def _most_urgent_first(goal: Goal) -> tuple[bool, bool]:
    return goal.verdict != MISSED, goal.verdict != NOT_ESTABLISHED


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
