"""Families of sets as zero-suppressed decision diagrams, with the operations that oxidd lacks.

Everything here recurses once per variable, so call it through `with_deep_stack`.
"""

import sys
from collections.abc import Sequence

from oxidd.zbdd import ZBDDFunction, ZBDDManager

from fmedatool.faulttree.family import Family

Sets = ZBDDFunction

_NODE_CAPACITY = 2**25
_CACHE_ENTRIES = 2**18
_BELOW_ALL = sys.maxsize


class SetAlgebra:
    """Sets hold levels: 0 is the top of the diagram."""

    def __init__(self, levels: int) -> None:
        self._manager = ZBDDManager(_NODE_CAPACITY, _CACHE_ENTRIES, 1)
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
            if room:
                result = self.singletons[level].make_node(self.truncated(high, room - 1), result)
            self._truncated[sets, room] = result
        return result

    def product(self, first: Sets, second: Sets, room: int) -> Sets:
        """Every union of a set of each family that has at most `room` members."""
        if _level(first) > _level(second):
            first, second = second, first
        if second.node_var() is None:
            return self.truncated(first, room) if second == self.only_empty_set else second
        if room == 0:
            return self.truncated(first, 0) & self.truncated(second, 0)
        result = self._products.get((first, second, room))
        if result is None:
            level = _level(first)
            high, low = _branches(first)
            if _level(second) == level:
                other_high, other_low = _branches(second)
                with_it = self.product(high, other_high | other_low, room - 1)
                with_it |= self.product(low, other_high, room - 1)
            else:
                other_low = second
                with_it = self.product(high, second, room - 1)
            result = self.singletons[level].make_node(with_it, self.product(low, other_low, room))
            self._products[first, second, room] = result
        return result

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

    def family(self, sets: Sets, members: Sequence[int]) -> Family:
        """Copy a diagram out of oxidd, with each level replaced by its member."""
        index = {self.nothing: 0, self.only_empty_set: 1}
        nodes = [(-1, 0, 0), (-1, 1, 1)]

        def copy(node: Sets) -> int:
            found = index.get(node)
            if found is None:
                high, low = _branches(node)
                nodes.append((members[_level(node)], copy(high), copy(low)))
                found = index[node] = len(nodes) - 1
            return found

        return Family(nodes, copy(sets))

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
