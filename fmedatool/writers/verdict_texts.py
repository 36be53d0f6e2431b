"""A run's verdict in words, for the terminal and the report alike."""

from collections.abc import Sequence

from fmedatool.model.names import listed
from fmedatool.model.results import MET, MISSED, NO_TARGET, NOT_ESTABLISHED, Assessment
from fmedatool.model.settings import Settings

_LONGEST_NAMES = 60


def headline(assessment: Assessment) -> tuple[str, str]:
    """The verdict on all goals together, and a sentence that says it."""
    goals = assessment.goals
    cause = "questions are open" if assessment.project.questions else "errors stand"
    draft = f" This is a draft while {cause}." * assessment.is_draft
    if missed := [goal.name for goal in goals if goal.verdict == MISSED]:
        verb = "misses its" if len(missed) == 1 else "miss their"
        return MISSED, f"{_named(missed, len(goals))} {verb} targets.{draft}"
    if not assessment.passed:
        why = draft or " A figure that has a target is undefined."
        return NOT_ESTABLISHED, f"Not established.{why}"
    judged = [goal.name for goal in goals if goal.verdict != NO_TARGET]
    if not judged:
        return NO_TARGET, "No error was found, but no goal has a target."
    verb = "meets its" if len(judged) == 1 else "meet their"
    rest = [goal.name for goal in goals if goal.verdict == NO_TARGET]
    others = f" {listed(rest)} {'have' if rest[1:] else 'has'} no target." if rest else ""
    return MET, f"{_named(judged, len(goals))} {verb} targets.{others}"


def switched_off(settings: Settings) -> str:
    names = [f'"{own.name}"' for own in settings.switched_off]
    if not names:
        return ""
    file, them = settings.switched_off[0].source.file, "it" if len(names) == 1 else "them"
    return f"Switched off in {file}: {listed(names, 12)}. The figures are without {them}."


def _named(names: Sequence[str], count: int) -> str:
    if len(names) <= 3 and sum(map(len, names)) <= _LONGEST_NAMES:
        return listed(names)
    if len(names) < count:
        return f"{len(names)} of {count} goals"
    return "The goal" if count == 1 else f"All {count} goals"
