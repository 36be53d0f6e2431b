"""Which column of flags says where a result is zero, and what its words mean."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from fmedatool.readers.grids.cell_text import number_in
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.numbers import last_digit
from fmedatool.readers.layout.detectors.arithmetic import Recomputation
from fmedatool.readers.layout.detectors.content import Content

_MOST_STATED = 5000
_DIGITS_TO_TELL = 3

Truth = list[bool | None]
"""For each row of the sample, whether its result says yes; None where it cannot tell."""


@dataclass(frozen=True, slots=True)
class Gate:
    column: int
    says: Mapping[str, bool]
    """For the words that stand on a row that tells."""
    agreeing: int
    rows: int

    @property
    def is_perfect(self) -> bool:
        return self.agreeing == self.rows

    @property
    def divides(self) -> bool:
        return len(set(self.says.values())) == 2


def violation_truth(reading: Recomputation) -> Truth:
    return _truth(*reading.stated_direct, reading.direct, reading.direct_tally.unit)


def multi_point_truth(reading: Recomputation) -> Truth:
    tally = reading.latent_tally if reading.latent_tally.rows else reading.direct_tally
    truth = _truth(*reading.stated_latent, reading.latent, tally.unit)
    # With full coverage the residual is zero, and what is left cannot be told from the flags.
    return [
        own if left > 1e-9 * rate else None
        for own, left, rate in zip(truth, reading.left, reading.rates, strict=True)
    ]


def gate(column: int, words: Sequence[str], truth: Truth) -> Gate:
    votes = Counter((word, own) for word, own in zip(words, truth, strict=True) if own is not None)
    says = {word: votes[word, True] >= votes[word, False] for word, _ in votes}
    return Gate(column, says, sum(votes[pair] for pair in says.items()), votes.total())


def only_where(truth: Truth, is_open: Iterable[bool]) -> Truth:
    return [own if counts else None for own, counts in zip(truth, is_open, strict=True)]


def closing_words(words: Sequence[str], reading: Recomputation) -> set[str]:
    """The words beside which every stated result is zero."""
    results = zip(words, reading.stated_direct[0], reading.stated_latent[0], strict=True)
    return set(words) - {word for word, direct, latent in results if direct or latent}


def stated_around(content: Content, others: Iterable[Grid]) -> list[float]:
    """The numbers outside the table's data, among which its totals and metrics may be."""
    body, own = set(content.body), content.table.grid
    rows = [cells for row, cells in own.rows.items() if row not in body]
    rows += [cells for grid in others if len(grid.rows) < 200 for cells in grid.rows.values()]
    return [n for cells in rows[:_MOST_STATED] for cell in cells if (n := number_in(cell))]


def totals_leave_out(
    reading: Recomputation, is_open: list[bool], stated: list[float], others: Iterable[int]
) -> bool | None:
    """Whether the sheet's own total leaves out the closed rows; None if nothing shows it."""
    content, unit = reading.content, reading.direct_tally.unit
    counted = [rate * own for rate, own in zip(reading.rates, is_open, strict=True)]
    for column in (c for c in others if content[c].is_numeric):
        figures = [number or 0.0 for number in content.numbers(column)]
        is_alike = list(map(bool, figures)) == list(map(bool, counted))
        if is_alike and reading.tally(figures, content.tolerances(column), [counted]).is_proved:
            return True
    if len(content.sample) < len(content.body):
        return None
    direct = sum(reading.stated_direct[0]) / unit

    def is_metric(total: float) -> bool:
        return total > 0 and any(
            _is_among((1 - direct / total) * k, stated, 1e-4 * k * direct / total) for k in (1, 100)
        )

    if is_metric(sum(counted)) != is_metric(sum(reading.rates)):
        return is_metric(sum(counted))
    return any(_is_among(sum(counted) * k, stated, 0) for k in (1, unit)) or None


def _is_among(figure: float, stated: Iterable[float], inherited: float) -> bool:
    for number in stated:
        step, digits = last_digit(f"{number:.12g}")
        slack = step * 0.51 if digits >= _DIGITS_TO_TELL else 0
        if abs(number - figure) <= slack + inherited + 1e-9 * abs(figure):
            return True
    return False


def _truth(stated: list[float], slack: list[float], due: list[float], unit: float) -> Truth:
    return [
        True if figure else False if own * unit > rounding else None
        for figure, rounding, own in zip(stated, slack, due, strict=True)
    ]
