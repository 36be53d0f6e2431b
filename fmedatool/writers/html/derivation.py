"""How a number of a row comes from the input, as a formula in numbered inputs."""

from fmedatool.model.quantity import ONE, ZERO, Quantity

_SIGNS = {"add": " + ", "sub": " − ", "mul": " × ", "div": " / ", "part": " / "}
_FUNCTIONS = {"max": "the larger of", "min": "the smallest of"}
_MOST_STEPS = 40


def derivation(quantity: Quantity | None, inputs: dict[Quantity, int]) -> str | None:
    """Such as "{0} × {1}". It adds what the numbers stand for to `inputs`."""
    if quantity is None:
        return None
    if quantity is ZERO or quantity is ONE:
        return "0" if quantity is ZERO else "1"
    if not quantity.operator:
        return f"{{{inputs.setdefault(quantity, len(inputs))}}}"
    return _text(quantity, inputs, [_MOST_STEPS], is_operand=False)


def _text(
    quantity: Quantity, inputs: dict[Quantity, int], steps: list[int], *, is_operand: bool = True
) -> str:
    """What is too long, or the user's own function, is one input with its value."""
    operator, operands = quantity.operator, quantity.operands
    if quantity is ZERO or quantity is ONE:
        return f"{quantity.value:g}"
    steps[0] -= 1
    if operator and steps[0] > 0:
        if operator in ("credit", "same") and operands[0].value == quantity.value:
            if operator == "credit" or operands[0].operator:
                return _text(operands[0], inputs, steps, is_operand=is_operand)
        elif operator in _FUNCTIONS:
            return (
                f"{_FUNCTIONS[operator]} ({'; '.join(_text(o, inputs, steps) for o in operands)})"
            )
        elif operator in _SIGNS or operator == "complement":
            terms = [_text(own, inputs, steps) for own in operands]
            text = f"1 − {terms[0]}" if operator == "complement" else _SIGNS[operator].join(terms)
            return f"({text})" if is_operand else text
    return f"{{{inputs.setdefault(quantity, len(inputs))}}}"
