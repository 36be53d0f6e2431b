"""Auditing a workbook of 27 sheets and 600,000 formulas."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import FMEDATOOL, finish, measure, report
from benchmarks.projects import large_audit

_OPENPYXL = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1])"
_READ = """
import gc, sys, pathlib
from fmedatool.model.problems import Problems
from fmedatool.readers.project import read_project
gc.disable()  # as in a run
read_project({"a.xlsx": pathlib.Path(sys.argv[1]).read_bytes()}, "a", Problems())
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = large_audit(Path(scratch) / "audit.xlsx")
        costs = {
            "openpyxl.load_workbook": measure(
                [sys.executable, "-c", _OPENPYXL, path], statuses=(0,)
            ),
            "reading into the model": measure([sys.executable, "-c", _READ, path], statuses=(0,)),
            "fmedatool check": measure([*FMEDATOOL, "check", path]),
            "fmedatool run": measure([*FMEDATOOL, "run", path]),
        }
    for name, cost in costs.items():
        print(f"{name:<24}{cost.seconds:6.1f} s, {cost.megabytes:,.0f} MB")
    theirs, ours, check, run = costs.values()
    finish(
        report("time to read, against openpyxl", ours.seconds / theirs.seconds, 1),
        report("time to check, against openpyxl", check.seconds / theirs.seconds, 1.5),
        report("MB to check", check.megabytes, 2000),
        report("MB for the whole run", run.megabytes, 2000),
    )


if __name__ == "__main__":
    main()
