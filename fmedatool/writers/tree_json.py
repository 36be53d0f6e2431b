"""What `fmedatool tree --json` prints."""

import math
from collections.abc import Sequence
from typing import Any

from fmedatool.model.findings import Finding
from fmedatool.model.results import CutSets, Importance, TreeResult
from fmedatool.writers.results_json import FORMAT, finding_record


def trees_record(
    hours: float, tops: Sequence[TreeResult], findings: Sequence[Finding]
) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "time_hours": hours,
        "tops": [_top_record(top) for top in tops],
        "findings": [finding_record(finding) for finding in findings],
    }


def _top_record(result: TreeResult) -> dict[str, Any]:
    top = result.top
    return {
        "name": result.name,
        "probability": top.probability,
        "exact": top.is_exact,
        "approximation": top.approximation,
        "frequency": top.frequency,
        **_sets_record("cut_sets", result.cut_sets),
        **(
            _sets_record("prime_implicants", result.prime_implicants)
            if result.prime_implicants
            else {}
        ),
        "max_order": result.cut_sets.max_order if result.cut_sets else None,
        "importance": [_importance_record(importance) for importance in top.importance],
    }


def _sets_record(key: str, sets: CutSets | None) -> dict[str, Any]:
    listed = (
        [{"events": list(s.members), "probability": s.probability} for s in sets.listed]
        if sets
        else None
    )
    return {
        key: sets.count if sets else None,
        f"{key}_by_order": {str(order): n for order, n in sets.by_order.items()} if sets else None,
        f"most_probable_{key}": listed,
    }


def _importance_record(importance: Importance) -> dict[str, Any]:
    """JSON has no infinity, so that is null, and `in_every_cut_set` says why."""
    raw, rrw = (None if v is None or math.isinf(v) else v for v in (importance.raw, importance.rrw))
    return {
        "event": importance.name,
        "probability": importance.probability,
        "birnbaum": importance.birnbaum,
        "fussell_vesely": importance.fussell_vesely,
        "raw": raw,
        "rrw": rrw,
        "in_every_cut_set": importance.rrw == math.inf,
    }
