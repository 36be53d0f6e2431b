"""The syntax of a Causes cell."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from fmedatool.model import limits
from fmedatool.model.architecture_tables import NEVER, NOT_DESCRIBED
from fmedatool.model.names import fold, plain
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.model.tree import GateKind
from fmedatool.readers.reading import Reading

_SIGNS = r'\s()*&+|~!"·¬'
_ENDS = rf"(?![^{_SIGNS}])"
_WORD = rf'(?!(?:p?and|or|not){_ENDS})(?:[^{_SIGNS}]|"[^"]*")+'
_GRAMMAR = rf"""
?start: any
?any: all (_OR all)*
?all: in_order (_AND in_order)*
?in_order: factor (_PAND factor)*
?factor: _NOT factor -> negation | "(" any ")" | NAME -> name
_OR: /or{_ENDS}|\|\|?|\+/i
_AND: /and{_ENDS}|&&?|[*·]/i
_PAND: /pand{_ENDS}/i
_NOT: /not{_ENDS}|[~!¬]/i
NAME: /{_WORD}(?: {_WORD})*/i
%ignore " "
"""
_QUOTING = 'A name that holds brackets, signs or AND, PAND, OR or NOT goes in "quotation marks".'


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    position: int
    """Of its first character, from 1."""
    depth: int = 0


@dataclass(frozen=True, slots=True)
class Operation:
    kind: GateKind
    operands: tuple["Name | Operation", ...]
    depth: int


Expression = Name | Operation


def parse_causes(text: str, source: Source) -> Expression:
    parsed = _parsed(plain(text))
    if isinstance(parsed, str):
        raise InputError.at(source, parsed)
    return parsed


def says_never(text: str, reading: Reading) -> bool:
    return fold(text) in (NEVER, NOT_DESCRIBED, "false", *reading.settings.rules.words["nothing"])


def listed_names(text: str) -> list[Name]:
    """Of a cell that lists them with commas or semicolons."""
    found = re.finditer(r'(?:[^,;"\s]|"[^"]*")(?:[^,;"]|"[^"]*")*', plain(text))
    return [Name(match[0].strip().replace('"', ""), match.start() + 1) for match in found]


@lru_cache(maxsize=4096)
def _parsed(text: str) -> Expression | str:
    """Or what is wrong with it."""
    from lark import UnexpectedCharacters, UnexpectedToken

    try:
        expression: Expression = _parser().parse(text)
    except UnexpectedCharacters as error:
        return f"at character {(error.pos_in_stream or 0) + 1}, a quotation mark is not closed."
    except UnexpectedToken as error:
        wanted = "a name" if "NAME" in error.expected else "AND or OR"
        if error.token.type == "$END":
            wanted = "a name" if "NAME" in error.expected else 'a closing ")"'
            return f"at character {len(text) + 1}, the expression ends where {wanted} is expected."
        return (
            f'at character {(error.token.start_pos or 0) + 1}, "{error.token}" stands where '
            f"{wanted} is "
            f"expected. {_QUOTING}"
        )
    if expression.depth > limits.EXPRESSION_DEPTH:
        return f"the expression is nested over {limits.EXPRESSION_DEPTH} deep, which is the limit."
    return expression


@cache
def _parser() -> Any:
    from lark import Lark

    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_Builder())


class _Builder:
    def name(self, tokens: list[Any]) -> Name:
        return Name(tokens[0].replace('"', ""), tokens[0].start_pos + 1)

    def any(self, operands: list[Expression]) -> Operation:
        return _operation(GateKind.OR, operands)

    def all(self, operands: list[Expression]) -> Operation:
        return _operation(GateKind.AND, operands)

    def in_order(self, operands: list[Expression]) -> Operation:
        return _operation(GateKind.PRIORITY_AND, operands)

    def negation(self, operands: list[Expression]) -> Operation:
        return _operation(GateKind.NOT, operands)


def _operation(kind: GateKind, operands: list[Expression]) -> Operation:
    return Operation(kind, tuple(operands), 1 + max(operand.depth for operand in operands))
