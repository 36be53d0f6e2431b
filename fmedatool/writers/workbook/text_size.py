"""How much room a text takes, in the widths of a digit by which Excel measures columns."""

import math
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size


def text_width(text: str) -> int:
    """A Chinese or Japanese character is as wide as two digits, and capitals a little wider."""
    width = len(text) if text.isascii() else cell_len(text)
    return width + width // 5 if text.isupper() else width


def lines_needed(text: str, width: float) -> int:
    """How many lines wrapped text takes in a column of this width, erring on the high side."""
    lines = 0
    for paragraph in text.split("\n"):
        used = width
        for size in map(text_width, paragraph.split() or [""]):
            if used + 1 + size > width:
                lines += math.ceil(max(1, size) / width)
                used = size % width
            else:
                used += 1 + size
    return lines


def width_for(texts: Sequence[object], least: float, most: float) -> float:
    """A width that fits all but the longest tenth of a column's texts on one line."""
    lengths = sorted(text_width(str(text)) for text in texts[:2000] if text is not None)
    return min(most, max(least, lengths[len(lengths) * 9 // 10] + 2 if lengths else 0))


def clipped(text: str, width: float, lines: int = 1) -> str:
    """Cut short to fit so many lines. For texts that stand in full on another sheet."""
    text = " ".join(text.split())
    size = int(width * lines)
    if text_width(text) <= size and lines_needed(text, width) <= lines:
        return text
    while size > 1 and lines_needed(set_cell_size(text, size).rstrip() + "…", width) > lines:
        size -= 2
    return set_cell_size(text, max(1, size)).rstrip() + "…"
