"""Take a reviewer's decisions from the Coherence sheet into the project's settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from fmedatool.model.decisions import ACCEPT_MATCH, CHOICES, REMOVE_WAIVER, WAIVE, Decision, Waiver
from fmedatool.model.findings import Finding
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.source import Source
from fmedatool.readers.grids.text import decode
from fmedatool.readers.settings.decisions import read_review
from fmedatool.workflow.assess import assess
from fmedatool.workflow.discovery import ProjectFiles, read_file
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.origin import project_of
from fmedatool.workflow.outputs import replace_files
from fmedatool.writers.settings_file import with_decisions

_SPELLINGS = {"waived": WAIVE, "waiver": WAIVE, "accept": ACCEPT_MATCH, "match": ACCEPT_MATCH}


@dataclass(slots=True)
class Accepted:
    settings: Path
    matches: dict[str, str] = field(default_factory=dict)
    waivers: dict[str, Waiver] = field(default_factory=dict)
    removed: set[str] = field(default_factory=set)
    left_out: list[tuple[Source, str]] = field(default_factory=list)
    """Decisions that were not recorded, with the reason."""


def accept(workbook: Path, project: Path | None) -> Accepted:
    """Either every decision is sound and is recorded, or nothing is written."""
    try:
        review = read_review(read_file(workbook), workbook.name)
    except OSError as error:
        raise InputError.unreadable(workbook, error) from None
    decisions = _checked(review.decisions)
    files, target = project_of(workbook, review.inputs, project)
    name = target.name
    original = decode(files.contents[name], name)[0] if name in files.contents else ""

    def findings_with(text: str) -> dict[str, Finding]:
        changed = replace(files, contents=files.contents | {name: text.encode()})
        return _findings(changed)

    accepted = Accepted(target)
    current = findings_with(original)
    for decision in decisions:
        if decision.choice == ACCEPT_MATCH and decision.key in current:
            accepted.matches[current[decision.key].row_name] = current[decision.key].candidate or ""
    # A match settles other findings too, and waivers of those would be stale at once.
    after = (
        findings_with(with_decisions(original, accepted.matches, [], ()))
        if accepted.matches
        else current
    )
    for decision in decisions:
        _take(decision, current, after, accepted)
    # A new waiver takes the place of one that has lapsed on the same finding.
    renewed = {(waiver.rule, waiver.goal, waiver.subject) for waiver in accepted.waivers.values()}
    stale = [finding.facts for finding in current.values() if finding.rule == "stale-waiver"]
    accepted.removed.update(str(facts[-1]) for facts in stale if facts[:-1] in renewed)
    text = with_decisions(
        original, accepted.matches, list(accepted.waivers.values()), accepted.removed
    )
    if text != original:
        replace_files({target: lambda path: path.write_bytes(text.encode())})
    return accepted


def _findings(files: ProjectFiles) -> dict[str, Finding]:
    return {finding.key: finding for finding in with_project(files, Problems(), assess).findings}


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
        accepted.removed.add(finding.key)
    elif decision.choice == REMOVE_WAIVER:
        why_not = "its finding is not waived"
    elif decision.choice == WAIVE and decision.key not in after:
        why_not = "an accepted match settles its finding"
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
