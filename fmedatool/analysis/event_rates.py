"""What the parts of each event add up to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fmedatool.analysis.metrics import sum_of_rates
from fmedatool.model.modes import Mode
from fmedatool.model.part_events import EventParts
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row


@dataclass(frozen=True, slots=True)
class EventRate:
    event: EventParts
    rows: tuple[Row, ...]
    """Those of the goal that it comes to: in a tree its parts, and else the block's mode."""

    @property
    def stated_fit(self) -> float | None:
        rates = (self.event.stated, *(mode.rate for mode in self.event.block_modes))
        return next((rate.value for rate in rates if rate is not None), None)

    def fit_of(self, figure: str) -> float | None:
        """`figure` is `fit`, `single_point_fit` or `latent_fit`."""
        return sum_of_rates(getattr(row, figure) for row in self.rows if row.safety_related)


def event_rates(goal: Goal) -> list[EventRate]:
    row_at = {row.source: row for row in goal.rows} if goal.part_events else {}
    rates = []
    for event in goal.part_events:
        modes = event.parts if goal.has_tree else event.block_modes
        if rows := tuple(row_at[own.source] for own in modes if own.source in row_at):
            rates.append(EventRate(event, rows))
    return rates


def coarser_modes(events: Sequence[EventParts], modes: Sequence[Mode]) -> set[Mode]:
    """Where a block's parts count, its own modes are the same faults, the safe ones too."""
    blocks = {(mode.table, mode.part_key) for event in events for mode in event.block_modes}
    return {mode for mode in modes if (mode.table, mode.part_key) in blocks} if blocks else set()


def rows_of_block_modes(events: Sequence[EventParts], rows: Sequence[Row]) -> list[Row]:
    """What a tree says of each block's mode: the same as of its least protected part."""
    row_at = {row.source: row for row in rows} if events else {}
    found = []
    for event in events:
        parts = [row_at[part.source] for part in event.parts if part.source in row_at]
        if parts:
            worst = max(parts, key=lambda r: (r.direct_share * (1 - r.coverage), r.multi_point))
            found += [replace(worst, mode=own, source=event.source) for own in event.block_modes]
    return found
