"""Rates that are taken from the wrong column of a list."""

from collections.abc import Collection, Iterator

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.fault_kinds import WRONG_RATE_COLUMN
from fmedatool.checks.audit.rate_paths import Label, RatePaths, Step, put_right
from fmedatool.model.side_lists import SideList
from fmedatool.model.source import column_letters
from fmedatool.spreadsheet.makeup import Feed, redirected

_OF_ANOTHER_RATE = frozenset({"transient", "quantity", "distribution", "percent"})


def check_rate_sources(causes: Causes, paths: RatePaths) -> None:
    lists = _Lists(paths)
    found: dict[tuple[object, ...], list[tuple[Step, Feed, int]]] = {}
    for step in paths.steps:
        for feed, label in step.inputs.items():
            if label.side is None or label.side is step.label.side:
                continue
            if label.is_rate:
                due = lists.unread_successor(label.side, feed.cells.left)
            else:
                due = lists.instead_of(label.side, feed.cells.left) if _has_no_rate(step) else None
            if due is not None:
                key = (step.region.sheet, step.column, label.side, feed.cells.left)
                found.setdefault(key, []).append((step, feed, due))
                break
    for own in found.values():
        _report(causes, own)


def _has_no_rate(step: Step) -> bool:
    is_plain = not step.makeup.rest and all(own.is_multiplier for own in step.inputs.values())
    return step.label.is_rate and is_plain


class _Lists:
    def __init__(self, paths: RatePaths) -> None:
        self._paths = paths
        self._read = {(f.cells.sheet, f.cells.left) for step in paths.steps for f in step.inputs}
        self._made: dict[SideList, dict[int, list[Step]]] = {}
        # A later step may take the reference rate, and apply factors of its own to it.
        self._with_factor = {
            step.label.side
            for step in paths.steps
            if step.rates and any("factor" in own.concepts for own in step.inputs.values())
        }

    def instead_of(self, side: SideList, column: int) -> int | None:
        """The list's rate, unless this column is worked out from one, whatever it is called."""
        if any(step.rates for step in self._steps(side)[column]):
            return None
        rates = [own for own in side.headers if Label(concepts=side.concepts[own]).is_rate]
        rates.sort(key=lambda own: "transient" in side.concepts[own])
        return next(self._successors(side, rates[0], ()), rates[0]) if rates else None

    def unread_successor(self, side: SideList, column: int) -> int | None:
        if self._with_factor - {side}:
            return None
        later = list(self._successors(side, column, self._read))
        is_read = any((side.source.sheet, own) in self._read for own in later)
        return later[0] if later and not is_read else None

    def _successors(
        self, side: SideList, column: int, read: Collection[tuple[str, int]]
    ) -> Iterator[int]:
        """The rates that the list works out from this one, by a factor that is not `read` yet."""
        for other, steps in self._steps(side).items():
            for step in (own for own in steps if 2 * len(own.region.rows) > len(side.rows)):
                ours = [f for f in step.rates if f.cells.is_own_row and f.cells.left == column]
                rest = {feed: own for feed, own in step.inputs.items() if feed not in ours}
                factors = [feed.cells for feed, own in rest.items() if "factor" in own.concepts]
                labels = (step.label, *rest.values())
                if (
                    ours
                    and step.label.is_rate
                    and any((own.sheet, own.left) not in read for own in factors)
                    and all(own.concepts.isdisjoint(_OF_ANOTHER_RATE) for own in labels)
                ):
                    yield other

    def _steps(self, side: SideList) -> dict[int, list[Step]]:
        if side not in self._made:
            sheet, rows = side.source.sheet or "", list(side.rows)
            self._made[side] = {c: list(self._paths.steps_in(sheet, c, rows)) for c in side.headers}
        return self._made[side]


def _report(causes: Causes, found: list[tuple[Step, Feed, int]]) -> None:
    first, feed, due = found[0]
    used = first.inputs[feed]
    assert used.side is not None
    cells, changes = put_right(causes, [(s, redirected(s.shape, f, due)) for s, f, _ in found])
    if not cells or (used.is_rate and not changes):
        return
    right = f'"{used.side.headers[due]}" in column {column_letters(due)}'
    why = (
        f", though that list works out {right} from it, which no row uses"
        if used.is_rate
        else f", which is no failure rate. That list has {right}"
    )
    causes.report(
        WRONG_RATE_COLUMN.case("unused" * used.is_rate),
        cells,
        f'The formula {causes.chain.formula_text(cells[0])} takes "{used.text}" from '
        f"{feed.cells.sheet}{why}.{and_others(cells)}",
        "Correct the column in its formula.",
        subject=first.label.text or first.region.sheet,
        facts=(used.text, used.side.headers[due]),
        changes=changes,
        if_decisive=WRONG_RATE_COLUMN,
        explains=not used.is_rate,
    )
