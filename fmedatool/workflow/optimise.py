"""The front of cost, risk and weight over a project's alternative parts."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from fmedatool.checks.switches import refuse_switches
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
from fmedatool.workflow.parts import parts_of

_ROUNDING = 1 + 1e-12


@dataclass(frozen=True, slots=True)
class FrontRequest:
    budget: float = math.inf
    max_weight: float = math.inf
    max_risk: float = math.inf
    generations: int = 200
    seed: int = 1
    seconds: float = 60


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
    parts = parts_of(project)
    picks, is_exact = _candidates(parts, request)
    figures = parts.objectives(picks)
    bounds = np.array([request.budget, request.max_weight, request.max_risk]) * _ROUNDING
    within = np.flatnonzero((figures <= bounds).all(axis=1))
    designs = []
    for index in within[unbeaten(figures[within])]:
        cost, weight, risk = (float(f"{value:.15g}") for value in figures[index])
        chosen = zip(parts.elements, parts.variants, picks[index], strict=True)
        choices = {element.name: tuple(o.name for o in own[pick]) for element, own, pick in chosen}
        designs.append(FrontDesign(cost, risk, weight if parts.has_weight else None, choices))
    settings = project.settings
    return Front(
        settings.name, settings.lifetime.value, tuple(designs), is_exact, findings.worst_first()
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
