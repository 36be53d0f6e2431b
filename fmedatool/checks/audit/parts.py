"""Each part's modes must add up to the part: once each, and completely."""

import math
from collections.abc import Sequence
from itertools import pairwise

from fmedatool.checks.audit.context import Audit, agree, cell_of
from fmedatool.model.modes import Mode, ModeTable, Part
from fmedatool.model.names import counted, fold
from fmedatool.model.quantity import Quantity
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

DISTRIBUTION_SUM = Rule(
    "distribution-sum",
    summary="The shares of a part's modes do not add up to 100 %.",
    why="What is in no mode is missing from every metric, and may be the dangerous part.",
    file="parts.csv",
    bad=",,,,open,10%,,,,,0,",
    good=",,,,open,50%,,,,,0,",
)
BLOCK_RATE_MISMATCH = Rule(
    "block-rate-mismatch",
    summary="The rates of a block's modes do not add up to the block's.",
    why="A mode is missing, or a rate is out of date. Here the block has 10 FIT, and its other "
    "mode 6.",
    file="modes.xlsx",
    bad="CPU;10;Hangs;1;yes;=1",
    good="CPU;10;Hangs;4;yes;=4",
)
MODE_RATE_MISMATCH = Rule(
    "mode-rate-mismatch",
    summary="A mode's FIT is not its component's FIT times its share.",
    why="The mode's own FIT counts.",
    file="modes.xlsx",
    bad="Block;Block FIT;Failure mode;Mode FIT;Violates;Residual FIT;Share\n"
    "RAM;10;Stuck;3;yes;=3;50%\n"
    "RAM;10;Flips;7;yes;=7;50%",
    good="Block;Block FIT;Failure mode;Mode FIT;Violates;Residual FIT",
)
DUPLICATE_ROW = Rule(
    "duplicate-row",
    summary="A failure mode is listed twice.",
    why="Both rows count, and a repeated safe mode flatters the metrics.",
    file="parts.csv",
    bad=",,,,open,50%,,,,,0,\n,,,,open,50%,,,,,0,",
    good=",,,,open,50%,,,,,0,",
)

# Rounded shares may miss 100 %, as three times 33 % does, but by no more than this.
_MOST_ROUNDING = 0.02


def check_parts(audit: Audit, modes: Sequence[Mode], goal: str | None) -> None:
    """`modes` are all those of one goal and kind of fault: a part may be spread over sheets."""
    checker = _PartChecker(audit, goal)
    by_name: dict[str, list[Mode]] = {}
    by_part: dict[Part, list[Mode]] = {}
    for mode in [*modes[:1], *(own for above, own in pairwise(modes) if not _goes_on(own, above))]:
        by_name.setdefault(fold(mode.block), []).append(mode)
        if mode.part is not None:
            by_part.setdefault(mode.part, []).append(mode)
    whole_parts = {part for part, own in by_part.items() if _adds_up(own)}
    for named in (own for modes in by_name.values() for own in _by_owner(modes)):
        parts = dict.fromkeys(mode.part for mode in named if mode.part)
        # A name and a rate need not be merged over the same rows; either grouping may be right.
        is_whole = (bool(parts) and parts.keys() <= whole_parts) or _adds_up(named)
        has_duplicates = checker.check_duplicates(named, is_whole=is_whole)
        if is_whole or has_duplicates:
            checker.check_mode_rates(named)
        elif not parts or (len(parts) > 1 and whole_parts.isdisjoint(parts)):
            checker.check_sums(named)
        else:
            for part in parts:
                checker.check_sums(by_part[part])
    checker.finish()


def _goes_on(mode: Mode, above: Mode) -> bool:
    """A mode's further row, for another goal, has no rate or share of its own."""
    is_shared = mode.own_rate is above.own_rate and mode.distribution is above.distribution
    has_cell = mode.own_rate is not None or mode.distribution is not None
    return is_shared and has_cell and mode.identity == above.identity


def _by_owner(modes: list[Mode]) -> list[list[Mode]]:
    """SRAM/Array and Flash/Array are two parts. One part may yet be spread over two blocks."""
    owned: dict[str, list[Mode]] = {}
    for mode in modes:
        owned.setdefault(mode.owner, []).append(mode)
    return [modes] if len(owned) > 1 and _shares_add_up(modes) else list(owned.values())


