"""What one cell says: a figure or a word, and any remark after it."""

import re
from functools import lru_cache
from typing import NamedTuple

from fmedatool.model.names import fold, plain, tidy
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.grids.units import fit_per_unit

BLANK = "blank"
_FOOTNOTE_MARK = re.compile(r"(?:\*+|†|(?<=[^\d⁻])[¹²³]\)?| ?\[\d\])$")
_FIGURE = re.compile(
    r"(?:>=?|≥|~|≈)? ?(?P<digits>[+-]?[.,]?\d(?:[\d.,']|(?<=\d) (?=\d{3}))*?(?:[eE][+-]?\d+)?)"
    r"(?: ?(?P<percent>%)| ?(?P<unit>(?i:k?fits?|fpm?h|(?:/|per ) ?[a-z]+| 1/h)))?"
    r"(?: ?[(\[](?P<aside>[^()]*)[)\]]|(?: ?[-:;] ?|, |(?<=%) )(?P<remark>[^\W\d_][^%]*))?"
)
_WORDS_FIRST = re.compile(r"([^\W\d_][^\d()]*)\(([^()]*)\)")
_SHARE = r"[≥>= ]*(\d+(?:[.,]\d+)?) ?%"
_NAME_FIRST = re.compile(rf"((?:[^\W\d_][^%]*?|-)) ?(?:\({_SHARE}\)|[/:] {_SHARE})")
_DECORATION = re.compile(r"^[^\w(\[\"'+-]+ ?(?=[^\W\d_])")
_POWER_OF_TEN = re.compile(r"(?i)1(?:0?e-?\d+)?")
_UNIT_START = re.compile(r"(?i)[\W\d]|k?fits?$|fpm?h$|(?:per|pro|par|failures|ppm|h)\b")
_BEFORE_A_REMARK = re.compile(r"(.+?)(?: ?[(\[,;:]| -+ )")


class Figure(NamedTuple):
    digits: str
    is_percent: bool
    fit_per_unit: float | None
    remark: str


@lru_cache(maxsize=65_536)
def figure_in(text: str) -> Figure | None:
    """`90 %`, `2.5 FIT`, `80 % (latent)`, `high (0.99)`, `SM4 / 60 %`. A range is no figure."""
    if parse_number(text) is not None:
        return Figure(text, False, None, "")
    text = plain(_FOOTNOTE_MARK.sub("", text[:400].removeprefix("**")))
    if named := _NAME_FIRST.fullmatch(text):
        return Figure(named[2] or named[3], True, None, named[1].strip(" -"))
    if words := _WORDS_FIRST.fullmatch(text):
        inner = figure_in(words[2])
        is_share = inner and (inner.is_percent or not inner.digits.isdigit() or inner.digits[1:])
        return inner._replace(remark=words[1].strip()) if inner and is_share else None
    found = _FIGURE.fullmatch(text)
    if found is None or parse_number(found["digits"]) is None:
        return None
    remark = found["aside"] or found["remark"] or ""
    unit = fit_per_unit(found["unit"] or remark)
    if found["unit"] and unit is None:
        return None
    return Figure(found["digits"], bool(found["percent"]), unit, remark)


def is_a_unit(text: str) -> bool:
    """`FIT`, `FPMH` or `1e-6/h`, and no more."""
    figure = figure_in(text)
    is_amount = figure is not None and not ("/" in text and _POWER_OF_TEN.fullmatch(figure.digits))
    return (
        len(text.split()) <= 3
        and not is_amount
        and fit_per_unit(text) is not None
        and bool(_UNIT_START.match(text))
    )


def number_in(value: RawValue) -> float | None:
    """As written, but with a percentage as a fraction. Enough for evidence; no input."""
    if isinstance(value, float):
        return value
    figure = figure_in(value) if isinstance(value, str) else None
    number = parse_number(figure.digits) if figure else None
    return number / 100 if number and figure and figure.is_percent else number


@lru_cache(maxsize=4096, typed=True)
def word_in(value: RawValue) -> str:
    """A flag as it is looked up: `No (comfort only)` is `no`, and `1.0` is `1`."""
    if value is None:
        return BLANK
    text = fold(_DECORATION.sub("", _FOOTNOTE_MARK.sub("", as_text(value))) or as_text(value))
    if (number := parse_number(text)) is not None:
        return f"{number:g}"
    before = _BEFORE_A_REMARK.match(text)
    return before[1] if before else text


def as_text(value: str | float | bool | Unreadable) -> str:
    if isinstance(value, str):
        return tidy(value)
    if isinstance(value, Unreadable):
        return value.shown
    return str(value).upper() if isinstance(value, bool) else f"{value:.15g}"
