"""How `run` grows with the number of failure modes."""

import tempfile
from itertools import pairwise
from pathlib import Path

from benchmarks.measure import FMEDATOOL, finish, measure, report
from benchmarks.projects import wide_project


def main() -> None:
    costs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for modes in (2_000, 20_000, 200_000):
            project = wide_project(Path(scratch) / str(modes), modes)
            cost = costs[modes] = measure([*FMEDATOOL, "run", project])
            print(f"{modes:>7,} modes: {cost.seconds:6.1f} s, {cost.megabytes:,.0f} MB", flush=True)
    finish(
        *(
            report(
                f"time, {more:,} against {less:,} modes",
                costs[more].seconds / costs[less].seconds,
                12,
            )
            for less, more in pairwise(costs)
        ),
        report("MB at 20,000 modes", costs[20_000].megabytes, 1000),
        report("MB at 200,000 modes", costs[200_000].megabytes, 4000),
    )


if __name__ == "__main__":
    main()
