"""Probability, and how it depends on each variable."""

from collections.abc import Mapping
from dataclasses import dataclass

from fmedatool.faulttree.diagram import TOP, Diagram, Nested

# Below this share of the top, a difference has lost too many digits and is computed afresh.
_CANCELLED = 1e-6
_NODES_RECOMPUTED = 20_000_000


@dataclass(frozen=True, slots=True)
class Quantifier:
    """`are_sets` sums over cut sets, which gives an upper bound, instead of walking a function."""

    diagrams: Nested
    are_sets: bool = False

    def probability(self, of_variable: Mapping[int, float]) -> float:
        return min(1.0, self.node_values(of_variable)[0][TOP])

    def node_values(
        self, of_variable: Mapping[int, float]
    ) -> tuple[dict[int, float], dict[int, list[float]]]:
        """The probability of every variable and module, and of every node of each module."""
        of_test, values = dict(of_variable), {}
        for module, diagram in self.diagrams.items():
            values[module] = self._upward(diagram, of_test)
            of_test[module] = values[module][diagram.root]
        return of_test, values

    def birnbaum(self, of_variable: Mapping[int, float]) -> tuple[float, dict[int, float]]:
        """The top's probability, and its derivative by each variable's."""
        of_test, values = self.node_values(of_variable)
        slope = dict.fromkeys(of_test, 0.0) | {TOP: 1.0}
        for module, diagram in reversed(self.diagrams.items()):
            value, reach = values.pop(module), [0.0] * (len(diagram) + 2)
            reach[diagram.root] = slope[module]
            backward = zip(
                *(own[::-1] for own in (diagram.tests, diagram.highs, diagram.lows)), strict=True
            )
            for node, (test, high, low) in zip(
                range(len(diagram) + 1, 1, -1), backward, strict=True
            ):
                here = reach[node]
                taken = here * of_test[test]
                reach[high] += taken
                if self.are_sets:
                    reach[low] += here
                    slope[test] += here * value[high]
                else:
                    reach[low] += here - taken
                    slope[test] += here * (value[high] - value[low])
        return of_test[TOP], {variable: slope[variable] for variable in of_variable}

    def without_each(
        self, of_variable: Mapping[int, float], top: float, slope: Mapping[int, float]
    ) -> dict[int, float]:
        """The top's probability if one variable never occurred.

        It is 0 for one in every cut set.
        """
        without = {v: top - p * slope[v] for v, p in of_variable.items()}
        doubtful = [v for v, rest in without.items() if rest < _CANCELLED * top]
        affordable = max(2, _NODES_RECOMPUTED // (1 + sum(map(len, self.diagrams.values()))))
        for position, variable in enumerate(doubtful):
            if position < affordable:
                without[variable] = self.probability({**of_variable, variable: 0.0})
            elif without[variable] < 1e-12 * top:
                without[variable] = 0.0
        return without

    def _upward(self, diagram: Diagram, of_test: Mapping[int, float]) -> list[float]:
        value = [0.0, 1.0]
        append = value.append
        if self.are_sets:
            for test, high, low in diagram.nodes():
                append(of_test[test] * value[high] + value[low])
        else:
            for test, high, low in diagram.nodes():
                chance = of_test[test]
                append(chance * value[high] + (1 - chance) * value[low])
        return value
