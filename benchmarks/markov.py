"""The Markov chain of 500 covered blocks that share 20 mechanisms, beside the project's check."""

import json
import tempfile
from pathlib import Path

from benchmarks.measure import FMEDATOOL, finish, measure, report
from benchmarks.projects import wide_project

_SETTINGS = '[project]\npmhf = "markov"\nrepair_hours = 10\n'


def compare(folder: Path, per_mode: int) -> list[bool]:
    project = wide_project(folder, 500, 20, per_mode)
    plain = measure([*FMEDATOOL, "check", project], repeats=3)
    (project / "fmeda.toml").write_text(_SETTINGS, encoding="utf-8")
    chained = measure([*FMEDATOOL, "check", project], repeats=3)
    measure([*FMEDATOOL, "run", project])
    (goal,) = json.loads((project / "out" / "results.json").read_text("ascii"))["goals"]
    chain = goal["markov"]
    print(f"{per_mode} to a block: {chain['states']:,} states, {chained.seconds:.1f} s")
    return [
        report("Time with the chain, over check", chained.seconds / plain.seconds, 5),
        report("Gap between the bounds, %", 100 - 100 * chain["lower_fit"] / chain["upper_fit"], 1),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        finish(*compare(Path(scratch, "one"), 1), *compare(Path(scratch, "two"), 2))


if __name__ == "__main__":
    main()
