"""`results.json`: rates in FIT, ratios as fractions, nothing rounded, null where undefined."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fmedatool.analysis.budgets import PmhfParts
from fmedatool.analysis.contributors import shares_of
from fmedatool.analysis.event_rates import EventRate, event_rates
from fmedatool.analysis.units import units_of
from fmedatool.model import iec61508
from fmedatool.model.chain import Chain
from fmedatool.model.findings import Finding
from fmedatool.model.integrity import Integrity
from fmedatool.model.modes import Mode
from fmedatool.model.project import SheetReading
from fmedatool.model.questions import Question, merged
from fmedatool.model.results import Assessment, Goal, Metrics, ModeEffects
from fmedatool.model.rows import Row
from fmedatool.model.weak_points import Remedy
from fmedatool.version import __version__

FORMAT = 1
_METRIC_KEYS = ("total_fit", "single_point_fit", "latent_fit", "spfm", "lfm")
GOAL_KEYS = (
    "name",
    "asil",
    "basis",
    "verdict",
    *_METRIC_KEYS,
    "pmhf_fit",
    "pmhf_method",
    "pmhf_exact",
)
ROW_KEYS = (
    *(
        "block",
        "failure_mode",
        "fit",
        "safe_fraction",
        "violates",
        "mechanisms",
        "coverage",
        "single_point_fit",
    ),
    *("multi_point", "latent_mechanisms", "latent_coverage", "latent_fit", "safety_related"),
    *("violating_share", "owner"),
)
FINDING_KEYS = (
    *("rule", "severity", "goal", "subject", "candidate", "message"),
    *("file", "sheet", "cell", "line", "key", "waiver"),
)


def results_record(assessment: Assessment) -> dict[str, Any]:
    project = assessment.project
    return {
        "format": FORMAT,
        "version": __version__,
        "project": project.settings.name,
        "lifetime_hours": project.settings.lifetime.value,
        "inputs": [{"file": file.name, "sha256": file.sha256} for file in project.files],
        "sheets": [_sheet_record(reading) for reading in project.readings],
        "questions": [_question_record(question) for question in project.questions],
        "goals": [goal_record(goal) | _goal_details(goal) for goal in assessment.goals],
        "other_modes": _other_modes(assessment),
        "effects": [_effects_record(line) for line in assessment.effects],
        "findings": [finding_record(finding) for finding in assessment.findings],
    }


def stopped_record(questions: Iterable[Question]) -> dict[str, Any]:
    """All that there is to tell of a job that could not be done."""
    return {"format": FORMAT, "questions": [_question_record(question) for question in questions]}


def goal_record(goal: Goal) -> dict[str, Any]:
    return {key: getattr(goal, key) for key in GOAL_KEYS}


def row_record(row: Row) -> dict[str, Any]:
    return {
        "block": row.block or None,
        "failure_mode": row.failure_mode,
        "fit": row.fit,
        "safe_fraction": row.safe_fraction.value,
        "violates": row.violates,
        "mechanisms": list(row.mechanisms),
        "coverage": row.coverage if row.violates else None,
        "single_point_fit": row.single_point_fit,
        "multi_point": row.multi_point,
        "latent_mechanisms": list(row.latent_mechanisms),
        "latent_coverage": row.latent_coverage if row.multi_point else None,
        "latent_fit": row.latent_fit,
        "safety_related": row.safety_related,
        "violating_share": row.violating_share.value,
        "owner": row.owner or None,
    }


def finding_record(finding: Finding) -> dict[str, Any]:
    return {key: getattr(finding, key) for key in FINDING_KEYS}


def json_text(record: dict[str, Any]) -> str:
    """One line per row and per finding, in ASCII so that any code page reads it right."""
    encode = json.JSONEncoder(allow_nan=False).encode

    def lay_out(value: Any, indent: str) -> str:
        inner = indent + " "
        if _is_list_of_records(value):
            items = [inner + lay_out(item, inner) for item in value]
            return "[\n" + ",\n".join(items) + f"\n{indent}]"
        if isinstance(value, dict) and any(map(_is_list_of_records, value.values())):
            items = [f"{inner}{encode(key)}: {lay_out(item, inner)}" for key, item in value.items()]
            return "{\n" + ",\n".join(items) + f"\n{indent}}}"
        return encode(value)

    return lay_out(record, "") + "\n"


def write_json(record: dict[str, Any], path: Path) -> None:
    path.write_bytes(json_text(record).encode("ascii"))


def _is_list_of_records(value: Any) -> bool:
    return type(value) is list and bool(value) and type(value[0]) is dict


def _question_record(question: Question) -> dict[str, Any]:
    return {
        **{key: getattr(question, key) for key in ("text", "file", "sheet", "cell")},
        "answers": [
            {"label": answer.label, "settings": merged({}, answer.settings)}
            for answer in question.answers
        ],
        "assumed": question.assumed,
        "key": question.key,
    }


def _goal_details(goal: Goal) -> dict[str, Any]:
    by_order = goal.cut_sets.by_order if goal.cut_sets else None
    has_pmhf = goal.pmhf_fit is not None
    return {
        "wording": goal.wording,
        "targets": asdict(goal.targets),
        "bases": {basis: _metrics_record(metrics, goal) for basis, metrics in goal.bases.items()},
        "transient": goal.transient and _metrics_record(goal.transient, goal),
        **({"iec61508": _integrity_record(goal.integrity, goal)} if goal.integrity else {}),
        "units": _unit_records(goal),
        "budgets": [
            {"name": own.name, "budget_fit": own.budget_fit, "pmhf_fit": own.pmhf_fit}
            for own in goal.allotments
        ],
        "events": [_event_record(own) for own in event_rates(goal)],
        "stated": {what: figure.stated.value for what, figure in goal.stated.items()},
        "pmhf_by_method": dict.fromkeys(goal.pmhf_by_method)
        if goal.has_sil_alone
        else dict(goal.pmhf_by_method),
        "markov": goal.chain and _chain_record(goal.chain),
        "cut_sets_by_order": by_order and {str(order): n for order, n in by_order.items()},
        "rows": [
            row_record(row)
            | (_rates_record(row.iec_rates) if goal.integrity else {})
            | {"pmhf_fit": part if has_pmhf else None, "pmhf_share": share if has_pmhf else None}
            for row, part, share in zip(
                goal.rows, goal.pmhf_parts, shares_of(goal, "PMHF"), strict=True
            )
        ],
        "weak_points": [
            {"name": own.name, "gaps": dict(own.gaps), "must_be_protected": own.must_be_protected}
            for own in goal.weak_points
        ],
        "remedy": goal.remedy and _remedy_record(goal.remedy),
        "transient_rows": [row_record(row) for row in goal.transient_rows],
    }


def _metrics_record(metrics: Metrics, goal: Goal) -> dict[str, Any]:
    record = {key: getattr(metrics, key) for key in _METRIC_KEYS}
    return record | {"spfm": None, "lfm": None} if goal.has_sil_alone else record


def _rates_record(rates: Mapping[str, float] | None) -> dict[str, Any]:
    return {f"{key}_fit": rates and rates[key] for key in iec61508.CLASSES}


def _integrity_record(integrity: Integrity, goal: Goal) -> dict[str, Any]:
    requirement = integrity.requirement
    return {
        **_rates_record(integrity.rates),
        **{metric.key: integrity.value_of(metric) for metric in iec61508.METRICS},
        "sil_by_route_1h": integrity.sil_by_route_1h,
        "targets": {metric.key: requirement.target_of(metric) for metric in iec61508.METRICS},
        "given": dict(requirement.given),
        "beside_iso26262": goal.is_iso,
    }


def _chain_record(chain: Chain) -> dict[str, Any]:
    lower, upper = chain.bounds_fit
    return {
        "lower_fit": lower,
        "upper_fit": upper,
        "states": chain.states,
        "sequences": [
            {"steps": list(own.steps), "probability": own.probability} for own in chain.sequences
        ],
        "over_time": [
            {"hours": hours, "lower": low, "upper": high}
            for hours, low, high in zip(chain.hours, chain.lower, chain.upper, strict=True)
        ],
    }


def _unit_records(goal: Goal) -> list[dict[str, Any]]:
    if not (units := units_of(goal)):
        return []
    parts = PmhfParts(goal)
    return [
        {
            "name": unit.name,
            "file": unit.source and unit.source.file,
            "sheet": unit.source and unit.source.sheet,
            **_metrics_record(unit.metrics, goal),
            "pmhf_fit": parts.of(unit.rows),
            "share_of_pmhf_target": parts.share_of_target(unit.rows),
        }
        for unit in units
    ]


def _event_record(rate: EventRate) -> dict[str, Any]:
    return {
        "name": rate.event.name,
        **{key: rate.fit_of(key) for key in ("fit", "single_point_fit", "latent_fit")},
        "stated_fit": rate.stated_fit,
        "parts": [_mode_record(part) for part in rate.event.parts],
    }


def _mode_record(mode: Mode) -> dict[str, Any]:
    return {
        "owner": mode.owner or None,
        "block": mode.block or None,
        "failure_mode": mode.name,
        "fit": mode.rate and mode.rate.value,
    }


def _remedy_record(remedy: Remedy) -> dict[str, Any]:
    rows = [
        {
            "owner": own.row.owner or None,
            "block": own.row.block or None,
            "failure_mode": own.row.failure_mode,
            "coverage": own.coverage,
            "latent_coverage": own.latent_coverage,
        }
        for own in remedy.rises
    ]
    return {"proven": remedy.is_proven, "rows": rows}


def _other_modes(assessment: Assessment) -> list[dict[str, Any]]:
    """The sheets' modes that are among no goal's rows."""
    counted = {row.mode for goal in assessment.goals for row in (*goal.rows, *goal.transient_rows)}
    return [
        _mode_record(mode)
        for modes in assessment.project.tables.values()
        for mode in modes
        if mode not in counted
    ]


def _effects_record(line: ModeEffects) -> dict[str, Any]:
    effects = line.on_goal.items()
    return {
        "owner": line.owner or None,
        "block": line.block or None,
        "failure_mode": line.failure_mode,
        "direct": line.causes_alone,
        "further": {
            goal: [list(names) for names in own.partners] for goal, own in effects if own.is_further
        },
        "common_cause": {goal: list(own.common_cause) for goal, own in effects if own.common_cause},
    }


def _sheet_record(reading: SheetReading) -> dict[str, Any]:
    proof = reading.proof
    return {
        "file": reading.source.file,
        "sheet": reading.source.sheet,
        "read_as": reading.kind,
        "rows": reading.rows,
        "proof": proof
        and {"proved": proof.is_proved, "reproduced": proof.reproduced, "rows": proof.rows},
        "columns": [
            {
                "column": column.letter,
                "header": column.header,
                "read_as": column.meaning,
                "reason": column.reason or None,
            }
            for column in reading.columns
        ],
        "remarks": list(reading.remarks),
    }
