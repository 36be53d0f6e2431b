"""Work out a table's results under one reading, and count the rows on which they are as stated.

Flags play no part here: a row is tried only if its result is not zero.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fmedatool.model.project import Proof
from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.meanings import DIRECT_RESULTS

UNITS = (1.0, 1e9, 1e-9, 1e3, 1e-3)
"""By which results may differ from rates: FIT, per hour, per million hours."""
_MOST_INHERITED = 0.02


@dataclass(frozen=True, slots=True)
class Roles:
    """The columns of a reading's arithmetic."""

    columns: Mapping[str, int]
    factors: tuple[int, ...] = ()
    hundredths: frozenset[int] = frozenset()
    """Shares that are percentages, though none is above 1."""

    def having(self, **columns: int) -> "Roles":
        if "factor" in columns:
            return replace(self, factors=(*self.factors, columns["factor"]))
        return replace(self, columns={**self.columns, **columns})

    def without(self, *meanings: str) -> "Roles":
        return replace(self, columns={m: c for m, c in self.columns.items() if m not in meanings})

    @property
    def by_column(self) -> dict[int, str]:
        """One coverage that serves for both kinds is called by the first."""
        found = {column: meaning for meaning, column in sorted(self.columns.items())[::-1]}
        return found | dict.fromkeys(self.factors, "factor")


class Tally(NamedTuple):
    reproduced: int = 0
    rows: int = 0
    telling: int = 0
    """Different results among those reproduced, other than a mere copy of the rate."""
    unit: float = 1.0

    @property
    def is_proved(self) -> bool:
        return Proof(self.reproduced, self.rows).is_proved


class Recomputation:
    """Each list has one figure for each row of the sample."""

    def __init__(self, content: Content, roles: Roles) -> None:
        self.content = content
        self.roles = roles
        self._size = len(content.sample)

    @cached_property
    def rates(self) -> list[float]:
        content, columns = self.content, self.roles.columns
        if "rate" in columns and "block_rate" in columns:
            shared = Recomputation(content, self.roles.without("rate")).rates
            own = content.numbers(columns["rate"])
            return [
                other if rate is None else rate for rate, other in zip(own, shared, strict=True)
            ]
        base = columns.get("rate", columns.get("block_rate"))
        if base is None:
            return [0.0] * self._size
        terms = [[n or 0.0 for n in content.numbers(base, None if "rate" in columns else base)]]
        for column in (*self.roles.factors, columns.get("quantity")):
            if column is not None:
                terms.append([1.0 if n is None else n for n in content.numbers(column, base)])
        if "block_rate" in columns:
            terms.append(self.share("distribution", 1.0))
        return [math.prod(factors) for factors in zip(*terms, strict=True)]

    @cached_property
    def dangerous(self) -> list[float]:
        shares = self.share("safe_fraction", 0.0), self.share("dangerous_fraction", 1.0)
        return [
            rate * (1 - safe) * rest for rate, safe, rest in zip(self.rates, *shares, strict=True)
        ]

    @cached_property
    def direct(self) -> list[float]:
        """Single-point and residual, if the row violates the goal."""
        shares = self.share("violating_share", 1.0), self.share("coverage", 0.0)
        rows = zip(self.dangerous, *shares, strict=True)
        return [dangerous * share * (1 - coverage) for dangerous, share, coverage in rows]

    @cached_property
    def left(self) -> list[float]:
        """What is neither safe nor single-point, going by the stated results."""
        rows = zip(self.dangerous, self.direct, self.stated_direct[0], strict=True)
        return [dangerous - direct if stated else dangerous for dangerous, direct, stated in rows]

    @cached_property
    def latent(self) -> list[float]:
        """If the row is multi-point."""
        shares = self.share("latent_coverage", 0.0)
        return [left * (1 - share) for left, share in zip(self.left, shares, strict=True)]

    @cached_property
    def stated_direct(self) -> tuple[list[float], list[float]]:
        """The figures, and how far each may be off."""
        return self.stated(DIRECT_RESULTS)

    @cached_property
    def stated_latent(self) -> tuple[list[float], list[float]]:
        return self.stated(("latent",))

    @cached_property
    def direct_tally(self) -> Tally:
        return self.tally(*self.stated_direct, [self.direct])

    @cached_property
    def latent_tally(self) -> Tally:
        # Some sheets do not take off what is single-point, or state that in a column not yet found.
        hidden = [1 - share for share in self.share("latent_coverage", 0.0)]
        rows = list(zip(self.dangerous, self.direct, hidden, strict=True))
        ways = [[(a - b) * share for a, b, share in rows], [a * share for a, _, share in rows]]
        return self.tally(*self.stated_latent, ways)

    @property
    def reproduced(self) -> int:
        return self.direct_tally.reproduced + self.latent_tally.reproduced

    @property
    def missed(self) -> int:
        return self.direct_tally.rows + self.latent_tally.rows - self.reproduced

    def share(self, meaning: str, blank: float) -> list[float]:
        column = self.roles.columns.get(meaning)
        if column is None:
            return [blank] * self._size
        shares = self.content.shares(column, hundredths=column in self.roles.hundredths)
        return [blank if share is None else share for share in shares]

    def stated(self, meanings: Sequence[str]) -> tuple[list[float], list[float]]:
        figures, slack = [0.0] * self._size, [0.0] * self._size
        for column in (self.roles.columns[m] for m in meanings if m in self.roles.columns):
            numbers, tolerances = self.content.numbers(column), self.content.tolerances(column)
            figures = [a + (b or 0) for a, b in zip(figures, numbers, strict=True)]
            slack = list(map(max, slack, tolerances))
        return figures, slack

    def tally(self, stated: list[float], slack: list[float], ways: list[list[float]]) -> Tally:
        """A row is reproduced if any of the `ways` gives its figure, in the unit that suits most."""
        rows = [n for n, figure in enumerate(stated) if figure]
        best = Tally(0, len(rows))
        for unit in UNITS if rows else ():
            good = [
                n
                for n in rows
                if any(
                    way[n]
                    and abs(way[n] * unit - stated[n]) <= slack[n] + stated[n] * self._inherited[n]
                    for way in ways
                )
            ]
            if len(good) > best.reproduced:
                telling = {
                    stated[n] for n in good if not math.isclose(stated[n], self.rates[n] * unit)
                }
                best = Tally(len(good), len(rows), len(telling), unit)
            if best.is_proved:
                break
        return best

    @cached_property
    def _inherited(self) -> list[float]:
        columns = self.roles.columns
        return inherited_rounding(self.content, columns.get("rate", columns.get("distribution")))


def inherited_rounding(content: Content, column: int | None) -> list[float]:
    """As a share: results are often worked out from figures that are shown rounded."""
    if column is None:
        return [0.0] * len(content.sample)
    pairs = zip(content.numbers(column), content.tolerances(column), strict=True)
    shares = [slack / abs(number) if number else 0.0 for number, slack in pairs]
    if content[column].is_whole_numbers or min(filter(None, shares), default=1) > 0.002:
        return [0.0] * len(shares)
    return [min(share, _MOST_INHERITED) for share in shares]
