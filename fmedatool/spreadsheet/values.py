"""How a spreadsheet turns one kind of value into another, and compares them."""

import math

Value = float | str | bool | None


class FormulaError(Exception):
    """An error value, such as #N/A."""


class NotFollowedError(Exception):
    """A formula does something that is not followed here."""


def as_number(value: Value) -> float:
    try:
        if isinstance(value, str) and value.rstrip().endswith("%"):
            return float(value.rstrip()[:-1]) / 100
        return 0.0 if value is None else float(value)
    except ValueError:
        if "," in str(value):
            raise NotFollowedError from None  # it depends on the user's decimal mark
        raise FormulaError("#VALUE!") from None


def as_words(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def order_of(value: Value, other: Value = 0.0) -> tuple[int, float | str]:
    """Numbers come before texts, and those before truth values. A blank is like the `other`."""
    if value is None:
        value = "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
    if isinstance(value, str):
        return 1, value.casefold()
    return (2, value) if isinstance(value, bool) else (0, float(f"{value:.15g}"))


def are_alike(first: object, second: object, tolerance: float = 1e-9) -> bool:
    """As results: no text is the same as a blank, and TRUE the same as 1."""
    if isinstance(first, float | bool) and isinstance(second, float | bool):
        return math.isclose(first, second, rel_tol=tolerance, abs_tol=1e-24)
    return as_words(first).strip() == as_words(second).strip()


def shown(value: object) -> str:
    """For a message."""
    if value is None or value == "":
        return "blank"
    if isinstance(value, float):
        return f"{value:.6g}"
    return f'"{value[:60]}"' if isinstance(value, str) else as_words(getattr(value, "shown", value))
