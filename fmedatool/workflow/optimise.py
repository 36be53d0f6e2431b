"""The front of cost, risk and weight over a project's alternative parts."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from fmedatool.checks.switches import refuse_switches
from fmedatool.design.bounded_front import BoundedFront
from fmedatool.design.dominance import unbeaten
from fmedatool.design.exact_front import ExactFront
from fmedatool.design.genetic_front import genetic_candidates
from fmedatool.design.risk import Parts, Picks
from fmedatool.faulttree.diagram import TooLargeError
from fmedatool.model.findings import Findings
from fmedatool.model.front import Front, FrontDesign
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.project import Project
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.outputs import FRONT, FRONT_PLOT, Writer, remove_outputs, replace_files
from fmedatool.workflow.parts import Designs

_ROUNDING = 1 + 1e-12
_SHARE_WITHOUT_TARGETS = 0.3
"""Of the time limit, where the rest is for the analysis of single designs."""


@dataclass(frozen=True, slots=True)
class FrontRequest:
    budget: float = math.inf
    max_weight: float = math.inf
    max_risk: float = math.inf
    generations: int = 200
    seed: int = 1
    seconds: float = 60
    meets_targets: bool = False


def optimise(
    paths: Sequence[Path], request: FrontRequest, output: Path | None
) -> tuple[Front, list[Path]]:
    from fmedatool.writers.front import write_front
    from fmedatool.writers.plots import front_plot

    problems = Problems()
    files = load_files(paths, problems)
    front = with_project(files, problems, partial(_front, request=request))
    folder = output or files.root / "out"
    if not front.designs:
        remove_outputs([folder / FRONT, folder / FRONT_PLOT], files.paths)
        return front, []
    plot = front_plot(front, Path(FRONT_PLOT))
    writers: dict[Path, Writer] = {
        folder / FRONT: partial(write_front, front),
        folder / FRONT_PLOT: partial(Path.write_bytes, data=plot),
    }
    replace_files(writers, files.paths)
    return front, list(writers)


def _front(project: Project, findings: Findings, request: FrontRequest) -> Front:
    refuse_switches(project.settings)
    start, designs = time.monotonic(), Designs(project)
    parts = designs.parts
    bounds = np.array([request.budget, request.max_weight, request.max_risk]) * _ROUNDING

    def best(picks: Picks) -> Picks:
        figures = parts.objectives(picks)
        within = np.flatnonzero((figures <= bounds).all(axis=1))
        return picks[within[unbeaten(figures[within])]]

    share = _SHARE_WITHOUT_TARGETS if request.meets_targets else 1.0
    picks, is_exact = _candidates(parts, replace(request, seconds=request.seconds * share))
    if request.meets_targets:
        now_doing("holding designs against the targets")
        search = BoundedFront(parts, bounds, designs.is_met, start + request.seconds)
        picks, is_exact = search.search(best(picks), is_exact=is_exact)
    picks, found = best(picks), []
    for own, figures in zip(picks.tolist(), parts.objectives(picks), strict=True):
        cost, weight, risk = (float(f"{value:.15g}") for value in figures)
        choices = {n: tuple(o.name for o in units) for n, units in designs.choices(own).items()}
        found.append(FrontDesign(cost, risk, weight if parts.has_weight else None, choices))
    return Front(
        project.settings.name,
        project.settings.lifetime.value,
        tuple(found),
        is_exact,
        findings.worst_first(),
        designs.severities,
        request.meets_targets,
        tuple(designs.assumed_guarded),
    )


def _candidates(parts: Parts, request: FrontRequest) -> tuple[Picks, bool]:
    start, bounds = time.monotonic(), (request.budget * _ROUNDING, request.max_weight * _ROUNDING)
    try:
        now_doing("combining the fronts of the modules")
        return ExactFront(parts, bounds, start + request.seconds * 0.7).candidates(), True
    except TooLargeError:
        now_doing("running a genetic search")
    try:
        deadline = start + request.seconds
        return genetic_candidates(parts, bounds, request.generations, request.seed, deadline), False
    except ImportError:
        raise InputError.at(
            parts.elements[0].source,
            "these elements are too many and too interdependent for an exact front in the time "
            'limit. For an approximate one, install pymoo: "python -m pip install pymoo".',
        ) from None
