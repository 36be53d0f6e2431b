"""The functions of one variable order, in a manager that grows with them."""

import tempfile
from collections.abc import Collection
from pathlib import Path

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDDMPFile

from fmedatool.faulttree.diagram import TooLargeError
from fmedatool.faulttree.room import cache_entries, granted, grown


class Store:
    """`functions` starts with the leaves of `order`. An `inverted` one is its variable negated."""

    def __init__(self, order: list[int], inverted: Collection[int], room: int, budget: int) -> None:
        self._order = order
        self._inverted = inverted
        self._budget = budget
        self._left_behind = 0
        self.functions: dict[int, BDDFunction] = {}
        self._open(granted(room, least=room // 8))

    @property
    def is_full(self) -> bool:
        return self.manager.approx_num_inner_nodes() > self._room

    @property
    def nodes_made(self) -> int:
        return self._left_behind + self.manager.approx_num_inner_nodes()

    def grow(self, needed: Collection[int]) -> None:
        """Move the `needed` functions to a larger manager, or raise `TooLargeError`.

        They go through a file, so that the two managers never hold memory at once.
        """
        if self._room >= self._budget:
            raise TooLargeError
        gates = sorted(set(needed).intersection(self.functions).difference(self._order))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "functions"
            self.manager.export_dddmp(path, [self.functions[gate] for gate in gates], strict=False)
            self.functions.clear()
            del self.manager
            self._left_behind += self._room
            self._open(grown(self._room, self._budget))
            if gates:
                with DDDMPFile(path) as file:
                    self.functions.update(zip(gates, self.manager.import_dddmp(file), strict=True))
        self._left_behind -= self.manager.approx_num_inner_nodes()

    def _open(self, room: int) -> None:
        self._room = room
        # Beyond the room, so that it is left before oxidd starts to collect garbage.
        self.manager = manager = BDDManager(
            room * 9 // 8 + len(self._order), cache_entries(room), 1
        )
        manager.add_vars(len(self._order))
        for level, leaf in enumerate(self._order):
            make = manager.not_var if leaf in self._inverted else manager.var
            self.functions[leaf] = make(level)
