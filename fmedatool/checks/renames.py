"""Which row of one revision is which of the next."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from fmedatool.checks.close_match import pair_by_likeness
from fmedatool.checks.likeness import Likeness
from fmedatool.model.names import fold, within
from fmedatool.model.settings import Rules

Record = dict[str, Any]
Pair = tuple[Record | None, Record | None]

_NAMING = ("owner", "block", "failure_mode", "pmhf_fit")


def pair_rows(old: Sequence[Record], new: Sequence[Record], rules: Rules) -> list[Pair]:
    """By name; then by a slip of the name; then by all figures, if only one row has them."""
    before, after = dict(enumerate(old)), dict(enumerate(new))
    likeness = Likeness(rules.words)
    pairs: dict[int, Record] = {}

    def join(found: Iterator[tuple[int, int]]) -> None:
        for was, now in list(found):
            pairs[now] = before.pop(was)
            del after[now]

    def alike() -> Iterator[tuple[int, int]]:
        names = [
            [(f"{_full_block(row)} {row['failure_mode']}",) for row in side.values()]
            for side in (before, after)
        ]
        olds, news = list(before), list(after)
        found = ((olds[a], news[b]) for a, b, _ in pair_by_likeness(names[0], names[1], rules))
        # The names of two hardware units may differ by no more than a slip.
        owners = {_owner(row) for row in new} - {""}
        return (
            (a, b)
            for a, b in found
            if _owner(old[a]) == _owner(new[b]) or _owner(old[a]) not in owners
        )

    join(
        _equal(
            before, after, lambda row: (_block(row), fold(row["failure_mode"])), only_unique=False
        )
    )
    # An event that gains or loses its row in the sheet gains or loses its block with it.
    named = _equal(before, after, lambda row: (fold(row["failure_mode"]), row["fit"]))
    join((a, b) for a, b in named if not (_block(old[a]) and _block(new[b])))
    join(alike())
    # The same mode and rate under another block: that is a renaming only if the old block is gone.
    blocks = {_block(row) for row in new} - {""}
    moved = _equal(before, after, lambda row: (fold(row["failure_mode"]), row["fit"]))
    join((was, now) for was, now in moved if _block(old[was]) not in blocks)
    join(
        (a, b)
        for a, b in _equal(before, after, lambda row: (_block(row), _figures(row)))
        if likeness.may_mean_the_same(old[a]["failure_mode"], new[b]["failure_mode"])
    )
    return [
        *((pairs.get(index), row) for index, row in enumerate(new)),
        *((row, None) for row in before.values()),
    ]


def _equal(
    before: dict[int, Record],
    after: dict[int, Record],
    key: Callable[[Record], object],
    *,
    only_unique: bool = True,
) -> Iterator[tuple[int, int]]:
    groups: dict[object, tuple[list[int], list[int]]] = {}
    for side, rows in enumerate((before, after)):
        for index, row in rows.items():
            groups.setdefault(key(row), ([], []))[side].append(index)
    for olds, news in groups.values():
        if not only_unique or len(olds) == len(news) == 1:
            yield from zip(olds, news, strict=False)


def _full_block(row: Record) -> str:
    return within(row.get("owner"), row["block"])


def _block(row: Record) -> str:
    return fold(_full_block(row))


def _owner(row: Record) -> str:
    return fold(row.get("owner") or "")


def _figures(row: Record) -> str:
    return repr([row[key] for key in sorted(row) if key not in _NAMING])
