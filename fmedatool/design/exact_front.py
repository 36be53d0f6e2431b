"""The exact front, from the fronts of what is independent. Use it inside `with_deep_stack`.

Without NOT, a hazard never gets likelier when a module gets less likely. So a way to build some
elements can go once another beats it in cost, weight and every probability that they affect.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from fmedatool.design.dominance import unbeaten
from fmedatool.design.risk import Floats, Parts, Picks, probability
from fmedatool.faulttree.diagram import TOP, TooLargeError
from fmedatool.model import limits

_Output = tuple[int, int]
"""A hazard's number, and one of its variables or modules."""


@dataclass(frozen=True, slots=True)
class _Front:
    figures: Floats
    """Cost, weight, then a probability per output."""
    picks: Picks


class ExactFront:
    """Raises `TooLargeError` where the structure, or the time, does not allow it."""

    def __init__(self, parts: Parts, bounds: tuple[float, float], deadline: float) -> None:
        self._parts, self._bounds, self._deadline = parts, np.array(bounds), deadline
        self._under: dict[_Output, frozenset[int]] = {}
        for number, hazard in enumerate(parts.hazards):
            self._under |= {(number, v): frozenset() for v in hazard.fixed}
            self._under |= {(number, v): frozenset([e]) for v, (e, _) in hazard.chosen.items()}
            for module, diagram in hazard.diagrams.items():
                below = [self._under[number, test] for test in set(diagram.tests)]
                self._under[number, module] = frozenset().union(*below)

    def candidates(self) -> Picks:
        """They hold the whole front, and may hold more."""
        parts, tops = self._parts, [(number, TOP) for number in range(len(self._parts.hazards))]
        whole = self._unit([0.0])
        for group in self._groups(tops):
            front = self._front(group)
            risk = front.figures[:, 2:] @ [parts.hazards[number].severity for number, _ in group]
            whole = self._sum(whole, _Front(np.c_[front.figures[:, :2], risk], front.picks))
        for idle in set(range(len(parts.elements))).difference(*map(self._under.__getitem__, tops)):
            whole = self._sum(whole, self._element(idle, [0.0]))
        return whole.picks

    def _front(self, outputs: list[_Output]) -> _Front:
        hazards = self._parts.hazards
        inputs = [self._inputs(output) for output in outputs]
        if all(own == [output] for own, output in zip(inputs, outputs, strict=True)):
            element = next(iter(self._under[outputs[0]]), None)
            if element is None:
                return self._unit([hazards[number].fixed[test] for number, test in outputs])
            return self._element(element, [hazards[n].chosen[test][1] for n, test in outputs])
        groups = self._groups([test for own in inputs for test in own])
        kinds = [self._kind(output) for output in outputs]
        if None in kinds:
            return self._all_at_once(outputs, groups)
        column_of = {test: column for column, own in enumerate(inputs) for test in own}
        whole = self._unit([float(kind == "all") for kind in kinds])
        for group in groups:
            front = self._front(group)
            figures, *sides = self._pairs(whole, front)
            figures = np.c_[figures, whole.figures[sides[0], 2:]]
            for place, test in enumerate(group, 2):
                column = 2 + column_of[test]
                old, new = figures[:, column], front.figures[sides[1], place]
                figures[:, column] = (
                    old * new if kinds[column - 2] == "all" else old + new - old * new
                )
            kept = self._kept(figures)
            whole = _Front(figures[kept], whole.picks[sides[0][kept]] + front.picks[sides[1][kept]])
        return whole

    def _all_at_once(self, outputs: list[_Output], groups: list[list[_Output]]) -> _Front:
        """A module that is no plain AND or OR is tried with every combination of its inputs."""
        fronts = [self._front(group) for group in groups]
        figures, *rows = self._pairs(*fronts)
        value = {
            test: front.figures[own, place]
            for group, front, own in zip(groups, fronts, rows, strict=True)
            for place, test in enumerate(group, 2)
        }
        for number, test in outputs:
            diagram = self._parts.hazards[number].diagrams.get(test)
            of_test = {own: value[number, own] for own in diagram.tests} if diagram else {}
            chance = value[number, test] if diagram is None else probability(diagram, of_test)
            figures = np.c_[figures, np.broadcast_to(chance, len(figures))]
        kept = self._kept(figures)
        picks = [front.picks[own[kept]] for front, own in zip(fronts, rows, strict=True)]
        return _Front(figures[kept], reduce(np.add, picks, self._unit([]).picks))

    def _sum(self, first: _Front, second: _Front) -> _Front:
        figures, ours, theirs = self._pairs(first, second)
        figures = np.c_[figures, first.figures[ours, 2] + second.figures[theirs, 2]]
        kept = self._kept(figures, is_risk=True)
        return _Front(figures[kept], first.picks[ours[kept]] + second.picks[theirs[kept]])

    def _pairs(self, *fronts: _Front) -> list[np.ndarray]:
        """The cost and weight of every combination, and then its row in each front."""
        sizes = [len(front.figures) for front in fronts]
        count = math.prod(sizes)
        cells = count * sum(front.figures.shape[1] for front in fronts)
        if cells > limits.FIGURES_COMPARED_AT_ONCE or time.monotonic() > self._deadline:
            raise TooLargeError
        figures, rows, rest = np.zeros((count, 2)), [], np.arange(count)
        for front, size in zip(fronts, sizes, strict=True):
            rest, own = np.divmod(rest, max(1, size))
            figures += front.figures[own, :2]
            rows.append(own)
        return [figures, *rows]

    def _kept(self, figures: Floats, *, is_risk: bool = False) -> np.ndarray:
        within = np.flatnonzero((figures[:, :2] <= self._bounds).all(axis=1))
        if not (self._parts.is_coherent or is_risk):
            return within
        return within[unbeaten(figures[within], self._deadline)]

    def _element(self, number: int, chances: Sequence[Floats | float]) -> _Front:
        parts = self._parts
        figures = np.column_stack(
            np.broadcast_arrays(parts.costs[number], parts.weights[number], *chances)
        )
        kept = self._kept(figures)
        picks = np.zeros((len(kept), len(parts.elements)), dtype=np.int32)
        picks[:, number] = kept
        return _Front(figures[kept], picks)

    def _unit(self, chances: list[float]) -> _Front:
        picks = np.zeros((1, len(self._parts.elements)), dtype=np.int32)
        return _Front(np.array([[0.0, 0.0, *chances]]), picks)

    def _inputs(self, output: _Output) -> list[_Output]:
        diagram = self._parts.hazards[output[0]].diagrams.get(output[1])
        return (
            [output] if diagram is None else [(output[0], t) for t in dict.fromkeys(diagram.tests)]
        )

    def _kind(self, output: _Output) -> str | None:
        """ "any" for an OR of its inputs, "all" for an AND, and None for anything else."""
        diagram = self._parts.hazards[output[0]].diagrams.get(output[1])
        if diagram is None:
            return "any"
        onward = list(range(2, len(diagram) + 1))
        if set(diagram.highs) == {1} and diagram.lows == [0, *onward]:
            return "any"
        return "all" if set(diagram.lows) == {0} and diagram.highs == [1, *onward] else None

    def _groups(self, outputs: list[_Output]) -> list[list[_Output]]:
        """Outputs that share an element belong together."""
        groups: list[tuple[set[int], list[_Output]]] = []
        alone = [[output] for output in outputs if not self._under[output]]
        for output in (output for output in outputs if self._under[output]):
            elements, members = set(self._under[output]), [output]
            for other in [own for own in groups if not own[0].isdisjoint(elements)]:
                groups.remove(other)
                elements, members = elements | other[0], other[1] + members
            groups.append((elements, members))
        return [*alone, *(members for _, members in groups)]
