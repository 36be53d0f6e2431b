"""How reading an architecture and building its tree grows with the number of components."""

import tempfile
import time
from pathlib import Path

from benchmarks.measure import finish, report
from fmedatool.model.problems import Problems
from fmedatool.model.tree import inputs_first
from fmedatool.workflow.discovery import load_files
from fmedatool.workflow.loading import with_project

LOOP = 10


def write_architecture(folder: Path, count: int) -> None:
    """Two cross-linked channels, with a feedback loop over every ten stages."""
    events = ["Component,Failure mode,FIT"]
    logic = ["Component,Output deviation,Causes"]
    connections = ["From,To"]
    for n in range(count):
        events += [f"C{n},dead {n},5", f"C{n},drift {n},2"]
        lost, wrong = " OR Omission-A AND Omission-B", " OR Value-A OR Value-B"
        logic.append(f"C{n},Omission-Out,dead {n}{lost * (n > 1)}")
        logic.append(f"C{n},Value-Out,drift {n}{wrong * (n > 1)}")
        if n > 1:
            connections += [f"C{n // 2 * 2 - 2}.Out,C{n}.A", f"C{n // 2 * 2 - 1}.Out,C{n}.B"]
        if n % (2 * LOOP) == 0 and n > 2 * LOOP:
            connections.append(f"C{n}.Out,C{n - 2 * LOOP + 2}.A")
    hazards = ["Hazard,Causes", f"H,Omission-C{count - 1}.Out OR Value-C{count - 1}.Out"]
    folder.mkdir()
    sheets = {"events": events, "logic": logic, "connections": connections, "hazards": hazards}
    for name, rows in sheets.items():
        (folder / f"{name}.csv").write_text("\n".join(rows), encoding="utf-8")


def synthesise(folder: Path) -> tuple[float, int]:
    start, problems = time.perf_counter(), Problems()
    tree = with_project(load_files([folder], problems), problems, lambda own, _: own.goals[0].tree)
    seconds = time.perf_counter() - start
    assert tree is not None
    return seconds, len(inputs_first([tree.top]))


def main() -> None:
    from fmedatool.readers.architecture.expressions import _parsed

    runs: dict[int, list[tuple[float, int]]] = {500: [], 5_000: []}
    with tempfile.TemporaryDirectory() as scratch:
        for count in runs:
            write_architecture(Path(scratch) / str(count), count)
        for count in [*runs] * 3:
            _parsed.cache_clear()  # or the small one would be parsed only once
            runs[count].append(synthesise(Path(scratch) / str(count)))
    for count, own in runs.items():
        print(f"{count:>6,} components: {min(own)[0]:.2f} s for {own[0][1]:,} nodes")
    finish(report("time, 5,000 against 500", min(runs[5_000])[0] / min(runs[500])[0], 12))


if __name__ == "__main__":
    main()
