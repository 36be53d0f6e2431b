"""Families of sets as zero-suppressed decision diagrams, with the operations that oxidd lacks.

Everything here recurses once per variable, so call it through `with_deep_stack`.
"""

import sys
from collections.abc import Collection

from oxidd.zbdd import ZBDDFunction, ZBDDManager

from fmedatool.faulttree.diagram import TooLargeError
from fmedatool.faulttree.room import cache_entries

Sets = ZBDDFunction

_BELOW_ALL = sys.maxsize


class SetAlgebra:
    """Sets hold levels: 0 is the top of the diagram.

    A level among `absences` says that the fault of the level above it has not occurred, and takes
    no room in a set. After so many `steps`, an operation raises `TooLargeError`.
    """

    def __init__(
        self, levels: int, *, nodes: int, steps: int, absences: Collection[int] = ()
    ) -> None:
        self._manager = ZBDDManager(nodes + 4 * levels, cache_entries(nodes // 8), 1)
        self._size = [int(level not in absences) for level in range(levels)]
        self._has_absences = bool(absences)
        self._steps = steps
        self.has_truncated = False
        self._consistent: dict[Sets, Sets] = {}
        self._failures_only: dict[Sets, Sets] = {}
        self._manager.add_vars(levels)
        self.singletons = [self._manager.singleton(level) for level in range(levels)]
        self.nothing = self._manager.empty()
        self.only_empty_set = self._manager.base()
        self._truncated: dict[tuple[Sets, int], Sets] = {}
        self._products: dict[tuple[Sets, Sets, int], Sets] = {}
        self._minimal: dict[Sets, Sets] = {}
        self._without: dict[tuple[Sets, Sets], Sets] = {}
        self._jumps: dict[Sets, tuple[int, Sets]] = {
            end: (0, end) for end in (self.nothing, self.only_empty_set)
        }

    def truncated(self, sets: Sets, room: int) -> Sets:
        """The sets of at most `room` members."""
        level = sets.node_var()
        if level is None:
            return sets
        result = self._truncated.get((sets, room))
        if result is None:
            high, low = _branches(sets)
            result = self.truncated(low, room)
            if (left := room - self._size[level]) >= 0:
                result = self.singletons[level].make_node(self.truncated(high, left), result)
            else:
                self.has_truncated = True
            self._truncated[sets, room] = result
        return result

    def product(self, first: Sets, second: Sets, room: int) -> Sets:
        """Every union of a set of each family that has at most `room` members."""
        if _level(first) > _level(second):
            first, second = second, first
        if second.node_var() is None:
            return self.truncated(first, room) if second == self.only_empty_set else second
        result = self._products.get((first, second, room))
        if result is None:
            self._spend()
            level = _level(first)
            high, low = _branches(first)
            left = room - self._size[level]
            other_high, other_low = (
                _branches(second) if _level(second) == level else (self.nothing, second)
            )
            result = (
                self.product(low, other_low, room)
                if room or self._has_absences
                else self.truncated(low, 0) & self.truncated(other_low, 0)
            )
            if left >= 0:
                with_it = self.product(high, other_high | other_low, left)
                with_it |= self.product(low, other_high, left)
                result = self.singletons[level].make_node(with_it, result)
            else:
                self.has_truncated = True
            self._products[first, second, room] = result
        return result

    def consistent(self, sets: Sets) -> Sets:
        """The sets in which no fault both has and has not occurred."""
        level = sets.node_var()
        if level is None or not self._has_absences:
            return sets
        result = self._consistent.get(sets)
        if result is None:
            self._spend()
            high, low = _branches(sets)
            if high.node_var() == level + 1 and not self._size[level + 1]:
                high = _branches(high)[1]
            result = self.singletons[level].make_node(self.consistent(high), self.consistent(low))
            self._consistent[sets] = self._consistent[result] = result
        return result

    def failures_only(self, sets: Sets) -> Sets:
        """Each set without its absences."""
        level = sets.node_var()
        if level is None or not self._has_absences:
            return sets
        if sets not in self._failures_only:
            high, low = _branches(sets)
            high, low = self.failures_only(high), self.failures_only(low)
            kept = self.singletons[level].make_node(high, low) if self._size[level] else high | low
            self._failures_only[sets] = kept
        return self._failures_only[sets]

    def minimal(self, sets: Sets) -> Sets:
        """The sets that contain no other."""
        level = sets.node_var()
        if level is None:
            return sets
        result = self._minimal.get(sets)
        if result is None:
            high, low = _branches(sets)
            low = self.minimal(low)
            result = self.singletons[level].make_node(self.without(self.minimal(high), low), low)
            self._minimal[sets] = self._minimal[result] = result
        return result

    def without(self, sets: Sets, minimal: Sets) -> Sets:
        """The sets that contain none of the minimal family's."""
        if minimal == self.only_empty_set:
            return self.nothing
        level = sets.node_var()
        if level is None:
            return sets
        minimal = self._skip_to(minimal, level)
        if minimal == self.nothing:
            return sets
        result = self._without.get((sets, minimal))
        if result is None:
            self._spend()
            high, low = _branches(sets)
            rest = minimal
            if minimal.node_var() == level:
                other_high, rest = _branches(minimal)
                high = self.without(high, other_high)
            result = self.singletons[level].make_node(
                self.without(high, rest), self.without(low, rest)
            )
            self._without[sets, minimal] = result
        return result

    def _spend(self) -> None:
        self._steps -= 1
        if self._steps < 0:
            raise TooLargeError

    def _skip_to(self, sets: Sets, level: int) -> Sets:
        """Drop the sets with a member above `level`, in logarithmic time.

        A wide OR is one long chain of low branches; walking it each time would be quadratic.
        """
        while _level(sets) < level:
            far = self._jump(sets)[1]
            sets = far if _level(far) <= level else _branches(sets)[1]
        return sets

    def _jump(self, sets: Sets) -> tuple[int, Sets]:
        """The length of a node's low chain, and its skew-binary jump pointer (Myers, 1983)."""
        found = self._jumps.get(sets)
        if found is None:
            low = _branches(sets)[1]
            length, near = self._jump(low)
            near_length, far = self._jumps[near]
            even = length - near_length == near_length - self._jumps[far][0]
            found = self._jumps[sets] = (length + 1, far if even else low)
        return found


def _level(sets: Sets) -> int:
    level = sets.node_var()
    return _BELOW_ALL if level is None else level


def _branches(sets: Sets) -> tuple[Sets, Sets]:
    branches = sets.cofactors()
    assert branches is not None
    return branches
