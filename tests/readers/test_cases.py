"""The projects in cases/, each held to its expect.json. cases/README.md explains the keys."""

import json
import re
from functools import partial
from pathlib import Path

import pytest
from pytest import approx

from tests.readers.answering import Grade, attempt, attempt_trees, dead_ends, judge

CASES = Path(__file__).parent / "cases"
CHECKS = {"goals", "sums", "findings_at", "not_met", "warns", "blameless", "silent"}
OTHER_KEYS = {"what", "right", "command", "tolerance", "may_ask", "may_refuse"}
BLAMING_RULES = {
    "block-rate-mismatch", "contradicting-flags", "distribution-sum", "duplicate-row",
    "metric-mismatch", "mode-rate-mismatch", "result-mismatch", "total-mismatch",
    "typed-over-formula",
}  # fmt: skip


def load(name):
    """What is expected of a case, and its first run."""
    paths = filter(Path.is_file, (CASES / name).rglob("*"))
    files = {path.relative_to(CASES / name).as_posix(): path.read_bytes() for path in paths}
    expect = json.loads(files.pop("expect.json"))
    assert expect.keys() & CHECKS, "the case checks nothing"
    assert expect.keys() <= CHECKS | OTHER_KEYS
    verb, *arguments = expect.get("command", "check .").split()
    return expect, (attempt_trees if verb == "tree" else attempt)(files, *arguments)


def mismatches(got, want, tolerance):
    for key, value in want.items():
        have = (got or {}).get(key)
        if isinstance(value, dict):
            yield from (f"{key}: {text}" for text in mismatches(have, value, tolerance))
        elif have != (value if isinstance(value, str) else approx(value, rel=tolerance, abs=1e-15)):
            yield f"{key} is {have}, not {value}"


def row_of(sheet, cell):
    return sheet, re.sub(r"\D", "", cell)


def faults(expect, results):
    goals = results.get("goals") or results.get("tops") or []
    findings = [finding for finding in results["findings"] if finding["severity"] != "note"]
    rules = {finding["rule"] for finding in findings}
    wanted, sums = expect.get("goals", []), expect.get("sums", {})
    tolerance = expect.get("tolerance", 1e-4)

    wrong = []
    if len(goals) < len(wanted) or (expect.get("silent") and len(goals) > len(wanted) > 0):
        wrong.append(f"{len(goals)} goals, not {len(wanted)}")
    for got, want in zip(goals, wanted, strict=False):
        wrong += mismatches(got, want, tolerance)
    wrong += mismatches({k: sum(goal.get(k) or 0 for goal in goals) for k in sums}, sums, tolerance)
    rows = {row_of(finding["sheet"], finding["cell"]) for finding in findings if finding["cell"]}
    for place in expect.get("findings_at", []):
        if row_of(*place.rsplit("!", 1)) not in rows:
            wrong.append(f"no finding on the row of {place}")
    if expect.get("not_met") and goals and goals[0].get("verdict") == "met":
        wrong.append("the goal is met")
    if expect.get("warns") and not findings:
        wrong.append("no warning or error")
    unwanted = rules if expect.get("silent") else rules & BLAMING_RULES
    if expect.get("silent") or expect.get("blameless"):
        wrong += [f"a false {rule}" for rule in sorted(unwanted)]
    return wrong


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_case(name):
    expect, run = load(name)
    outcome = judge(run, partial(faults, expect))
    allowed = {Grade.RIGHT}
    if expect.get("may_ask"):
        allowed.add(Grade.ANSWERED)
    if expect.get("may_refuse") and expect["may_refuse"] in run.message.lower():
        allowed.add(Grade.STOPS)
    assert outcome.grade in allowed, f"{outcome}\n{expect['what']}\n{expect['right']}"
    assert list(dead_ends(run)) == []
