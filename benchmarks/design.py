"""The design searches: a large choice of mechanisms, and the exact front against NSGA-II."""

import math
import random
import tempfile
import time
from pathlib import Path

from benchmarks.measure import finish, report
from fmedatool.design.exact_front import ExactFront
from fmedatool.design.genetic_front import genetic_candidates
from fmedatool.model.findings import Findings
from fmedatool.model.problems import Problems
from fmedatool.model.project import Project
from fmedatool.shipped import shipped_folder
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.explore import explore
from fmedatool.workflow.loading import with_project
from fmedatool.workflow.parts import parts_of

TIME_LIMIT = 60
LEVELS = [(60, 60, 8), (60, 90, 12), (90, 90, 25), (90, 99, 30), (99, 99, 55)]
UNBOUNDED = (math.inf, math.inf)


def write_choices(folder: Path, method: str) -> Path:
    rng, fits = random.Random(1), {}
    options = ["Element,Option,Coverage,Latent coverage,Cost"]
    for number in range(1000):
        name, size = f"E{number}", rng.uniform(2, 20)
        fits[name] = rng.lognormvariate(0, 1)
        for coverage, latent, overhead in LEVELS:
            cost = size * overhead / 100 * rng.uniform(0.8, 1.2)
            options.append(f"{name},SM {coverage}/{latent},{coverage}%,{latent}%,{cost:.4f}")
    parts = [f"{name},failure,{fit:.4f},yes" for name, fit in fits.items()]
    folder.mkdir()
    for file, lines in {
        "parts.csv": ["Component,Failure mode,FIT,Violates the goal?", *parts],
        "options.csv": options,
        "fmeda.toml": ["[project]", f'pmhf = "{method}"', "[goals.SG1]", 'asil = "B"'],
    }.items():
        (folder / file).write_text("\n".join(lines), encoding="utf-8")
    return folder


def front_times(project: Project, _: Findings) -> tuple[float, float]:
    parts = parts_of(project)
    genetic_candidates(parts, UNBOUNDED, 1, 1, math.inf)  # its imports are not timed
    start = time.perf_counter()
    ExactFront(parts, UNBOUNDED, math.inf).candidates()
    middle = time.perf_counter()
    genetic_candidates(parts, UNBOUNDED, 100, 1, math.inf)
    return middle - start, time.perf_counter() - middle


def main() -> None:
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        for method in ("sum", "annex-f"):
            folder, start = write_choices(Path(scratch) / method, method), time.perf_counter()
            gap = explore([folder], None, TIME_LIMIT, None)[0].cheapest.gap
            share = (time.perf_counter() - start) / TIME_LIMIT
            results.append(
                report(f"{method}: gap in %", math.inf if gap is None else gap * 100, 0.1)
            )
            results.append(report(f"{method}: time against the limit", share, 1))
    problems = Problems()
    files = load_files([shipped_folder("sample_projects") / "fuel-oil"], problems)
    exact, genetic = with_project(files, problems, front_times)
    print(f"fuel oil: exact {exact:.3f} s, NSGA-II {genetic:.2f} s")
    finish(*results, report("time, exact front against NSGA-II", exact / genetic, 1))


if __name__ == "__main__":
    main()
