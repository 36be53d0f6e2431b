"""The fault-tree engine against SCRAM, as whole processes. Give the folder of the Aralia trees.

SCRAM's clock stops when its report's header appears, before it lists cut sets. It writes to a
pseudo-terminal so that the header is not held back, which makes this one Linux-only.
"""

import json
import os
import pty
import select
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil

from benchmarks.measure import FMEDATOOL, Cost, finish, measure, report
from benchmarks.projects import wide_tree

_SCRAM_SECONDS = 20


def scram_seconds(path: Path, limit: float = _SCRAM_SECONDS) -> float | None:
    """CPU time, or None if it refuses the tree or does not finish within the limit."""
    ours, theirs = pty.openpty()
    command = ["scram", "--bdd", "--probability", "true", "-l", "1000", str(path)]
    process = psutil.Popen(command, stdout=theirs, stderr=subprocess.DEVNULL)
    has_reported = select.select([ours], [], [], limit)[0]
    times = process.cpu_times()
    process.kill()
    process.wait()
    os.close(ours)
    os.close(theirs)
    return times.user + times.system if has_reported else None


def with_worker(command: list[object]) -> Cost:
    """Its memory is that of the command and the engine's worker together."""
    finished, sizes = threading.Event(), [0.0]

    def sample() -> None:
        while not finished.wait(0.2):
            with suppress(psutil.Error):
                processes = psutil.Process().children(recursive=True)
                sizes.append(sum(own.memory_info().rss for own in processes) / 2**20)

    threading.Thread(target=sample, daemon=True).start()
    cost = measure(command)
    finished.set()
    return replace(cost, megabytes=max(cost.megabytes, *sizes))


def aralia(folder: Path) -> list[bool]:
    both, peak, longest = [], 0.0, 0.0
    for path in sorted(folder.glob("*.xml")):
        if path.stem == "nus9601":  # no engine has solved it
            continue
        ours, theirs = with_worker([*FMEDATOOL, "tree", "--json", path]), scram_seconds(path)
        peak, longest = max(peak, ours.megabytes), max(longest, ours.seconds)
        shown = "not finished" if theirs is None else f"{theirs:.2f} s"
        print(f"{path.stem:<10}{ours.cpu_seconds:6.2f} s {ours.megabytes:6,.0f} MB   SCRAM {shown}")
        both += [] if theirs is None else [(ours.cpu_seconds, theirs)]
    ratio = sum(ours for ours, _ in both) / sum(theirs for _, theirs in both)
    return [
        report(f"CPU time against SCRAM's, on the {len(both)} trees that both finish", ratio, 0.45),
        report("most seconds behind SCRAM on one tree", max(a - b for a, b in both), 1),
        report("seconds for the slowest tree", longest, 60),
        report("MB for the largest tree", peak, 4000),
    ]


def wide(folder: Path) -> list[bool]:
    paths = {}
    for name, size in {
        "wide": (20_000, 200, 1),
        "one": (2000, 200, 1),
        "two": (2000, 200, 2),
    }.items():
        paths[name] = folder / f"{name}.xml"
        paths[name].write_text(wide_tree(*size)[0], encoding="utf-8")
    export = folder / "export.xml"
    command = [
        *FMEDATOOL,
        "tree",
        "--json",
        "--probability-only",
        paths["wide"],
        "--export",
        export,
    ]
    is_exact = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["tops"][
        0
    ]["exact"]
    # SCRAM knows no coverage gates, so it gets the expanded export.
    ours, theirs = measure(command[:-2], repeats=2), scram_seconds(export, 120)
    again = measure([*FMEDATOOL, "tree", "--probability-only", export])
    print(
        f"20,000 covered events: {ours.cpu_seconds:.1f} s, or {again.cpu_seconds:.1f} s from the "
        f"export; SCRAM {theirs or 120:.1f} s"
    )
    one, two = (measure([*FMEDATOOL, "check", paths[name]], repeats=2) for name in ("one", "two"))
    return [
        is_exact and report("time against SCRAM's", ours.cpu_seconds / (theirs or 120), 1),
        report("two mechanisms per event against one", two.seconds / one.seconds, 5),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        results = wide(Path(scratch))
    finish(*results, *(aralia(Path(sys.argv[1])) if sys.argv[1:] else ()))


if __name__ == "__main__":
    main()
