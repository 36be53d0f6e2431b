"""Parts of which the parts list has more pieces than the analysis counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fmedatool.checks.audit.causes import Causes
from fmedatool.model.modes import Mode
from fmedatool.model.names import listed
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

_REPORTED_APART = 3


@dataclass(frozen=True, slots=True)
class Shortfall:
    cell: Source
    in_list: float
    counted: float
    modes: Sequence[Mode]

    @property
    def part(self) -> str:
        return self.modes[0].block


def report_shortfalls(causes: Causes, rule: Rule, shortfalls: Sequence[Shortfall]) -> None:
    """`rule` is the error that they become if the verdict hangs on them, each or together."""
    rows = [_with_all_pieces(causes, own) for own in shortfalls]
    together = {mode: row for own in rows for mode, row in own.items()}
    is_one = len(shortfalls) > _REPORTED_APART
    is_decisive = not is_one and bool(together and causes.what_if.newly_missed(together))
    earlier = set(causes.audit.findings) if is_one else set()
    for own, changed in zip(shortfalls, rows, strict=True):
        causes.report(
            rule if is_decisive else rule.case("quantity"),
            [own.cell],
            f'This lists {own.in_list:g} of "{own.part}", but the FMEDA counts {own.counted:g}.',
            "Correct one of the two.",
            subject=own.part,
            facts=(own.in_list, own.counted),
            modes=own.modes,
            rows=changed,
            if_decisive=rule,
        )
    if is_one:
        first = shortfalls[0]
        has_column = "quantity" in first.modes[0].table.columns
        counts = [f'{own.counted:g} of {own.in_list:g} "{own.part}"' for own in shortfalls]
        causes.report(
            rule.case("quantity"),
            [own.cell for own in shortfalls],
            f"The FMEDA counts fewer pieces than {replace(first.cell, row=None, column=None)} "
            f"lists: {listed(counts)}.",
            "Take the quantities from that list, or correct it.",
            subject=first.part,
            facts=tuple((own.part, own.in_list, own.counted) for own in shortfalls),
            at=first.modes[0].source_of("quantity") if has_column else None,
            modes=[mode for own in shortfalls for mode in own.modes],
            rows=together,
            if_decisive=rule,
            consequences=[own for own in causes.audit.findings if own not in earlier],
        )


def _with_all_pieces(causes: Causes, short: Shortfall) -> dict[Mode, Row]:
    rows = {}
    for mode in short.modes:
        row, part, share = causes.audit.rows[mode], mode.part, mode.distribution
        if short.counted and row.fit:
            rows[mode] = replace(row, rate=Quantity(row.fit * short.in_list / short.counted))
        elif part and share and not short.counted:
            rows[mode] = replace(row, rate=Quantity(part.rate.value * share.value * short.in_list))
    return rows
