"""How the time to draft an FMEDA grows with the bill of materials.

python -m benchmarks.parts
"""

import tempfile
from pathlib import Path

from benchmarks.measure import FMEDATOOL, finish, measure, report

_KINDS = (
    ("R", "10k", "Thick film resistor"),
    ("C", "100n", "Ceramic capacitor"),
    ("Q", "BSS138", "N-channel MOSFET"),
    ("D", "BAT54", "Schottky diode"),
    ("L", "10u", "Inductor"),
)


def seconds_for(parts: int, folder: Path) -> float:
    lines = ["Designator,Value,Description,Quantity"]
    for number in range(1, parts + 1):
        prefix, value, description = _KINDS[number % len(_KINDS)]
        lines.append(f"{prefix}{number},{value},{description},1")
    bom = folder / f"bom{parts}.csv"
    bom.write_text("\n".join(lines), encoding="utf-8")
    cost = measure([*FMEDATOOL, "draft", bom, "-o", bom.with_suffix(".xlsx")], statuses=(0,))
    print(f"{parts:,} parts: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB")
    return cost.seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (seconds_for(parts, Path(folder)) for parts in (2_000, 20_000))
    finish(report("Time for 20,000 parts, over 2,000", large / small, 12))


if __name__ == "__main__":
    main()
