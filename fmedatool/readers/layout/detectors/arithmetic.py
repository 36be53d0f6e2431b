"""Work out a table's results under one reading, and count the rows on which they are as stated.

Flags play no part here: a row is tried only if its result is not zero.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from fmedatool.model import iso26262
from fmedatool.model.project import Proof
from fmedatool.readers.layout.detectors.content import MOST_INHERITED, Content
from fmedatool.readers.layout.meanings import DIRECT_RESULTS

UNITS = (1.0, 1e9, 1e-9, 1e3, 1e-3)
"""By which results may differ from rates: FIT, per hour, per million hours."""
_ROWS_FOR_A_GLANCE = 3


@dataclass(frozen=True, slots=True)
class Roles:
    """The columns of a reading's arithmetic."""

    columns: Mapping[str, int]
    factors: tuple[int, ...] = ()
    hundredths: frozenset[int] = frozenset()
    """Shares that are percentages, though none is above 1."""
    inverted: frozenset[int] = frozenset()
    is_share_of_whole: bool = False
    added: tuple[int, ...] = ()
    """Rates that are added to the main one."""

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
        self._explained: dict[int, bool] = {}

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
        leader = None if "rate" in columns else base
        added = (content.numbers(column, leader) for column in (base, *self.roles.added))
        terms = [[float(sum(filter(None, own))) for own in zip(*added, strict=True)]]
        terms += map(self.multiplier, self.multipliers)
        if "block_rate" in columns:
            terms.append(self.share("distribution", 1.0))
        return [math.prod(factors) for factors in zip(*terms, strict=True)]

    @property
    def multipliers(self) -> list[int]:
        columns = self.roles.columns
        return [*self.roles.factors, *([columns["quantity"]] if "quantity" in columns else [])]

    def multiplier(self, column: int) -> list[float]:
        """It holds for its part, which a blank goes on with."""
        numbers = self.content.numbers(column, self.roles.columns.get("block_rate", column))
        return [1.0 if number is None else number for number in numbers]

    @cached_property
    def dangerous(self) -> list[float]:
        shares = self.share("safe_fraction", 0.0), self.share("dangerous_fraction", 1.0)
        return [
            iso26262.dangerous(rate, safe) * rest
            for rate, safe, rest in zip(self.rates, *shares, strict=True)
        ]

    @cached_property
    def direct(self) -> list[float]:
        """Single-point and residual, if the row violates the goal."""
        shares = self.share("violating_share", 1.0), self.share("coverage", 0.0)
        bases = self.rates if self.roles.is_share_of_whole else self.dangerous
        return list(map(iso26262.single_point, bases, *shares))

    @cached_property
    def left(self) -> list[float]:
        """What is neither safe nor single-point, going by the stated results."""
        rows = zip(self.dangerous, self.direct, self.stated_direct[0], strict=True)
        return [dangerous - direct if stated else dangerous for dangerous, direct, stated in rows]

    @cached_property
    def latent(self) -> list[float]:
        """If the row is multi-point."""
        shares = self.share("latent_coverage", 0.0)
        return [
            iso26262.latent(left, 0.0, share) for left, share in zip(self.left, shares, strict=True)
        ]

    @cached_property
    def latent_if_direct(self) -> list[float]:
        """The same if the row violates the goal, in a result column that is not yet found."""
        shares = self.share("latent_coverage", 0.0)
        return list(map(iso26262.latent, self.dangerous, self.direct, shares))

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
        # Some sheets do not take off what is single-point. The audit will say so.
        shares = self.share("latent_coverage", 0.0)
        whole = [
            iso26262.latent(own, 0.0, share)
            for own, share in zip(self.dangerous, shares, strict=True)
        ]
        return self.tally(*self.stated_latent, [self.latent, self.latent_if_direct, whole])

    @property
    def reproduced(self) -> int:
        return self.direct_tally.reproduced + self.latent_tally.reproduced

    @property
    def missed(self) -> int:
        return self.direct_tally.rows + self.latent_tally.rows - self.reproduced

    @cached_property
    def deviation(self) -> float:
        """The usual relative gap between a stated result and ours. Rounding hides small factors."""
        gaps = []
        for (stated, _), ours, tally in (
            (self.stated_direct, self.direct, self.direct_tally),
            (self.stated_latent, self.latent, self.latent_tally),
        ):
            own = sorted(
                abs(b * tally.unit / a - 1) for a, b in zip(stated, ours, strict=True) if a
            )
            gaps += own[len(own) * 2 // 3 :][:1]
        return max(gaps, default=0.0)

    def share(self, meaning: str, blank: float) -> list[float]:
        column = self.roles.columns.get(meaning)
        if column is None:
            return [blank] * self._size
        shares = self.content.shares(column, hundredths=column in self.roles.hundredths)
        if column in self.roles.inverted:
            return [blank if share is None else 1 - share for share in shares]
        return [blank if share is None else share for share in shares]

    def stated(self, meanings: Sequence[str]) -> tuple[list[float], list[float]]:
        figures, slack = [0.0] * self._size, [0.0] * self._size
        for column in (self.roles.columns[m] for m in meanings if m in self.roles.columns):
            numbers, tolerances = self.content.numbers(column), self.content.tolerances(column)
            figures = [a + (b or 0) for a, b in zip(figures, numbers, strict=True)]
            slack = list(map(max, slack, tolerances))
        return figures, slack

    def tally(self, stated: list[float], slack: list[float], ways: list[list[float]]) -> Tally:
        """A row is reproduced if one of the `ways` gives its figure, in the unit of most rows."""
        rows = [n for n, figure in enumerate(stated) if figure]
        ratios = sorted(stated[n] / ways[0][n] for n in rows if ways[0][n] > 0 < stated[n])
        usual = ratios[len(ratios) // 2] if ratios else 1.0
        unit = next((unit for unit in UNITS if 0.5 < usual / unit < 2), 1.0)
        inherited, good = self._inherited, set[int]()
        for way in ways:
            good.update(
                n
                for n in rows
                if way[n] and abs(way[n] * unit - stated[n]) <= slack[n] + stated[n] * inherited[n]
            )
        rates = self.rates
        telling = {stated[n] for n in good if abs(stated[n] - rates[n] * unit) > slack[n]}
        return Tally(len(good), len(rows), len(telling), unit)

    def explains(self, column: int) -> bool:
        """Whether a column holds one of the steps on the way, such as the rate that is covered."""
        if column not in self._explained:
            stated = [number or 0.0 for number in self.content.numbers(column)]
            slack = self.content.tolerances(column)
            first = [n for n, figure in enumerate(stated) if figure][:_ROWS_FOR_A_GLANCE]
            units = {1.0, self.direct_tally.unit}
            self._explained[column] = any(
                self.tally(stated, slack, ways).is_proved
                for ways in self._steps
                if any(
                    abs(way[n] * unit - stated[n]) <= slack[n] + stated[n] * MOST_INHERITED
                    for n in first
                    for way in ways
                    for unit in units
                )
            )
        return self._explained[column]

    @cached_property
    def _steps(self) -> list[list[list[float]]]:
        def minus(first: list[float], second: list[float]) -> list[float]:
            return [a - b for a, b in zip(first, second, strict=True)]

        def times(first: list[float], second: list[float]) -> list[float]:
            return [a * b for a, b in zip(first, second, strict=True)]

        rates, dangerous, direct = self.rates, self.dangerous, self.direct
        violating = times(dangerous, self.share("violating_share", 1.0))
        left, revealed = [minus(dangerous, direct), dangerous], self.share("latent_coverage", 0.0)
        whole = Recomputation(self.content, self.roles.without("distribution", "rate")).rates
        return [
            *([own] for own in (rates, whole, dangerous, violating, direct)),
            [minus(rates, dangerous), rates],
            [minus(violating, direct)],
            left,
            [minus(dangerous, violating), dangerous],
            [times(own, revealed) for own in left],
            [
                minus(rates, direct),
                rates,
                minus(minus(rates, direct), self.latent),
                minus(rates, self.latent),
            ],
        ]

    @cached_property
    def _inherited(self) -> list[float]:
        columns = self.roles.columns
        return self.content.inherited_rounding(columns.get("rate", columns.get("distribution")))
