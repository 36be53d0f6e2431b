"""The whole job against pandas, which only reads the input and writes the same cell values."""

import pickle
import sys
import tempfile
from pathlib import Path

import pandas
from python_calamine import CalamineWorkbook

from benchmarks.measure import FMEDATOOL, finish, measure, report
from benchmarks.projects import wide_project

WITH_PANDAS = """
import pickle, sys, pandas
pandas.read_excel(sys.argv[1], sheet_name=None, engine="openpyxl")
with open(sys.argv[2], "rb") as stream, pandas.ExcelWriter(sys.argv[3], engine="openpyxl") as book:
    for name, frame in pickle.load(stream).items():
        frame.to_excel(book, sheet_name=name, header=False, index=False)
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        project = wide_project(Path(scratch) / "project", 20_000)
        ours = measure([*FMEDATOOL, "run", project])
        book = CalamineWorkbook.from_path(project / "out" / "fmeda.xlsx")
        frames = {
            n: pandas.DataFrame(book.get_sheet_by_name(n).to_python()) for n in book.sheet_names
        }
        values = Path(scratch) / "values.pickle"
        values.write_bytes(pickle.dumps(frames))
        files = (project / "modes.xlsx", values, Path(scratch) / "copy.xlsx")
        theirs = measure([sys.executable, "-c", WITH_PANDAS, *files], statuses=(0,))
    starting = measure([*FMEDATOOL, "--help"], repeats=5)
    importing = measure([sys.executable, "-c", "import pandas"], repeats=5)
    print(f"20,000 modes: {ours.seconds:.1f} s, pandas {theirs.seconds:.1f} s")
    print(f"--help: {starting.seconds:.2f} s, import pandas {importing.seconds:.2f} s")
    finish(
        report("time, run against pandas", ours.seconds / theirs.seconds, 1),
        report("time, --help against import pandas", starting.seconds / importing.seconds, 0.5),
    )


if __name__ == "__main__":
    main()
