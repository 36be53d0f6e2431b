"""Arithmetic that prints itself. A definition gives a value for numbers, and its text for these."""

import re
from dataclasses import dataclass
from typing import Any, TypeVar

Number = TypeVar("Number", bound=Any)
"""A float, a `Formula`, or a linear function of a search's choices."""

_SUM, _PRODUCT, _ATOM = range(3)
_IN_WORDS = {"+": " + ", "-": " − ", "*": " × ", "/": " / "}


@dataclass(frozen=True, slots=True)
class Formula:
    """A factor of 1 and a term of 0 are left out, so an absent column leaves no trace."""

    text: str
    is_words: bool = False
    """For a reader. Else it is for Excel."""
    rank: int = _ATOM

    def __str__(self) -> str:
        return self.text

    def __add__(self, other: "Formula | float") -> "Formula":
        return self if other == 0 else self._joined(self, "+", other)

    def __radd__(self, other: float) -> "Formula":
        return self if other == 0 else self._joined(other, "+", self)

    def __sub__(self, other: "Formula | float") -> "Formula":
        return self if other == 0 else self._joined(self, "-", other)

    def __rsub__(self, other: float) -> "Formula":
        return self._joined(other, "-", self)

    def __mul__(self, other: "Formula | float") -> "Formula":
        return self if other == 1 else self._joined(self, "*", other)

    def __rmul__(self, other: float) -> "Formula":
        return self if other == 1 else self._joined(other, "*", self)

    def __truediv__(self, other: "Formula | float") -> "Formula":
        return self if other == 1 else self._joined(self, "/", other)

    def _joined(self, left: "Formula | float", sign: str, right: "Formula | float") -> "Formula":
        rank = _SUM if sign in "+-" else _PRODUCT
        first = self._operand(left, rank + (sign == "-"))
        second = self._operand(right, rank + (sign in "-/"))
        return Formula(
            first + (_IN_WORDS[sign] if self.is_words else sign) + second, self.is_words, rank
        )

    def _operand(self, term: "Formula | float", rank: int) -> str:
        if isinstance(term, Formula):
            return term.text if term.rank >= rank else f"({term.text})"
        text = re.sub(r"(?<=e[+-])0", "", f"{term:.15g}")
        return text if self.is_words else text.upper()


def in_words(text: str) -> Any:
    return Formula(text, is_words=True)


def in_cell(address: str) -> Any:
    """Any expression that needs no brackets."""
    return Formula(address)
