"""Cells that say that a part or a mechanism is not there."""

from collections.abc import Iterable, Mapping
from typing import Any

from fmedatool.model.phrases import any_of
from fmedatool.readers.grids.cell_text import BLANK, word_in
from fmedatool.readers.grids.grid import RawValue

_ASK_IF_IT_IS_THERE = frozenset({"implemented", "fitted", "switch"})
_TICKS = frozenset("x✓✔√✅☑")


class Switch:
    """One column, which may be a switch by its header or by its words."""

    def __init__(
        self, concepts: frozenset[str], values: Iterable[RawValue], words: Mapping[str, Any]
    ) -> None:
        filled = [word_in(value) for value in values if value is not None]
        said = set(filled)
        off = {
            word
            for key in ("switched_off", "not_implemented", "not_fitted", "withdrawn")
            for word in words[key]
        }
        on = set(words["switched_on"])
        is_asked = not concepts.isdisjoint(_ASK_IF_IT_IS_THERE) and "quantity" not in concepts
        if is_asked:
            yes, no = ("no", "yes") if "negation" in concepts else ("yes", "no")
            on, off = on | set(words[yes]), off | set(words[no]) | set(words["short_for_off"])
        self._on = on
        self._counts = "quantity" in concepts
        self._off, said_on = said & off, sum(word in on for word in filled)
        # In a column of ticks, a blank is a no.
        self._off |= {BLANK} if is_asked and said and said <= _TICKS & on else set()
        self.is_switch = 2 * len(said & (on | off)) > len(said) or (is_asked and not said)
        is_status = is_asked or bool(said & on)
        self._open = said & {*words["unassessed"], *words["undecided"]} if is_status else set()
        # Among rows that say "implemented", any word that is not as good leaves it open.
        if not concepts.isdisjoint((*_ASK_IF_IT_IS_THERE, "remark")) and 2 * said_on > len(filled):
            done = any_of(on, words["done"], words["yes"])
            denial = any_of(words["negations"], off - set(words["no"]), words["undecided"])
            others = said - on - off
            self._open |= {word for word in others if denial.search(word) or not done.search(word)}

    def is_off(self, value: RawValue) -> bool:
        return word_in(value) in self._off

    def is_on(self, value: RawValue) -> bool:
        return word_in(value) in self._on

    def leaves_out(self, value: RawValue) -> bool:
        """In a list of parts, a quantity of 0 says so too."""
        return self.is_off(value) or (self._counts and value == 0)

    def is_undecided(self, value: RawValue) -> bool:
        return value is not None and word_in(value) in self._open
