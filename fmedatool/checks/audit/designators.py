"""One designator that is analysed in two blocks."""

from collections.abc import Sequence
from dataclasses import replace

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.joins import Rows
from fmedatool.model.designators import designators_in
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.model.rule import Rule
from fmedatool.model.side_lists import SideList

DUPLICATE_PART = Rule(
    "duplicate-part",
    summary="One designator is analysed in two blocks.",
    why="Either it counts twice, or another part was meant and is missing.",
    file="board.csv",
    bad="Driver,R1,RES",
    good="Driver,R4,RES",
)
_RARE = 0.2


def check_designators(causes: Causes, rows: Rows, lists: Sequence[SideList]) -> None:
    """Where most designators come twice, the blocks are boards or channels with their own."""
    by_name: dict[str, list[list[int]]] = {}
    for places in rows.parts:
        block = rows.modes[places[0]].block
        if designators_in(block) == [fold(block)]:
            by_name.setdefault(fold(block), []).append(places)
    twice = {
        name: own
        for name, own in by_name.items()
        if len(own) > 1 and _overlap([[rows.modes[n] for n in places] for places in own])
    }
    for name, runs in twice.items() if len(twice) <= max(1, _RARE * len(by_name)) else ():
        entries = [
            {fold(str(v)) for v in own.values()} for side in lists for own in side.rows.values()
        ]
        texts = {text for entry in entries if name in entry for text in entry}
        runs.sort(key=lambda own: -sum(n[own[0]] in texts for n in rows.names.values()))
        first, modes = rows.modes[runs[0][0]], rows.all_modes(runs[-1])
        odd, judged = modes[0], causes.audit.rows
        causes.report(
            DUPLICATE_PART,
            [replace(mode.source, column=c) for mode in modes for c in rows.naming_columns],
            f'"{odd.block}" is under "{odd.owner}" here, and under "{first.owner}" in row '
            f"{first.source.row}. Both count.",
            "Remove one, or correct the designator.",
            subject=odd.block,
            facts=(odd.owner, first.owner),
            at=odd.source_of("block"),
            modes=modes,
            rows={mode: replace(judged[mode], safety_related=False) for mode in modes},
            lead="Without this one",
        )


def _overlap(runs: list[list[Mode]]) -> bool:
    """The halves of a dual amplifier may be in two blocks, with their own modes and shares."""
    shares = [mode.distribution.value for run in runs for mode in run if mode.distribution]
    names = [name for run in runs for name in {fold(mode.name) for mode in run}]
    return sum(shares) > 1.5 if shares else len(names) > len(set(names))
