"""A second pass over an unchanged inbox, against the first."""

import tempfile
from pathlib import Path

from benchmarks.measure import FMEDATOOL, finish, measure, report
from benchmarks.projects import wide_project


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(100):
            wide_project(Path(scratch) / f"project {number}", 50 + number, mechanisms=5)
        first, second = (measure([*FMEDATOOL, "watch", scratch, "--once"]) for _ in range(2))
    print(f"100 projects: {first.seconds:.1f} s, then {second.seconds:.1f} s")
    finish(report("time, second pass against first", second.seconds / first.seconds, 0.1))


if __name__ == "__main__":
    main()
