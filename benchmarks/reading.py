"""How many generated FMEDAs in random layouts are read rightly.

python -m benchmarks.reading [COUNT] [FIRST_SEED]
python -m benchmarks.reading --write FOLDER SEED
"""

import argparse
import time
from collections import Counter
from pathlib import Path

from benchmarks.measure import finish, report
from tests.readers import trials
from tests.readers.answering import Grade, save
from tests.readers.generator import generate

_KINDS = {"formulas": True, "values": False}


def write(seed: int, folder: Path) -> None:
    for kind, live in _KINDS.items():
        project = generate(seed, live=live)
        print(f"{save(project.files(), folder / kind)}: {project.describe()}")
    figures = ", ".join(f"{key} {value:.6g}" for key, value in project.figures._asdict().items())
    print(f"ASIL {project.asil}, {figures}")


def read(seeds: range, kind: str) -> list[bool]:
    live, start = _KINDS[kind], time.perf_counter()
    outcomes = trials.trials(seeds, live=live)
    failed = trials.failures(outcomes, live=live)
    grades = Counter(outcome.grade for outcome in outcomes.values())
    print(f"With {kind}, in {time.perf_counter() - start:.0f} s")
    for grade in Grade:
        print(f"  {grade:<24}{grades[grade] / len(seeds):6.1%}")
    if failed:
        print(trials.listing(failed))
    what = "with no question" if live else "within two answers"
    allowed = round(100 - 100 * (trials.RIGHT_WITH_FORMULAS if live else trials.RIGHT_WITH_VALUES))
    return [
        report(f"{kind}: % not right {what}", 100 * len(failed) / len(seeds), allowed),
        report(f"{kind}: wrong with no question", len(trials.wrong(outcomes)), 0),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", nargs="?", type=int, default=500)
    parser.add_argument("first_seed", nargs="?", type=int, default=8000)
    parser.add_argument("--write", nargs=2, metavar=("FOLDER", "SEED"), help="write one seed")
    given = parser.parse_args()
    if given.write:
        write(int(given.write[1]), Path(given.write[0]))
    else:
        seeds = range(given.first_seed, given.first_seed + given.count)
        finish(*(met for kind in _KINDS for met in read(seeds, kind)))


if __name__ == "__main__":
    main()
