"""The verdict in one line, and what to do about it."""

from collections import Counter

from fmedatool.analysis.metrics import outcomes
from fmedatool.model import figures
from fmedatool.model.names import counted, listed
from fmedatool.model.results import MISSED, NO_TARGET, Assessment, Goal


def headline(assessment: Assessment) -> tuple[str, str]:
    """A state for its colour, and the text."""
    goals = assessment.goals
    missed = [goal.name for goal in goals if goal.verdict == MISSED]
    cause = "questions are open" if assessment.project.questions else "errors stand"
    draft = f" This is a draft while {cause}." * assessment.is_draft
    if missed:
        return (
            "missed",
            f"{listed(missed)} {'misses its' if len(missed) == 1 else 'miss their'} "
            f"targets.{draft}",
        )
    if not assessment.passed:
        return (
            "not-established",
            f"Not established.{draft or ' A figure that has a target is undefined.'}",
        )
    judged = [goal.name for goal in goals if goal.verdict != NO_TARGET]
    if not judged:
        return "no-target", "No error was found, but no goal has a target."
    return "met", f"{listed(judged)} {'meets its' if len(judged) == 1 else 'meet their'} targets."


def next_steps(assessment: Assessment) -> list[tuple[str, str]]:
    """Each step with the section of the page that it is about."""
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
    for number, goal in enumerate(assessment.goals, start=1):
        steps += [(text, f"goal-{number}") for text in _for_misses(goal)]
    if without := [
        goal.name for goal in assessment.goals if goal.verdict == NO_TARGET and goal.asil is None
    ]:
        steps.append(
            (
                f"Give {listed(without)} an ASIL under [goals] in fmeda.toml, to have the figures "
                "judged.",
                "goal-1",
            )
        )
    if counts["warning"]:
        steps.append((f"Look through {counted(counts['warning'], 'warning')}.", "findings"))
    if assessment.passed and not without:
        steps.append(
            (
                "Go through the review list in fmeda.xlsx, and sign it off on its Provenance "
                "sheet.",
                "about",
            )
        )
    return steps


def _for_misses(goal: Goal) -> list[str]:
    rows = goal.rows
    parts = {
        "SPFM": [row.single_point_fit or 0 for row in rows],
        "LFM": [row.latent_fit or 0 for row in rows],
        "PMHF": list(goal.pmhf_parts),
    }
    steps = []
    for metric, result in outcomes(goal).items():
        if result == MISSED and rows:
            index = max(range(len(rows)), key=parts[metric].__getitem__)
            name = rows[index].full_name
            steps.append(
                f'Improve the {metric} of {goal.name}. The largest part is "{name}", with '
                f"{figures.fit(parts[metric][index])}."
            )
    return steps
