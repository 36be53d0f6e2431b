"""Take a reviewer's answers and decisions from a workbook into the project's settings."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from fmedatool.model.decisions import (
    ACCEPT_MATCH,
    CHOICES,
    EVERY_SHEET,
    REMOVE_WAIVER,
    SCOPES,
    WAIVE,
    Decision,
    Pick,
    Waiver,
)
from fmedatool.model.findings import UNWAIVABLE, Finding
from fmedatool.model.names import fold, tidy
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.questions import Answer, Question
from fmedatool.model.source import Source
from fmedatool.readers.settings.decisions import read_review
from fmedatool.workflow.answers import Chosen, asked_of, with_answers
from fmedatool.workflow.assess import assess
from fmedatool.workflow.discovery import ProjectFiles, read_file
from fmedatool.workflow.home import Home, Texts
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.origin import home_of_workbook
from fmedatool.writers.settings_file import with_decisions

_SPELLINGS = {"waived": WAIVE, "waiver": WAIVE, "accept": ACCEPT_MATCH, "match": ACCEPT_MATCH}


@dataclass(slots=True)
class Accepted:
    home: Home
    answers: list[Chosen] = field(default_factory=list)
    matches: dict[str, str] = field(default_factory=dict)
    waivers: dict[str, Waiver] = field(default_factory=dict)
    removed: set[str] = field(default_factory=set)
    left_out: list[tuple[Source, str]] = field(default_factory=list)
    """Answers and decisions that were not recorded, with the reason."""


def accept(workbook: Path, project: Path | None) -> Accepted:
    """Either every answer and decision is sound and is recorded, or nothing is written."""
    try:
        review = read_review(read_file(workbook), workbook.name)
    except OSError as error:
        raise InputError.unreadable(workbook, error) from None
    decisions = _checked(review.decisions)
    accepted = Accepted(home_of_workbook(workbook, review.inputs, project))
    texts = _with_picks([pick for pick in review.picks if pick.answer], accepted)
    accepted.home.save(_with_decisions(decisions, texts, accepted) if decisions else texts)
    return accepted


def _with_picks(picks: Sequence[Pick], accepted: Accepted) -> Texts:
    if not picks:
        return {}
    asked, problems = asked_of(accepted.home.files), Problems()
    questions = {question.key: question for question in asked.questions}
    if asked.stop and not questions:
        raise asked.stop
    for pick in picks:
        question = questions.get(pick.key)
        if pick.scope and fold(pick.scope) not in SCOPES:
            expected = " or ".join(f'"{scope}"' for scope in SCOPES)
            problems.add(pick.scope_source, f'this is "{pick.scope}"; expected {expected}.')
        elif question is None:
            why_not = "its question is answered already, or is no longer asked in this form"
            accepted.left_out.append((pick.answer_source, why_not))
        elif answer := _answer_called(pick.answer, question):
            accepted.answers.append(Chosen(question, answer, fold(pick.scope) == EVERY_SHEET))
        else:
            message = f'the answer is "{pick.answer}"; pick one from the list of this cell.'
            problems.add(pick.answer_source, message)
    problems.raise_if_any()
    return with_answers(accepted.home, asked, accepted.answers)[0] if accepted.answers else {}


def _answer_called(typed: str, question: Question) -> Answer | None:
    """By its label, or else by its number."""
    for spelling in (tidy, fold):
        fitting = [own for own in question.answers if spelling(own.label) == spelling(typed)]
        if len(fitting) == 1:
            return fitting[0]
    return {str(n): own for n, own in enumerate(question.answers, start=1)}.get(typed)


def _with_decisions(decisions: Sequence[Decision], texts: Texts, accepted: Accepted) -> Texts:
    """`texts` holds the answers. The decisions are about the findings from before those."""
    home = accepted.home
    original = home.text(home.decisions, texts)
    current = after = _findings(home.files)
    for decision in decisions:
        if decision.choice == ACCEPT_MATCH and decision.key in current:
            accepted.matches[current[decision.key].row_name] = current[decision.key].candidate or ""
    # A match or an answer settles other findings too, and waivers of those would be stale at once.
    if accepted.matches or texts:
        matched = with_decisions(original, accepted.matches, [], ())
        with suppress(InputError):  # an answer may lead on to a question that stops the run
            after = _findings(home.files_with({**texts, home.decisions: matched}))
    for decision in decisions:
        _take(decision, current, after, accepted)
    # A new waiver takes the place of one that has lapsed on the same finding.
    renewed = {(waiver.rule, waiver.goal, waiver.subject) for waiver in accepted.waivers.values()}
    stale = [finding.facts for finding in current.values() if finding.rule == "stale-waiver"]
    accepted.removed.update(str(facts[-1]) for facts in stale if facts[:-1] in renewed)
    text = with_decisions(
        original, accepted.matches, list(accepted.waivers.values()), accepted.removed
    )
    return {**texts, home.decisions: text}


def _findings(files: ProjectFiles) -> dict[str, Finding]:
    findings = with_project(files, Problems(), assess).findings
    return {key: own for own in findings for key in (own.former_key, own.key)}


def _checked(decisions: Sequence[Decision]) -> list[Decision]:
    problems, checked = Problems(), []
    for decision in decisions:
        choice = _SPELLINGS.get(fold(decision.choice), fold(decision.choice))
        if choice and choice not in CHOICES:
            expected = ", ".join(f'"{own}"' for own in CHOICES)
            problems.add(
                decision.choice_source,
                f'decision is "{decision.choice}"; expected one of {expected}.',
            )
        elif choice == WAIVE and decision.rule in UNWAIVABLE:
            message = f"this finding cannot be waived. {UNWAIVABLE[decision.rule]}"
            problems.add(decision.choice_source, message)
        elif choice == WAIVE and not decision.reason:
            problems.add(decision.reason_source, "a waiver needs a reason.")
        elif choice == ACCEPT_MATCH and decision.rule != "close-match":
            message = (
                "only a close-match can be accepted, and this is "
                f'{decision.rule or "no finding"}. To justify it, choose "{WAIVE}".'
            )
            problems.add(decision.choice_source, message)
        checked.append(replace(decision, choice=choice))
    problems.raise_if_any()
    return checked


def _take(
    decision: Decision, current: dict[str, Finding], after: dict[str, Finding], accepted: Accepted
) -> None:
    finding, why_not = current.get(decision.key), None
    if not decision.choice:
        why_not = "it has a reason but no decision"
    elif finding is None:
        why_not = "its finding is gone, or is about other values now"
    elif finding.rule == "stale-waiver":
        accepted.removed.add(str(finding.facts[-1]))
    elif decision.choice == REMOVE_WAIVER and finding.waiver is not None:
        accepted.removed.update(finding.keys)
    elif decision.choice == REMOVE_WAIVER:
        why_not = "its finding is not waived"
    elif decision.choice == WAIVE and decision.key not in after:
        why_not = "an accepted match or an answer settles or changes its finding"
    elif decision.choice == WAIVE and finding.waiver != decision.reason:
        waiver = Waiver(
            finding.rule,
            finding.goal,
            finding.subject,
            finding.key,
            decision.reason,
            decision.choice_source,
        )
        accepted.waivers[finding.key] = waiver
    if why_not:
        accepted.left_out.append((decision.choice_source, why_not))
