"""A model's failure expressions, in the names of the sheets."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fmedatool.model.architecture_tables import quoted
from fmedatool.model.names import did_you_mean, fold, plain
from fmedatool.model.problems import Problems
from fmedatool.model.tree import GateKind
from fmedatool.readers.architecture.expressions import Expression, Name, parse_causes
from fmedatool.readers.hiphops.blocks import Block, Socket, Structure
from fmedatool.readers.hiphops.parts import Part

_OPERATOR = re.compile(r"(?i)p?and|or|not|\W+")
_JOINTS = {GateKind.OR: " OR ", GateKind.AND: " AND ", GateKind.PRIORITY_AND: " PAND "}


class Signal(NamedTuple):
    """A deviation."""

    failure_class: str
    port: Socket

    @property
    def key(self) -> tuple[str, Socket]:
        return fold(self.failure_class), self.port

    def seen_from(self, block: Block | None) -> str:
        return f"{self.failure_class}-{self.port.name if self.port.block is block else self.port}"


class Logic:
    """It keeps a record of all that the expressions name."""

    def __init__(self, structure: Structure, names: Iterable[str], problems: Problems) -> None:
        awkward = [own for own in names if quoted(own) != own and not _OPERATOR.fullmatch(own)]
        self._awkward = "|".join(map(re.escape, sorted(awkward, key=len, reverse=True)))
        self._structure, self._problems = structure, problems
        self.signals: list[tuple[Signal, Part]] = []
        self.events: list[tuple[Block, str, Part]] = []
        self.differing: list[Part] = []
        """Older copies of the causes that name something else."""

    def causes(self, part: Part, block: Block | None) -> tuple[str, Part]:
        """Of a deviation or a hazard, with where they start. Several causes are an OR."""
        for cause in part.all("Causes", "Cause"):
            cause.all("Probability")  # HiP-HOPS itself does not use it
        given = [own for own in part.all("Causes", "Cause", "FailureLogic") if own.content]
        copies = [own for own in (part.one("FailureExpression"), part.one("Logic")) if own.content]
        given, texts = given or copies[:1], []
        for own in given:
            with self._problems.gathered():
                parsed = parse_causes(self._with_quotes(own.content), own.source)
                texts.append(self._text(parsed, own, block))
        said = _words(" ".join(own.content for own in given))
        self.differing += [own for own in copies if not _words(own.content) <= said]
        return " OR ".join(texts), given[0] if given else part

    def output(self, part: Part, block: Block) -> Signal:
        name = plain(part.name())
        for failure_class, port in _splits(name):
            if found := block.port(port, is_output=True):
                return Signal(failure_class, found)
        failure_class, _, port = (own.strip() for own in name.partition("-"))
        if not failure_class or not port:
            raise part.error(f'"{name}" is no class, dash and port, as in "Omission-Out".')
        return Signal(failure_class, self._structure.declared(block, port, part, is_output=True))

    def event(self, name: str, part: Part, block: Block | None) -> tuple[Block, str, Part] | None:
        for owner, rest in self._structure.along(name, block):
            if found := owner.events.get(rest):
                self._structure.check_only(owner, name, block, part)
                self.events.append((owner, *found))
                return self.events[-1]
        return None

    def _with_quotes(self, text: str) -> str:
        """A component may be called "Sense and Control", or "Brake (front)"."""
        if '"' in text or not self._awkward:
            return text
        return re.sub(rf"(?i)(?<!\w)(?:{self._awkward})(?!\w)", r'"\g<0>"', plain(text))

    def _text(self, expression: Expression, part: Part, block: Block | None) -> str:
        if isinstance(expression, Name):
            return self._name(expression.text, part, block)
        texts = [
            self._text(own, part, block)
            if isinstance(own, Name)
            else f"({self._text(own, part, block)})"
            for own in expression.operands
        ]
        if expression.kind is GateKind.NOT:
            return f"NOT {texts[0]}"
        return _JOINTS[expression.kind].join(texts)

    def _name(self, name: str, part: Part, block: Block | None) -> str:
        if event := self.event(name, part, block):
            owner, own, _ = event
            return quoted(own if owner is block else f"{owner.name}.{own}")
        for failure_class, path in _splits(name):
            for owner, rest in self._structure.along(path, block):
                # A bare port is the component's own, and never that of one around it.
                is_meant = owner is block or block is None or rest != path
                if is_meant and (port := owner.port(rest, is_output=owner is not block)):
                    self._structure.check_only(owner, path, block, part)
                    self.signals.append((Signal(failure_class, port), part))
                    return quoted(self.signals[-1][0].seen_from(block))
        if block is None:
            raise part.error(f'"{name}" is no event, and no deviation at a port of the model.')
        failure_class = name.partition("-")[0]
        ports = [*block.inputs.names, *block.outputs.names]
        hint = did_you_mean(name, [*block.events.names, *(f"{failure_class}-{p}" for p in ports)])
        raise part.error(f'"{name}" is no event of "{block.name}", and at none of its ports.{hint}')


def _splits(name: str) -> Iterator[tuple[str, str]]:
    """Each way to read a class and a port. A parameter after the port is part of the class."""
    pieces = name.split("-")
    for end in range(len(pieces), 1, -1):
        for start in range(1, end):
            failure_class = "_".join(own.strip() for own in (*pieces[:start], *pieces[end:]))
            yield failure_class, "-".join(pieces[start:end]).strip()


def _words(expression: str) -> set[str]:
    return set(fold(expression).translate(str.maketrans("()+*", "    ")).split()) - {"or", "and"}
