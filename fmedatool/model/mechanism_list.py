"""Find the mechanisms that a cell names in the project's list of them."""

import re
from collections.abc import Iterable

from fmedatool.model.modes import Mechanism
from fmedatool.model.names import fold

_ID = re.compile(r"(?<![^\W_])([^\W\d_]+)[ _-]?0*(\d+(?:\.\d+)*[a-z]?)(?![^\W_])")


class MechanismList:
    """`SM01`, `SM-1` and `SM1: watchdog` all name the mechanism whose ID is `SM1`."""

    def __init__(self, mechanisms: Iterable[Mechanism]) -> None:
        self.names: list[str] = []
        self._by_key: dict[str, list[Mechanism]] = {}
        self._known: dict[tuple[str, ...], dict[str, list[Mechanism]]] = {}
        for mechanism in mechanisms:
            self.names += mechanism.names
            for key in dict.fromkeys(k for name in mechanism.names for k in _keys(name)):
                self._by_key.setdefault(key, []).append(mechanism)

    def look_up(self, names: tuple[str, ...]) -> dict[str, list[Mechanism]]:
        """The list's rows for each name: none if it is unknown."""
        if names not in self._known:
            found = {name: self._rows(name) for name in names}
            if not all(found.values()):
                # A name may itself hold the commas at which its cell was split.
                for whole in (joiner.join(names) for joiner in (", ", " + ", "; ", " ")):
                    if fold(whole) in self._by_key:
                        found = {whole: self._by_key[fold(whole)]}
            self._known[names] = found
        return self._known[names]

    def _rows(self, name: str) -> list[Mechanism]:
        return next((self._by_key[key] for key in _keys(name) if key in self._by_key), [])


def mechanism_key(name: str) -> str:
    """With no list to go by, only a prefix such as SM makes an ID: "ADC1 test" has none."""
    last = _keys(name)[-1]
    return last if re.fullmatch(r"(?:[a-z]{0,2}sm|dm)\d[\w.]*", last) else fold(name)


def _keys(name: str) -> list[str]:
    folded = fold(name)
    leading = _ID.match(folded) or re.search(rf"\({_ID.pattern}\)$", folded)
    # "Watchdog 1" is a name with a number; only a short prefix makes an ID.
    is_id = leading and (len(leading[1]) <= 4 or leading[0] == folded)
    return [folded, f"{leading[1]}{leading[2]}"] if leading and is_id else [folded]