def _shares_add_up(modes: Sequence[Mode]) -> bool | None:
    """None where the sheet gives no shares, or one is missing."""
    shares = [mode.distribution for mode in modes if mode.distribution is not None]
    if not shares or any(mode.distribution is None and mode.rate is None for mode in modes):
        return None
    slack = min(_MOST_ROUNDING, sum(share.rounding for share in shares if _may_be_rounded(share)))
    return len(shares) == len(modes) and agree(math.fsum(share.value for share in shares), 1, slack)


def _may_be_rounded(share: Quantity) -> bool:
    """Round figures such as 25 % or 60 % are meant as they stand."""
    return not math.isclose(share.value * 20, round(share.value * 20))


def _rates_add_up(modes: Sequence[Mode]) -> bool | None:
    part = modes[0].part
    if (
        part is None
        or not any(mode.own_rate for mode in modes)
        or any(m.rate is None for m in modes)
    ):
        return None
    rates = [mode.rate for mode in modes if mode.rate is not None]
    whole = _whole_rate(part)
    slack = min(_MOST_ROUNDING * whole, sum(rate.rounding for rate in rates) + part.rate.rounding)
    return agree(math.fsum(rate.value for rate in rates), whole, slack)


def _adds_up(modes: Sequence[Mode]) -> bool:
    shares = _shares_add_up(modes)
    return _rates_add_up(modes) is True if shares is None or _is_placeholder(modes) else shares


def _is_placeholder(modes: Sequence[Mode]) -> bool:
    """The distribution can say 100 % on every row, while each mode's FIT is given apart."""
    return len(modes) > 1 and all(
        m.own_rate and m.distribution and m.distribution.value == 1 for m in modes
    )


def _whole_rate(part: Part) -> float:
    return part.rate.value * (part.quantity.value if part.quantity else 1)


