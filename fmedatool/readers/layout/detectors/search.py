"""Find the columns that reproduce a table's results, reading no header.

A residual rate is a rate times a few shares, or what they leave of 1. For one row, the products
of all small sets of such terms are sorted, so that each pair of a rate and a result is one look-up.
The sets that fit are then tried on all rows. A formula narrows the columns to those that it uses.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, permutations, product
from typing import NamedTuple

from fmedatool.readers.layout.detectors.arithmetic import (
    UNITS,
    Recomputation,
    Roles,
)
from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.detectors.formulas import Formulas
from fmedatool.readers.layout.detectors.parts import holds_for, whole_runs

_MOST_TERMS = 3
_WIDEST_FOR_THREE_TERMS = 22
_MOST_COLUMNS = 60
_PROBES = 3
_QUICK_ROWS = 10
_LEAST_COVERAGE = 0.2
"""A latent coverage that never reaches this is a coincidence."""
_SMALLEST_SHARE = 1e-6
_NEARLY_AS_FULL = 0.7
_MOST_READINGS = 24
"""For one result. More are the coincidences of a tiny table."""
_IDLE_AT = {"violating_share": 1, "safe_fraction": 0, "dangerous_fraction": 1, "quantity": 1}
_DIRECT_ROLES = ("violating_share", "dangerous_fraction", "distribution", "factor")


class _Term(NamedTuple):
    column: int
    is_complement: bool
    is_hundredths: bool


_Terms = tuple[_Term, ...]


class Search:
    def __init__(self, content: Content, formulas: Formulas, columns: Collection[int]) -> None:
        self._content = content
        self._formulas = formulas
        self._numeric = [
            c
            for c in columns
            if content[c].is_numeric and content[c].largest > 0 and not content.counts_rows(c)
        ][:_MOST_COLUMNS]
        self._shares = [
            c for c in self._numeric if content.may_be_shares(c) and not content[c].is_binary
        ]
        self._runs = {c: runs for c in self._shares if (runs := whole_runs(content, c))}
        self._has_percentages = any(
            max(content.bare_numbers(c), default=0) > 1 for c in self._shares
        )
        self._values = {term: self._series(term) for c in self._shares for term in self._terms(c)}
        self._products: dict[tuple[int, tuple[int, ...]], tuple[list[float], list[_Terms]]] = {}

    def readings(self) -> list[Recomputation]:
        """Every reading whose single-point result is proved, with a latent one where one fits."""
        found = []
        for result in self._numeric:
            if self._content.has_percent_signs(result) or self._content[result].is_binary:
                continue
            used = self._formulas.rests_on(result)
            inputs = [c for c in self._numeric if c != result and result not in self._uses(c)]
            own = self._for(result, [c for c in inputs if c in used], is_narrow=True)
            # Values must not overrule a formula that plainly uses other columns.
            if not own and len(used.intersection(self._numeric)) < 2:
                own = self._for(result, inputs, is_narrow=False)
            found += [each for reading in own for each in self.with_latent(reading)]
        return found

    def with_latent(self, reading: Recomputation) -> list[Recomputation]:
        """The reading with each latent result that fits, and as it is."""
        roles, content, unit = reading.roles, self._content, reading.direct_tally.unit
        free = [c for c in self._numeric if c not in roles.by_column]
        shares = [c for c in self._shares if c in free or c == roles.columns.get("coverage")]
        terms = [term for term in self._values if term.is_complement and term.column in shares]
        rest = [a - b for a, b in zip(reading.dangerous, reading.direct, strict=True)]
        found = []
        for result in (c for c in free if not content.has_percent_signs(c)):
            stated, slack = content.numbers(result), content.tolerances(result)
            nonzero = [n for n, figure in enumerate(stated) if figure]
            rows = [(n, stated[n] or 0.0) for n in nonzero[:_QUICK_ROWS]]
            used = self._formulas.rests_on(result)
            for term in (None, *(t for t in terms if not used or t.column in used)):
                if term is not None and term.column == result:
                    continue
                hidden, misses = self._values[term] if term else None, 0
                if hidden and all(hidden[n] > 1 - _LEAST_COVERAGE for n in nonzero):
                    continue
                for n, figure in rows:
                    scale, allowed = unit * (hidden[n] if hidden else 1), slack[n] + 0.01 * figure
                    if (
                        min(abs(left * scale - figure) for left in (rest[n], reading.dangerous[n]))
                        > allowed
                    ):
                        misses += 1
                        if 2 * misses > len(rows):
                            break
                if rows and 2 * misses <= len(rows):
                    found.append(self._completed(reading, result, term))
        proved = [each for each in found if each.latent_tally.is_proved]
        return [*filter(self._needs_its_latent_coverage, proved), reading]

    def _needs_its_latent_coverage(self, reading: Recomputation) -> bool:
        """Any column of shares fits that is blank wherever there is a result."""
        if "latent_coverage" not in reading.roles.columns:
            return True
        without = Recomputation(self._content, reading.roles.without("latent_coverage"))
        return reading.latent_tally.reproduced > without.latent_tally.reproduced

    def _completed(self, reading: Recomputation, result: int, term: _Term | None) -> Recomputation:
        """A share or a quantity may play a part only on rows that are purely multi-point."""
        roles = reading.roles.having(latent=result)
        if term is not None:
            hundredths = roles.hundredths | ({term.column} if term.is_hundredths else set())
            columns = roles.having(latent_coverage=term.column).columns
            roles = Roles(columns, roles.factors, hundredths)
        best = Recomputation(self._content, roles)
        violating = [n for n, stated in enumerate(reading.stated_direct[0]) if stated]
        for meaning, idle in _IDLE_AT.items():
            taken = {"safe_fraction", "dangerous_fraction"} if "fraction" in meaning else {meaning}
            if not best.missed or not taken.isdisjoint(best.roles.columns):
                continue
            series = self._content.numbers if meaning == "quantity" else self._content.shares
            trials = [
                Recomputation(self._content, best.roles.having(**{meaning: column}))
                for column in (self._numeric if meaning == "quantity" else self._shares)
                if all(series(column)[n] in (None, idle) for n in violating)
                and column not in best.roles.by_column
            ]
            best = max([best, *trials], key=lambda trial: trial.reproduced)
        return best

    def _for(self, result: int, inputs: list[int], *, is_narrow: bool) -> list[Recomputation]:
        content = self._content
        stated, slack = content.numbers(result), content.tolerances(result)
        rows = [n for n, figure in enumerate(stated) if figure and figure > 0]
        shares = tuple(c for c in (inputs if is_narrow else self._shares) if c in self._shares)
        idle = {t for t, values in self._values.items() if all(values[n] == 1 for n in rows)}
        # The rows on which most shares take part tell the most, and fit the fewest sets.
        rows.sort(key=lambda n: sum(values[n] in (0, 1) for values in self._values.values()))
        found: list[Recomputation] = []
        for base in self._bases(inputs, is_narrow=is_narrow) if rows else ():
            reading = Recomputation(content, base)
            rates = reading.rates
            if any(all(reading.multiplier(c)[n] == 1 for n in rows) for c in reading.multipliers):
                continue
            columns = base.columns
            inherited = content.inherited_rounding(columns.get("rate", columns.get("distribution")))
            allowed = [s + (x or 0) * i for s, x, i in zip(slack, stated, inherited, strict=True)]
            barred = {result, *base.by_column} | (set(shares) - set(inputs))
            tried = set()
            for n, unit in product(rows[:_PROBES], UNITS):
                whole = rates[n] * unit
                if not whole or not _SMALLEST_SHARE < (stated[n] or 0) / whole < 1.1:
                    continue
                for terms in self._near(n, shares, (stated[n] or 0) / whole, allowed[n] / whole):
                    if terms in tried or any(t in idle or t.column in barred for t in terms):
                        continue
                    tried.add(terms)
                    misses = sum(
                        abs(self._product(terms, m) * rates[m] * unit - (stated[m] or 0))
                        > allowed[m]
                        for m in rows[:_QUICK_ROWS]
                    )
                    if misses <= 0.4 * len(rows[:_QUICK_ROWS]):
                        found += self._named(base.having(single_point=result), terms)
        # Every mode has a rate, so a column with gaps is a step on the way, if a fuller one fits.
        rated = {each: sum(map(bool, each.rates)) for each in found}
        found = [each for each in found if rated[each] >= _NEARLY_AS_FULL * max(rated.values())]
        found.sort(key=lambda each: (each.missed, -rated[each], -len(each.roles.columns)))
        return found[:_MOST_READINGS]

    def _bases(self, inputs: list[int], *, is_narrow: bool) -> Iterator[Roles]:
        """The ways to a mode's rate: a column, times any quantity, factors and distribution."""
        content = self._content
        plain = [c for c in inputs if not content.has_percent_signs(c)]
        varying = [c for c in plain if content[c].largest > 1]
        counts = [c for c in varying if content[c].is_whole_numbers]
        factors = [c for c in varying if is_narrow or (content[c].words and c not in counts)]
        for base in plain:
            spread = [
                Roles({"block_rate": base, "distribution": c})
                for c, runs in self._runs.items()
                if c != base and c in inputs and holds_for(content, base, runs)
            ]
            for roles in (Roles({"rate": base}), *spread):
                free = [c for c in counts if c not in roles.by_column]
                for counted in (roles, *(roles.having(quantity=c) for c in free)):
                    rest = [c for c in factors if c not in counted.by_column]
                    for size in range(3 if is_narrow else 2):
                        for chosen in combinations(rest, size):
                            yield Roles(counted.columns, chosen)

    def _named(self, base: Roles, terms: _Terms) -> Iterator[Recomputation]:
        """Each way to give the terms their meanings."""
        complements = [term.column for term in terms if term.is_complement]
        direct = [term.column for term in terms if not term.is_complement]
        hundredths = frozenset(term.column for term in terms if term.is_hundredths)
        rate = base.columns.get("rate")
        for first, second in product(
            permutations(complements), permutations(_DIRECT_ROLES, len(direct))
        ):
            names = dict(zip(("coverage", "safe_fraction"), first, strict=False))
            names |= dict(zip(second, direct, strict=True))
            if len(complements) > 2 or {"safe_fraction", "dangerous_fraction"} <= names.keys():
                continue
            roles = Roles(base.columns, base.factors, hundredths)
            if "distribution" in names:
                if rate is None:
                    continue
                roles = roles.without("rate").having(block_rate=rate)
            for meaning, column in names.items():
                roles = roles.having(**{meaning: column})
            if (reading := Recomputation(self._content, roles)).direct_tally.is_proved:
                yield reading

    def _near(self, n: int, shares: tuple[int, ...], ratio: float, slack: float) -> list[_Terms]:
        if (n, shares) not in self._products:
            sets: list[tuple[float, _Terms]] = [(1.0, ())]
            most = _MOST_TERMS - (len(shares) > _WIDEST_FOR_THREE_TERMS)
            for column in shares:
                options = [
                    (self._values[t][n], t) for t in self._terms(column) if self._values[t][n]
                ]
                sets += [
                    (value * factor, (*terms, term))
                    for value, terms in sets
                    if len(terms) < most
                    for factor, term in options
                ]
            sets.sort(key=lambda pair: pair[0])
            self._products[n, shares] = [value for value, _ in sets], [terms for _, terms in sets]
        values, found = self._products[n, shares]
        return found[bisect_left(values, ratio - slack) : bisect_right(values, ratio + slack)]

    def _terms(self, column: int) -> list[_Term]:
        """Beside percentages, a typed 0.5 may be half a percent."""
        content = self._content
        is_small = 0 < max(content.bare_numbers(column), default=0) <= 1
        is_typed = not self._formulas.uses(column) and bool(content[column].words)
        scales = (False, True) if is_small and is_typed and self._has_percentages else (False,)
        return [_Term(column, way, scale) for way in (True, False) for scale in scales]

    def _series(self, term: _Term) -> list[float]:
        shares = self._content.shares(term.column, hundredths=term.is_hundredths)
        return [1.0 if s is None else 1 - s if term.is_complement else s for s in shares]

    def _product(self, terms: Sequence[_Term], n: int) -> float:
        return math.prod(self._values[term][n] for term in terms)

    def _uses(self, column: int) -> frozenset[int]:
        return self._formulas.rests_on(column)
