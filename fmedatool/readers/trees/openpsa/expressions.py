"""Open-PSA expressions and parameters, as quantities that keep their structure."""

import math
from dataclasses import dataclass

from fmedatool.model import limits
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import Quantity
from fmedatool.readers.grids.numbers import parse_number, reads_two_ways
from fmedatool.readers.grids.xml_document import Element
from fmedatool.readers.reading import UNUSED_NAME, Reading
from fmedatool.readers.trees.names import Names, Scope
from fmedatool.readers.trees.openpsa.grammar import MISSION_TIMES
from fmedatool.readers.trees.openpsa.operators import OPERATORS
from fmedatool.readers.trees.openpsa.units import Units, check_same_unit
from fmedatool.readers.trees.tags import Shares


@dataclass(slots=True, eq=False)
class _Parameter:
    name: str
    element: Element
    scope: Scope
    quantity: Quantity | None = None


class Expressions:
    def __init__(self, reading: Reading, shares: Shares) -> None:
        self._reading = reading
        self._shares = shares
        self._names: Names[_Parameter] = Names()
        self._parameters: list[_Parameter] = []
        self._path: list[_Parameter] = []
        self._used: set[Element] = set()
        self._is_too_deep = False
        self.units = Units(reading)

    def define_parameter(self, name: str, element: Element, scope: Scope) -> None:
        parameter = _Parameter(name, element, scope)
        self._names.define(name, parameter, scope, element.source)
        self._parameters.append(parameter)

    def check_unused(self) -> None:
        for parameter in self._parameters:
            if self._is_too_deep:
                return  # each link would walk the chain again, to say the same
            with self._reading.problems.gathered():
                self._value_of(parameter)
        for parameter in self._parameters:
            if parameter.element not in self._used:
                self._reading.findings.add(
                    UNUSED_NAME,
                    parameter.element.source,
                    f'Parameter "{parameter.name}" is never used. Use it or remove it.',
                    subject=parameter.name,
                )

    def evaluate(self, element: Element, scope: Scope, name: str = "") -> Quantity:
        """`name` is that of the parameter which this expression defines."""
        tag = element.tag
        if tag in ("float", "int"):
            return self.literal(element.require("value"), element, name)
        if tag in MISSION_TIMES:
            return self._aliased(self._reading.settings.lifetime, element, name)
        if tag == "parameter":
            return self._aliased(self._parameter(element, scope), element, name)
        if tag == "bool":
            return Quantity(float(element.truth()), element.source, name)
        operands = tuple([self.evaluate(child, scope) for child in _arguments(element)])
        counts = OPERATORS[tag].counts
        if len(operands) not in counts if counts else not operands:
            wanted = " or ".join(map(str, counts)) or "at least 1"
            raise element.error(f"<{tag}> takes {wanted} arguments, but has {len(operands)}.")
        try:
            value = float(OPERATORS[tag].apply(*[operand.value for operand in operands]))
        except (ArithmeticError, ValueError) as error:
            if str(error).startswith(("has ", "needs ")):
                raise element.error(f"<{tag}> {error}.") from None
            value = math.nan
        if not math.isfinite(value):
            raise element.error(f"<{tag}> has no finite value here. Check its arguments.")
        quantity = Quantity(value, element.source, name, tag, operands)
        self.units.check_operation(quantity, element)
        return quantity

    def literal(self, text: str, element: Element, name: str = "") -> Quantity:
        digits = text.removesuffix("%")
        number = parse_number(digits)
        if number is None or ("," in digits and reads_two_ways(digits)):
            raise element.error(f'value is "{text}"; expected a number such as 2.5e-9 or 90%.')
        if text.endswith("%"):
            return self._shares.percentage(number, element.source, name)
        return Quantity(number, element.source, name)

    def _parameter(self, reference: Element, scope: Scope) -> Quantity:
        name = reference.require("name")
        found = self._names.candidates(name, scope)
        if not found:
            raise self._names.undefined("parameter", name, reference.source)
        if len(found) > 1:
            raise self._names.ambiguous(name, scope, reference.source)
        self._used.add(found[0].element)
        check_same_unit(reference, found[0].element)
        return self._value_of(found[0])

    def _value_of(self, parameter: _Parameter) -> Quantity:
        if parameter.quantity is not None:
            return parameter.quantity
        element = parameter.element
        if element.is_faulty:
            raise InputError([])  # what is wrong with it has been said
        if parameter in self._path:
            cycle = self._path[self._path.index(parameter) :]
            first = min(cycle, key=self._parameters.index)
            names = ", ".join(sorted(f'"{member.name}"' for member in cycle))
            raise first.element.error(f"parameters form a cycle: {names}.")
        if len(self._path) >= limits.PARAMETER_DEPTH:
            self._is_too_deep = True
            raise element.error(
                f"parameters are chained over {limits.PARAMETER_DEPTH:,} deep, the limit."
            )
        content = element.content()
        if len(content) != 1:
            raise element.error(f'parameter "{parameter.name}" needs exactly one expression.')
        self._path.append(parameter)
        try:
            quantity = self.evaluate(content[0], parameter.scope, parameter.name)
        finally:
            self._path.pop()
        parameter.quantity = self.units.in_hours(quantity, element)
        return parameter.quantity

    @staticmethod
    def _aliased(quantity: Quantity, element: Element, name: str) -> Quantity:
        return (
            Quantity(quantity.value, element.source, name, "same", (quantity,))
            if name
            else quantity
        )


def _arguments(element: Element) -> list[Element]:
    """The cases of a switch and the bins of a histogram are pairs, which are laid end to end."""
    children = element.children()
    if element.tag not in ("switch", "histogram") or not children:
        return children
    pair, lone = ("case", -1) if element.tag == "switch" else ("bin", 0)
    children = list(children)
    alone = children.pop(lone)
    if alone.tag == pair or any(c.tag != pair or len(c.children()) != 2 for c in children):
        raise element.error(
            f"<{element.tag}> takes one expression, and <{pair}> elements of two each."
        )
    paired = [part for child in children for part in child.children()]
    return [*paired, alone] if lone else [alone, *paired]