class _PartChecker:
    def __init__(self, audit: Audit, goal: str | None) -> None:
        self._audit = audit
        self._goal = goal
        self._placeholders: dict[ModeTable, list[Mode]] = {}
        self._done: set[Mode] = set()

    def check_duplicates(self, modes: Sequence[Mode], *, is_whole: bool) -> bool:
        """Where a part adds up, a repeated name costs nothing; else it is the cause."""
        has_sums = modes[0].part is not None or modes[0].distribution is not None
        first_with: dict[tuple[object, ...], Mode] = {}
        found = False
        for mode in modes if len(modes) > 1 else ():
            identity = mode.identity[: 3 if has_sums and not is_whole else 4]
            first = first_with.setdefault((*identity, fold(mode.effect)), mode)
            if first is mode or ((is_whole or not has_sums) and _is_told_apart(first, mode)):
                continue
            found = True
            is_harmless = is_whole or mode.judgement is None or not self._is_related([mode])
            counts = "Both rows count." if mode.judgement else "It counts once."
            message = (
                f'"{mode.full_name}" is already at {first.source}. {counts} Remove or rename one.'
            )
            rule = DUPLICATE_ROW.case("harmless") if is_harmless else DUPLICATE_ROW
            self._add(rule, mode.source, message, mode.name, mode.block)
        return found

    def check_sums(self, modes: Sequence[Mode]) -> None:
        if modes[0] in self._done:
            return
        self._done.add(modes[0])
        if _adds_up(modes):
            self.check_mode_rates(modes)
        elif _shares_add_up(modes) is False and not _is_placeholder(modes):
            self._report_distribution(modes)
        elif _rates_add_up(modes) is False:
            self._report_rates(modes)

    def check_mode_rates(self, modes: Sequence[Mode]) -> None:
        for mode in modes:
            own, shared, part, share = mode.own_rate, mode.shared_rate, mode.part, mode.distribution
            if own is None or shared is None or part is None or share is None:
                continue
            is_rounded_share = own.rounding and _may_be_rounded(share)
            slack = own.rounding + (
                _whole_rate(part) * min(share.rounding, 0.005) if is_rounded_share else 0
            )
            if agree(own.value, shared.value, slack):
                continue
            if share.value == 1 and len(modes) > 1:
                self._placeholders.setdefault(mode.table, []).append(mode)
                continue
            self._add(
                MODE_RATE_MISMATCH,
                mode.source_of("rate"),
                f'"{mode.full_name}" has {own.value:.6g} FIT, but its component\'s rate and its '
                f"distribution give {shared.value:.6g}. The mode's own counts. "
                "Correct one of the two.",
                mode.name,
                *(mode.block, own.value, shared.value),
            )
        self._check_one_rate(modes)

    def finish(self) -> None:
        for modes in self._placeholders.values():
            self._add(
                MODE_RATE_MISMATCH.case("placeholder"),
                modes[0].source_of("distribution"),
                f"The distribution says 100 % in {counted(len(modes), 'row')} whose own FIT is "
                "less than their component's. Each mode's own FIT counts. Fill in the real shares.",
                str(modes[0].table.source),
                len(modes),
            )

    def _check_one_rate(self, modes: Sequence[Mode]) -> None:
        """Shares of 100 % in all, of a component whose rate changes from row to row."""
        parts = [mode.part for mode in modes if mode.part]
        odd = next((part for part in parts if _whole_rate(part) != _whole_rate(parts[0])), None)
        if odd is not None and len(modes) > 1 and _shares_add_up(modes):
            self._add(
                BLOCK_RATE_MISMATCH,
                cell_of(odd.rate, modes[0].source),
                f'"{modes[0].block}" has {_whole_rate(odd):g} FIT here but '
                f"{_whole_rate(parts[0]):g} at "
                f"{cell_of(parts[0].rate, modes[0].source)}. Each row uses its own. Give the "
                "component one rate.",
                modes[0].block,
                *(_whole_rate(odd), _whole_rate(parts[0])),
            )

    def _report_distribution(self, modes: Sequence[Mode]) -> None:
        total = math.fsum(mode.distribution.value for mode in modes if mode.distribution)
        part, name = modes[0].part, modes[0].block or modes[0].name
        is_short = part is not None and total < 1 and not _rates_add_up(modes)
        missing = (
            f", so {(1 - total) * _whole_rate(part):.6g} FIT are in no mode"
            if part and is_short
            else ""
        )
        self._add(
            DISTRIBUTION_SUM if self._is_related(modes) else DISTRIBUTION_SUM.case("not-related"),
            modes[0].source_of("distribution"),
            f'The modes of "{name}" add up to {total * 100:.6g} %, not 100 %{missing}. '
            "Add the missing modes, or correct the shares.",
            name,
            round(total, 9),
            extent=(f"{_whole_rate(part):.9g}",) if part else (),
        )

    def _report_rates(self, modes: Sequence[Mode]) -> None:
        part = modes[0].part
        assert part is not None
        total = math.fsum(mode.rate.value for mode in modes if mode.rate)
        self._add(
            BLOCK_RATE_MISMATCH,
            cell_of(part.rate, modes[0].source),
            f'The modes of "{modes[0].block}" add up to {total:.6g} FIT, but the block has '
            f"{_whole_rate(part):.6g}. The modes' own rates count. Add the missing modes, or "
            "correct the rates.",
            modes[0].block,
            *(round(total, 9), _whole_rate(part)),
        )

    def _is_related(self, modes: Sequence[Mode]) -> bool:
        return any(
            mode not in self._audit.rows or self._audit.rows[mode].safety_related for mode in modes
        )

    def _add(
        self,
        rule: Rule,
        source: Source,
        message: str,
        subject: str,
        *facts: object,
        extent: tuple[object, ...] = (),
    ) -> None:
        self._audit.findings.add(
            rule, source, message, subject=subject, goal=self._goal, facts=facts, extent=extent
        )


def _is_told_apart(first: Mode, second: Mode) -> bool:
    """Whether some text of the user's, such as a cause or an effect, differs between the rows."""
    if first.table is not second.table:
        return False
    table = first.table
    understood = set(table.columns.values())
    return any(
        isinstance(ours, str)
        and isinstance(theirs, str)
        and ours != theirs
        and not (ours + theirs).replace(".", "").isdigit()
        for column, ours, theirs in zip(table.headers, first.cells, second.cells, strict=True)
        if column not in understood
    )
