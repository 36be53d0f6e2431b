"""Numbers as people type them."""

import math
import re

from fmedatool.model.names import plain

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_WITH_A_POINT = re.compile(r"\d{1,20}(?:\.\d*)?(?:[eE]-\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ '.,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_OTHER_MARK = {".": ",", ",": "."}


def reads_two_ways(text: str) -> bool:
    """`1,234` is a little over one in Germany, and over a thousand in England."""
    return _EITHER_WAY.fullmatch(plain(text)) is not None


def decimal_mark_in(text: str) -> str | None:
    """The decimal mark that this number proves its writer to use."""
    text = plain(text)
    if _EITHER_WAY.fullmatch(text):
        return None
    if _PLAIN.fullmatch(text):
        return "." if "." in text else "," if "," in text else None
    grouped = _GROUPED.fullmatch(text)
    return (grouped[2] or _OTHER_MARK.get(grouped[1])) if grouped else None


def parse_number(text: str, decimal_mark: str | None = None) -> float | None:
    """None if it is no finite number. `decimal_mark` only settles what reads two ways."""
    if decimal_mark is None and _WITH_A_POINT.fullmatch(text):
        return float(text)
    text = plain(text)
    either = _EITHER_WAY.fullmatch(text)
    if _PLAIN.fullmatch(text) and not (either and decimal_mark not in (None, either[1])):
        number = float(text.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(text):
        number = float(text.replace(grouped[1], "").replace(",", "."))
    else:
        return None
    return number + 0.0 if math.isfinite(number) else None


def last_digit(text: str) -> tuple[float, int]:
    """The value of the last digit in a number as written, and how many digits are significant."""
    number = re.search(r"(\d*)(?:[.,](\d+))?(?:[eE]([+-]?\d{1,3}))?\D*$", text.strip())
    assert number is not None
    whole, decimals, exponent = number[1], number[2] or "", int(number[3] or 0)
    return 10.0 ** min(300, exponent - len(decimals)), len((whole + decimals).lstrip("0"))
