"""An approximate front, by pymoo's NSGA-II."""

import contextlib
import sys
import time
from typing import Any

import numpy as np

from fmedatool.design.dominance import unbeaten
from fmedatool.design.risk import Parts, Picks

_POPULATION = 100


def genetic_candidates(
    parts: Parts, bounds: tuple[float, float], generations: int, seed: int, deadline: float
) -> Picks:
    """All that were unbeaten in any generation. Raises `ImportError` without pymoo."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.pm import PM
    from pymoo.operators.repair.rounding import RoundingRepair

    # By cost, so that a small mutation is a small change.
    ranked = [np.argsort(costs, kind="stable") for costs in parts.costs]
    highest = np.array([len(own) - 1 for own in ranked])
    archive = np.zeros((0, len(ranked)), dtype=np.int32)

    def evaluate(ranks: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        nonlocal archive
        columns = [own[ranks[:, number].astype(int)] for number, own in enumerate(ranked)]
        picks = np.column_stack(columns).astype(np.int32)
        figures = parts.objectives(picks)
        out["F"] = np.c_[figures[:, : 1 + parts.has_weight], np.log(figures[:, 2] + 1e-300)]
        out["G"] = np.maximum(figures[:, :2] - bounds, -1.0)
        archive = np.concatenate((archive, picks))
        archive = archive[unbeaten(parts.objectives(archive))]

    problem = Problem(len(ranked), 2 + parts.has_weight, 2, xl=0 * highest, xu=highest, vtype=int)
    problem._evaluate = evaluate
    # The first designs run from the cheapest to the dearest, so that the front's ends are reached.
    noise = np.random.default_rng(seed).normal(0, 0.15, (_POPULATION, len(ranked)))
    noise[[0, -1]] = 0
    start = np.rint(np.clip(np.linspace(0, 1, _POPULATION)[:, None] + noise, 0, 1) * highest)
    with contextlib.redirect_stdout(sys.stderr):  # pymoo prints advice
        mutation = PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair())
        search = NSGA2(_POPULATION, start, crossover=UniformCrossover(), mutation=mutation)
        search.setup(problem, termination=("n_gen", generations), seed=seed)
        while search.has_next() and not (len(archive) and time.monotonic() > deadline):
            search.next()
    return archive
