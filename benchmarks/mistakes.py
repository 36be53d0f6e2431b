"""How many mistakes planted in two whole workbooks are found at the cell.

python -m benchmarks.mistakes [ROUNDS] [FIRST_SEED]
python -m benchmarks.mistakes --write FOLDER KIND BOOK SEED
"""

import argparse
from pathlib import Path

from benchmarks.measure import finish, report
from tests.audit import trials
from tests.audit.planting import HARMLESS, MISTAKES


def find(seeds: range) -> bool:
    outcomes = [trials.trial(kind, book, seed) for kind, book in MISTAKES for seed in seeds]
    misses = [outcome for outcome in outcomes if not outcome.found]
    for miss in misses:
        print(miss)
    print(f"Of {len(outcomes)} mistakes")
    shares = {
        "found on the exact cell": "on_cell",
        "found on its row": "on_row",
        f"with at most {trials.MOST_FINDINGS} findings": "few",
        "still passed": "passed",
    }
    for label, field in shares.items():
        count = sum(getattr(outcome, field) for outcome in outcomes)
        print(f"  {label:<26}{count / len(outcomes):6.1%}")
    missed = 100 * len(misses) / len(outcomes)
    return report("% not found, or with too many findings", missed, round(100 - 100 * trials.FOUND))


def stay_silent(seeds: range) -> bool:
    outcomes = [trials.trial(kind, book, seed) for kind, book in HARMLESS for seed in seeds]
    alarms = [outcome for outcome in outcomes if outcome.said]
    for alarm in alarms:
        print(alarm)
    return report(f"false alarms on {len(outcomes)} harmless changes", len(alarms), 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rounds", nargs="?", type=int, default=3)
    parser.add_argument("first_seed", nargs="?", type=int, default=100)
    parser.add_argument(
        "--write", nargs=4, metavar=("FOLDER", "KIND", "BOOK", "SEED"), help="write one case"
    )
    given = parser.parse_args()
    if given.write:
        folder, kind, book, seed = given.write
        known = MISTAKES | HARMLESS
        if (kind, book) not in known:
            parser.error("KIND BOOK is one of: " + ", ".join(map(" ".join, known)))
        cells = trials.plant(kind, book, int(seed), Path(folder))
        print(f"{folder}: expected {trials.brief(cells) or 'nothing'}")
    else:
        seeds = range(given.first_seed, given.first_seed + given.rounds)
        finish(find(seeds), stay_silent(seeds))


if __name__ == "__main__":
    main()
