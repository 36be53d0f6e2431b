"""The difference between two revisions in words, for the terminal and the report alike."""

from collections.abc import Mapping
from typing import Any

from fmedatool.model import figures, iec61508, iso26262
from fmedatool.model.integrity import LABELS
from fmedatool.model.names import within
from fmedatool.model.terms import BASIS_WORDS, PMHF_WORDS, column_words

_Record = Mapping[str, Any]
_IN_WORDS: dict[str, tuple[str, Mapping[str, str]]] = {
    "verdict": ("verdict", {}),
    "asil": ("ASIL", {}),
    "basis": ("total over", BASIS_WORDS),
    "pmhf_method": ("PMHF by", PMHF_WORDS),
}
_FIELDS = {
    "fit": "FIT",
    "single_point_fit": "single-point FIT",
    "latent_fit": "latent FIT",
    "pmhf_fit": "part of the PMHF",
    **{f"{key}_fit": name for key, name in iec61508.CLASSES.items()},
    "violates": "violates the goal alone",
    "multi_point": "violates the goal with another fault",
}


def is_empty(changes: _Record) -> bool:
    has_entries = any([*changes["modes"].values(), *changes["findings"].values()])
    return not has_entries and not any(map(goal_changed, changes["goals"]))


def goal_changed(goal: _Record) -> bool:
    return bool(goal["rows"] or goal_lines(goal))


def goal_lines(goal: _Record) -> list[str]:
    old, new = goal["old"], goal["new"]
    if old is None or new is None:
        return ["the goal is new" if old is None else "the goal is gone"]
    lines = [
        f"{name} " + " -> ".join(words.get(own[key], own[key] or "none") for own in (old, new))
        for key, (name, words) in _IN_WORDS.items()
        if old[key] != new[key]
    ]
    was, now = (own.get("iec61508") or {} for own in (old, new))
    lines += ["the targets changed"] * (
        (old["targets"], was.get("targets")) != (new["targets"], now.get("targets"))
    )
    given = [{key: own.get("given", {}).get(key) for key in LABELS} for own in (was, now)]
    lines += [
        f"{label} {_value(key, given[0][key])} -> {_value(key, given[1][key])}"
        for key, label in LABELS.items()
        if given[0][key] != given[1][key]
    ]
    pairs = [(own, old, new) for own in iso26262.METRICS if now.get("beside_iso26262", True)]
    for metric, first, second in (*pairs, *((own, was, now) for own in iec61508.METRICS)):
        values = first.get(metric.key), second.get(metric.key)
        before, after = figures.shown(metric, *values), figures.shown(metric, *values[::-1])
        lines += [f"{metric.name} {before} -> {after}"] * (before != after)
    totals = old["total_fit"], new["total_fit"]
    before, after = figures.fit(*totals), figures.fit(*totals[::-1])
    return lines + [f"total {before} -> {after}"] * (before != after)


def effects_of(goal: _Record) -> dict[str, str]:
    """The figures by which a goal's rows are compared, each with its name."""
    own = (goal["new"] or goal["old"] or {}).get("iec61508") or {}
    if own.get("beside_iso26262", True):
        return {"single_point_fit_change": "single-point", "latent_fit_change": "latent"}
    return {"single_point_fit_change": "λDU"}


def signed(change: float | None) -> str:
    return "undefined" if change is None else f"{change:+.6g}" if change else "0"


def mode_name(row: _Record) -> str:
    def name(age: str) -> str:
        block = within(row[f"{age}owner"], row[f"{age}block"])
        return ": ".join(filter(None, (block, row[f"{age}failure_mode"])))

    return f"{name('old_')} -> {name('')}" if "old_failure_mode" in row else name("")


def mode_details(row: _Record) -> str:
    if "fields" not in row:
        return figures.fit(row["fit"])
    fields = {
        k: v for k, v in row["fields"].items() if not k.endswith(("single_point_fit", "latent_fit"))
    }
    shown = [
        f"{_label(key)} {_value(key, old)} -> {_value(key, new)}"
        for key, (old, new) in (fields or row["fields"]).items()
    ]
    return "; ".join(shown[:4]) + "; ..." * (len(shown) > 4)


def place(finding: _Record) -> str:
    sheet = f" [{finding['sheet']}]" if finding.get("sheet") else ""
    where = finding.get("cell") or (finding.get("line") and f"line {finding['line']}") or ""
    return f"{finding['file']}{sheet} {where}".strip()


def _label(key: str) -> str:
    goal, colon, name = key.rpartition(": ")
    return goal + colon + _FIELDS.get(name, column_words(name).replace("fit", "FIT"))


def _value(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(str, value)) or "none"
    if isinstance(value, int | float):
        is_share = key.endswith(("coverage", "fraction", "share", "beta", "beta_d", "sff"))
        return f"{value * 100:.6g} %" if is_share else f"{value:.6g}"
    return "none" if value is None else str(value)
