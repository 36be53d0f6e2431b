"""How fmedatool fares on generated FMEDAs."""

import math
from functools import partial

from tests.readers.answering import Grade, attempt, judge
from tests.readers.generator import generate

RIGHT_WITH_FORMULAS = 0.95
"""The share that must be right with no question."""
RIGHT_WITH_VALUES = 0.85
"""The share that must be right within two answers."""


def faults(project, results):
    if len(results["goals"]) != 1:
        return [f"the goals are {[goal['name'] for goal in results['goals']]}"]
    (goal,) = results["goals"]
    wrong = [
        f"{key} is {goal[key]}, not {known:.6g}"
        for key, known in project.figures._asdict().items()
        if goal[key] is None
        or not math.isclose(goal[key], known, rel_tol=project.tolerance, abs_tol=1e-9)
    ]
    if goal["asil"] != project.asil:
        wrong.append(f"the ASIL is {goal['asil']}, not {project.asil}")
    return wrong


def trials(seeds, *, live):
    """Each seed's outcome."""
    projects = (generate(seed, live=live) for seed in seeds)
    return {p.seed: judge(attempt(p.files()), partial(faults, p)) for p in projects}


def failures(outcomes, *, live):
    """The outcomes that count against the share."""
    good = {Grade.RIGHT} if live else {Grade.RIGHT, Grade.ANSWERED}
    return {seed: outcome for seed, outcome in outcomes.items() if outcome.grade not in good}


def wrong(outcomes):
    """Wrong with no question and no stop, met while a question is open, or a crash."""
    return {seed: outcome for seed, outcome in outcomes.items() if outcome.grade == Grade.WRONG}


def listing(outcomes):
    return "\n".join(f"seed {seed}: {str(outcome)[:240]}" for seed, outcome in outcomes.items())
