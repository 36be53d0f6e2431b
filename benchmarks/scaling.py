"""How `run` grows with the number of failure modes."""

import tempfile
from pathlib import Path

from benchmarks.measure import FMEDATOOL, finish, measure, report
from benchmarks.projects import wide_project


def main() -> None:
    costs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for modes in (2_000, 20_000):
            project = wide_project(Path(scratch) / str(modes), modes)
            cost = costs[modes] = measure([*FMEDATOOL, "run", project], repeats=2)
            print(f"{modes:>7,} modes: {cost.seconds:6.1f} s, {cost.megabytes:,.0f} MB")
    finish(
        report(
            "time, 20,000 against 2,000 modes", costs[20_000].seconds / costs[2_000].seconds, 12
        ),
        report("MB at 20,000 modes", costs[20_000].megabytes, 1000),
    )


if __name__ == "__main__":
    main()
