"""What changed between two revisions. Both are given as the content of a `results.json`."""

from collections import Counter
from pathlib import Path
from typing import Any

from fmedatool.checks.renames import Record, pair_rows
from fmedatool.model.metric import NOISE
from fmedatool.model.problems import InputError
from fmedatool.model.settings import Rules
from fmedatool.readers.settings.reader import default_rules
from fmedatool.readers.settings.results import read_results
from fmedatool.workflow.discovery import read_file
from fmedatool.workflow.outputs import QUESTIONS, RESULTS, WORKBOOK
from fmedatool.writers.results_json import FORMAT

_GOAL_FIGURES = (
    "verdict",
    "asil",
    "targets",
    "basis",
    "pmhf_method",
    "total_fit",
    "single_point_fit",
    "latent_fit",
    "spfm",
    "lfm",
    "pmhf_fit",
)
_SPLIT = ("single_point_fit", "latent_fit")
_NAME = ("owner", "block", "failure_mode")
_NOT_OF_THE_ROW = (*_NAME, "pmhf_fit", "pmhf_share")
_ROW_LISTS = ("rows", "transient_rows")


def load_revision(path: Path) -> Record:
    """A `results.json`, a folder of outputs that holds one, or a project."""
    from fmedatool.workflow.discovery import input_files
    from fmedatool.workflow.result import run

    try:
        stored = path / RESULTS
        if stored.is_file() and all(own.name in (WORKBOOK, QUESTIONS) for own in input_files(path)):
            path = stored
        if path.suffix.lower() == ".json":
            return read_results(read_file(path), str(path))
    except OSError as error:
        raise InputError.unreadable(path, error) from None
    return run(path).to_dict()


def compare(old: Record, new: Record) -> Record:
    rules = default_rules()
    has_owners = all(
        "owner" in row for record in (old, new) for _, own in _lists(record) for row in own
    )
    old, new = (_comparable(record, has_owners=has_owners) for record in (old, new))
    before, after = ({goal["name"]: goal for goal in record["goals"]} for record in (old, new))
    return {
        "format": FORMAT,
        "modes": _mode_changes(old, new, rules),
        "goals": [
            _goal_change(name, before.get(name), after.get(name), rules) for name in after | before
        ],
        "findings": {
            "new": _only_in(new["findings"], old["findings"]),
            "gone": _only_in(old["findings"], new["findings"]),
            "waived": _newly_waived(old["findings"], new["findings"]),
        },
    }


def _lists(record: Record) -> list[tuple[str | None, list[Record]]]:
    """Each list of rows, with its goal."""
    of_goals = [(goal["name"], goal.get(key, [])) for goal in record["goals"] for key in _ROW_LISTS]
    return [*of_goals, (None, record.get("other_modes", []))]


def _comparable(record: Record, *, has_owners: bool) -> Record:
    """Older files have no F_PVSG, which is then 1, and no owners, which then cannot be compared."""
    unowned = {} if has_owners else {"owner": None}

    def completed(row: Record) -> Record:
        return row | {"violating_share": row.get("violating_share", 1.0)} | unowned

    goals = [
        goal | {key: [completed(row) for row in goal.get(key, [])] for key in _ROW_LISTS}
        for goal in record["goals"]
    ]
    others = [mode | unowned for mode in record.get("other_modes", [])]
    return record | {"goals": goals, "other_modes": others}


def _mode_changes(old: Record, new: Record, rules: Rules) -> dict[str, list[Record]]:
    """Each mode once, whichever goals it counts for."""
    changes: dict[str, list[Record]] = {"added": [], "removed": [], "renamed": [], "changed": []}
    for was, now in pair_rows(_modes(old), _modes(new), rules):
        change = _row_change(was, now)
        if change["change"] is not None:
            changes[change.pop("change")].append(change)
    return changes


def _modes(record: Record) -> list[Record]:
    """A column that differs by goal is named with its goal, where there are several."""
    modes: dict[tuple[object, ...], Record] = {}
    for goal, rows in _lists(record):
        seen: Counter[tuple[object, ...]] = Counter()
        for row in rows:
            name = tuple(row[key] for key in _NAME)
            seen[name] += 1
            mode = modes.setdefault((*name, seen[name]), {key: row[key] for key in (*_NAME, "fit")})
            mode |= {
                f"{goal}: {key}": value
                for key, value in row.items()
                if key not in (*_NOT_OF_THE_ROW, "fit")
            }
    return list(modes.values())


def _goal_change(name: str, old: Record | None, new: Record | None, rules: Rules) -> Record:
    rows = []
    for was, now in pair_rows(old["rows"] if old else [], new["rows"] if new else [], rules):
        effects = {
            f"{key}_change": _difference(_counted(was, key), _counted(now, key)) for key in _SPLIT
        }
        if any(effect != 0 for effect in effects.values()):
            rows.append(_row_change(was, now) | effects)
    rows.sort(key=lambda row: -sum(abs(row[f"{key}_change"] or 0) for key in _SPLIT))
    totals = {
        f"{key}_change": _difference(old[key] if old else 0, new[key] if new else 0)
        for key in _SPLIT
    }
    figures = {
        side: goal
        and {key: goal.get(key) for key in _GOAL_FIGURES}
        | {key: goal[key] for key in goal.keys() & {"iec61508"}}
        for side, goal in (("old", old), ("new", new))
    }
    return {"name": name, **figures, **totals, "rows": rows}


def _counted(row: Record | None, key: str) -> Any:
    return row[key] if row and row.get("safety_related", True) else 0


def _difference(old: float | None, new: float | None) -> float | None:
    if old is None or new is None:
        return 0.0 if old is new else None
    return 0.0 if abs(new - old) <= NOISE * max(abs(old), abs(new)) else new - old


def _row_change(old: Record | None, new: Record | None) -> Record:
    row = new or old or {}
    change: Record = {"change": "added" if old is None else "removed"}
    change |= {key: row[key] for key in _NAME}
    if old is None or new is None:
        return change | {"fit": row["fit"]}
    keys = [key for key in old | new if key not in _NOT_OF_THE_ROW]
    change["fields"] = {
        key: [old.get(key), new.get(key)] for key in keys if _differ(old.get(key), new.get(key))
    }
    if any(old[key] != new[key] for key in _NAME):
        return change | {"change": "renamed"} | {f"old_{key}": old[key] for key in _NAME}
    return change | {"change": "changed" if change["fields"] else None}


def _differ(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return _difference(old, new) != 0
    return bool(old != new)


def _identity(finding: Record) -> object:
    return str(finding.get("key") or (finding["rule"], finding["goal"], finding["subject"]))


def _only_in(findings: list[Record], others: list[Record]) -> list[Record]:
    """A finding whose row has merely moved is the same finding."""
    spare = Counter(map(_identity, others))
    found = []
    for finding in findings:
        spare[_identity(finding)] -= 1
        if spare[_identity(finding)] < 0:
            found.append(finding)
    return found


def _newly_waived(old: list[Record], new: list[Record]) -> list[Record]:
    was_open = {_identity(finding) for finding in old if not finding.get("waiver")}
    return [finding for finding in new if finding.get("waiver") and _identity(finding) in was_open]
