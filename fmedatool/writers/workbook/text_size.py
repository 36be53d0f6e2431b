"""How much room a text takes, in the widths of a digit by which Excel measures columns."""

import math
from collections.abc import Sequence

from rich.cells import cell_len

_SPACE, _LETTER, _CAPITAL, _WIDE = 0.6, 0.92, 1.2, 2.15
_TALLER = 1.15


def text_width(text: str) -> float:
    """A Chinese or Japanese character is about as wide as two digits."""
    wide = 0 if text.isascii() else max(0, cell_len(text) - len(text))
    usual = _CAPITAL if text.isupper() else _LETTER if text[1:].islower() else 1
    return usual * (len(text) - wide) + _WIDE * wide


def lines_needed(text: str, width: float) -> int:
    """How many lines wrapped text takes in a column of this width, erring on the high side."""
    lines = 0
    for paragraph in text.split("\n"):
        used = width
        for size in map(text_width, paragraph.split() or [""]):
            if used + _SPACE + size > width:
                lines += math.ceil(max(1, size) / width)
                used = size % width or size
            else:
                used += _SPACE + size
    return lines


def height_of(text: str, width: float) -> float:
    """In lines. Chinese and Japanese fonts have taller ones."""
    lines = lines_needed(text, width)
    return lines if text.isascii() or cell_len(text) <= len(text) else lines * _TALLER


def width_for(texts: Sequence[object], least: float, most: float) -> float:
    """A width that fits all but the longest tenth of a column's texts on one line."""
    lengths = sorted(math.ceil(text_width(str(text))) for text in texts[:2000] if text is not None)
    return min(most, max(least, lengths[len(lengths) * 9 // 10] + 2 if lengths else 0))


def clipped(text: str, width: float, lines: int = 1) -> str:
    """Cut short to fit so many lines. For texts that stand in full on another sheet."""
    text = " ".join(text.split())
    if lines_needed(text, width) <= lines:
        return text
    size = min(len(text), int(width * lines / _SPACE))
    while size > 1 and lines_needed(f"{text[:size]}…", width) > lines:
        size -= 1
    return f"{text[:size].rstrip()}…"
