"""A small FMEDA to put titles, covers and summaries around."""

import json

from fmedatool.model.questions import merged
from tests.support import analyse, workbook

HEAD = ["Block", "Failure mode", "FIT", "Violates?", "Mechanism", "Coverage", "Latent coverage"]
# 100 FIT, 0.1 of it residual: SPFM 99.9 %, LFM 99 %. Meets ASIL D.
GOOD = ["CPU", "Wrong result", 100, "Y", "Lockstep", "99.9%", "99%"]
# With it, 5.1 of 105 FIT: SPFM 95.1 %. Meets ASIL B, misses C and D.
BAD = ["Driver", "Short", 5, "Y", "", "", ""]
TABLE = [HEAD, GOOD, BAD]


def run(folder, sheets, settings="", name="f.xlsx", **options):
    return analyse(folder, {name: workbook(sheets, **options), "fmeda.toml": settings})


def with_goals(good, bad):
    return [[*HEAD, "Safety goal"], [*GOOD, good], [*BAD, bad]]


def rules(result):
    return sorted(finding.rule for finding in result.findings)


def levels(result):
    return {goal.name: goal.asil for goal in result.goals}


def single_point(result):
    return {goal.name: round(goal.single_point_fit, 6) for goal in result.goals}


def as_toml(answer):
    def lines(table, prefix):
        for key, value in table.items():
            name = prefix + json.dumps(key)
            yield from (
                lines(value, f"{name}.")
                if isinstance(value, dict)
                else [f"{name} = {json.dumps(value)}"]
            )

    return "\n".join(lines(merged({}, answer.settings), "")) + "\n"
