"""Numbers as people type them."""

import math
import re

from fmedatool.model.names import plain

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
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
    text = plain(text)
    either = _EITHER_WAY.fullmatch(text)
    if _PLAIN.fullmatch(text) and not (either and decimal_mark not in (None, either[1])):
        number = float(text.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(text):
        number = float(text.replace(grouped[1], "").replace(",", "."))
    else:
        return None
    return number + 0.0 if math.isfinite(number) else None
