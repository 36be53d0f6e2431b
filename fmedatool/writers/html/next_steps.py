"""What to do about a run's verdict."""

from collections import Counter

from fmedatool.analysis.contributors import largest
from fmedatool.analysis.metrics import outcomes
from fmedatool.model import figures
from fmedatool.model.iec61508 import SIL
from fmedatool.model.names import counted, listed
from fmedatool.model.results import MISSED, NO_TARGET, Assessment, Goal

_MISSES_NAMED = 4


def next_steps(assessment: Assessment) -> list[tuple[str, str]]:
    """Each step with the section of the page that it is about, if there is one."""
    open_findings = [f for f in assessment.findings if f.waiver is None and not f.is_question]
    counts = Counter(finding.severity for finding in open_findings)
    steps = []
    if questions := assessment.project.questions:
        text = f"Answer {counted(len(questions), 'question')} about how your sheets are to be read."
        steps.append((f"{text} Figures and findings may change with it.", "questions"))
    if matches := sum(finding.rule == "close-match" for finding in open_findings):
        steps.append(
            (
                f"Check {counted(matches, 'pair')} of names that look alike: a typo often causes "
                "other findings.",
                "findings",
            )
        )
    if counts["error"]:
        first = next(finding for finding in open_findings if finding.blocks)
        steps.append(
            (
                f"Fix or waive {counted(counts['error'], 'error')}, starting at {first.source}.",
                "findings",
            )
        )
    misses = [
        (text, f"goal-{number}")
        for number, goal in enumerate(assessment.goals, start=1)
        for text in _for_misses(goal)
    ]
    steps += misses[:_MISSES_NAMED]
    if rest := misses[_MISSES_NAMED:]:
        steps.append((f"Improve {counted(len(rest), 'more metric')}.", rest[0][1]))
    without = [g for g in assessment.goals if g.verdict == NO_TARGET and g.asil is None]
    for level, is_iso in (("an ASIL", True), ("a SIL", False)):
        if names := [goal.name for goal in without if goal.is_iso == is_iso]:
            text = (
                f"Give {listed(names)} {level} under [goals] in fmeda.toml, to have the figures "
                "judged."
            )
            steps.append((text, "goal-1"))
    if counts["warning"]:
        steps.append((f"Look through {counted(counts['warning'], 'warning')}.", "findings"))
    if assessment.passed and not without:
        steps.append(
            (
                "Go through the Review sheet of fmeda.xlsx, and sign off on its Provenance sheet.",
                "",
            )
        )
    return steps


def _for_misses(goal: Goal) -> list[str]:
    return [
        f"Improve the {metric} of {goal.name}. The largest part is "
        f'"{own.row.full_name}", with {figures.fit(own.fit)}.'
        for metric, result in outcomes(goal).items()
        if result == MISSED
        and (metric != SIL.name or list(outcomes(goal).values()).count(MISSED) == 1)
        for own in largest(goal, metric, 1)
    ]
