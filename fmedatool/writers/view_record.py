"""What the page of a project shows, as plain data: its figures, and what is to be done."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from fmedatool.analysis.metrics import outcomes
from fmedatool.model import figures
from fmedatool.model.findings import UNWAIVABLE, Finding, tally
from fmedatool.model.problems import Problem
from fmedatool.model.questions import Question
from fmedatool.model.results import Assessment, Goal
from fmedatool.model.settings import GoalSettings
from fmedatool.model.source import Source
from fmedatool.writers import verdict_texts

Record = dict[str, Any]


def assessed_view(assessment: Assessment) -> Record:
    project = assessment.project
    findings = [own for own in assessment.findings if not own.is_question]
    # A match settles other findings, so it comes before them.
    findings.sort(key=lambda own: own.rule != "close-match" or own.waiver is not None)
    return {
        "headline": verdict_texts.headline(assessment),
        "switched_off": verdict_texts.switched_off(project.settings),
        "tally": tally(assessment.findings),
        "goals": [
            _goal(g, own.settings) for g, own in zip(assessment.goals, project.goals, strict=True)
        ],
        "todo": [*map(_question, project.questions), *map(_finding, findings)],
    }


def stopped_view(problems: Sequence[Problem], questions: Iterable[Question] = ()) -> Record:
    what = (
        "Correct what is listed, and save the file." if problems else "Answer the questions first."
    )
    stops = [_item("stopped", f"p{n}", own.message, own.source) for n, own in enumerate(problems)]
    return {
        "headline": ("not established", f"There are no figures yet. {what}"),
        "switched_off": "",
        "tally": "",
        "goals": [],
        "todo": [*map(_question, questions), *stops],
    }


def _goal(goal: Goal, settings: GoalSettings | None) -> Record:
    results = outcomes(goal)
    is_set = settings is not None and settings.source.file.lower().endswith(".toml")
    return {
        "name": goal.name,
        "key": settings.name if settings and is_set else goal.name,
        "wording": goal.wording,
        "setting": "asil" if goal.is_iso else "sil",
        "level": str((goal.asil if goal.is_iso else goal.sil) or ""),
        "verdict": goal.verdict,
        "metrics": [
            {
                "name": metric.name,
                "words": metric.words,
                "figure": figures.figure_of(goal, metric),
                "target": ""
                if (target := goal.target_of(metric)) is None
                else f"{'<' if metric.must_stay_below else '≥'} {figures.bound(metric, target)}",
                "outcome": results[metric.name],
            }
            for metric in goal.shown
        ],
    }


def _item(kind: str, key: str, text: str, source: Source) -> Record:
    cell = [source.row, source.column] if source.cell else None
    place = {"place": str(source), "file": source.file, "sheet": source.sheet, "cell": cell}
    return {"kind": kind, "key": key, "text": text} | place


def _question(question: Question) -> Record:
    answers = [
        asdict(own) | {"is_assumed": own.label == question.assumed} for own in question.answers
    ]
    return _item("question", question.key, question.text, question.source) | {"answers": answers}


def _finding(finding: Finding) -> Record:
    kind = finding.severity if finding.waiver is None else "waived"
    return _item(kind, finding.key, finding.message, finding.source) | {
        "rule": finding.rule,
        "goal": finding.goal,
        "subject": finding.subject,
        "waiver": finding.waiver,
        "keys": finding.keys,
        "no_waiver": UNWAIVABLE.get(finding.rule, ""),
        "lapsed": str(finding.facts[-1]) if finding.rule == "stale-waiver" else None,
        "match": [finding.row_name, finding.candidate] if finding.rule == "close-match" else None,
    }
