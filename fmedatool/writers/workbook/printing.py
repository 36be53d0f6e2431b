"""Paper and scale, so that no printed text is under 7 points."""

from collections.abc import Sequence
from typing import Any

SIDE_MARGIN, TOP_MARGIN = 0.4, 0.6
_POINTS_PER_INCH = 72
_A3, _A4 = 8, 9
_LONG_SIDE = {_A4: 842, _A3: 1191}
_SMALLEST_SCALE = 0.66
"""Of 11 points."""
_SMALLEST_FITTED_SCALE = 0.82
"""Where the font is missing, columns come out up to a quarter wider, and the fit shrinks them."""
_SLACK = 0.97
_POINTS_PER_DIGIT, _PADDING = 5.6, 0.72


def points(widths: Sequence[float]) -> float:
    return sum(_POINTS_PER_DIGIT * (width + _PADDING) for width in widths)


def fit_to_paper(worksheet: Any, widths: Sequence[float], repeated: range) -> None:
    """A table too wide for A3 goes on over further pages, each with the `repeated` columns."""
    for paper, side in _LONG_SIDE.items():
        worksheet.set_paper(paper)
        scale = (side - 2 * SIDE_MARGIN * _POINTS_PER_INCH) / points(widths)
        if scale >= _SMALLEST_FITTED_SCALE:
            return
    worksheet.set_print_scale(int(100 * max(_SMALLEST_SCALE, _SLACK * scale)))
    worksheet.print_across()
    if repeated:
        worksheet.repeat_columns(repeated[0], repeated[-1])
