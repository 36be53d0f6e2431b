"""What the columns of a table hold, whatever their headers say."""

import re
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from fmedatool.model.names import fold
from fmedatool.readers.grids.cell_text import BLANK, figure_in, number_in, word_in
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.grids.numbers import last_digit
from fmedatool.readers.layout.table import Table

SAMPLE_ROWS = 300
MOST_INHERITED = 0.02
_MOST_CLASSES = 12
_MOSTLY = 0.6
_SMALLEST_SHARES = 0.005
"""A column with nothing larger holds rates per hour."""
_LONGEST_PART = 200
_CLASS_LISTS = (
    *("direct", "direct_detected", "multi_point", "multi_point_detected", "safe", "unrelated"),
)
_PUNCTUATION = re.compile(r"[\W_]+")

_IN_CLASSES = frozenset(
    {"single_point", "residual", "multi_point", "latent", "detected", "perceived", "uncovered"}
    | {"safe", "dangerous", "failure"}
)

Series = list[float | None]


@dataclass(frozen=True)
class Profile:
    values: Counter[RawValue]
    """Without those that say "nothing"."""
    numbers: dict[RawValue, float]
    blanks: int
    dashes: int

    @cached_property
    def filled(self) -> int:
        return self.values.total()

    @cached_property
    def is_numeric(self) -> bool:
        unread = sum(n for value, n in self.values.items() if isinstance(value, Unreadable))
        figures = sum(self.values[value] for value in self.numbers)
        return figures > 0 and figures >= _MOSTLY * (self.filled - unread)

    @cached_property
    def is_text(self) -> bool:
        return self.filled > 0 and all(
            isinstance(value, str) and value not in self.numbers for value in self.values
        )

    @cached_property
    def is_binary(self) -> bool:
        return self.is_numeric and set(self.numbers.values()) <= {0, 1}

    @property
    def holds_figures(self) -> bool:
        """Numbers, and not just the 0 and 1 of flags."""
        return self.is_numeric and not self.is_binary

    @cached_property
    def is_whole_numbers(self) -> bool:
        return self.is_numeric and all(n >= 0 and n.is_integer() for n in self.numbers.values())

    @cached_property
    def largest(self) -> float:
        return max(self.numbers.values(), default=0)

    @cached_property
    def words(self) -> Counter[str]:
        """Empty unless it holds a few classes."""
        words = Counter[str]()
        for value, count in self.values.items():
            words[word_in(value)] += count
            if len(words) > _MOST_CLASSES:
                return Counter()
        return words


class Content:
    """`body` holds the rows that may be data. Series are over a sample of them."""

    def __init__(self, table: Table, body: list[int]) -> None:
        self.table = table
        self.body = body
        step = max(1.0, len(body) / SAMPLE_ROWS)
        self.sample = [body[int(n * step)] for n in range(min(len(body), SAMPLE_ROWS))]
        self._words = table.reading.settings.rules.words
        self._profiles: dict[int, Profile] = {}
        self._numbers: dict[tuple[int, int | None], Series] = {}
        self._shares: dict[tuple[int, bool], Series] = {}
        self._inherited: dict[int | None, list[float]] = {}
        self._bare: dict[int, list[float]] = {}
        self._signs: dict[int, bool] = {}
        self._tolerances: dict[int, list[float]] = {}

    def __getitem__(self, column: int) -> Profile:
        if column not in self._profiles:
            values = Counter(self.table.column(column, self.body))
            blanks = values.pop(None, 0)
            dashes = sum(values.pop(v) for v in list(values) if self.table.is_nothing(v))
            numbers = {v: n for v in values if (n := number_in(v)) is not None}
            self._profiles[column] = Profile(values, numbers, blanks, dashes)
        return self._profiles[column]

    def holds_flags(self, column: int) -> bool:
        """Mostly words for yes and no."""
        words = (
            self[column].words
            if self[column].is_binary or not self[column].is_numeric
            else Counter()
        )
        known = [n for word, n in words.items() if self.is_flag_word(word)]
        return bool(known) and 2 * sum(known) >= words.total() and 2 * len(known) >= len(words)

    def is_flag_word(self, word: str) -> bool:
        return any(word in self._words[key] for key in ("yes", "no", "either"))

    def may_be_flags(self, column: int) -> bool:
        """In words that we know or not: two of them, or one and blanks."""
        profile = self[column]
        if self.holds_flags(column):
            return not profile.is_numeric or profile.is_binary
        kinds = len(profile.words) + bool(profile.blanks + profile.dashes)
        return profile.is_text and 0 < len(profile.words) <= 2 and kinds > 1

    def may_be_shares(self, column: int) -> bool:
        profile = self[column]
        is_in_range = all(0 <= n <= 100 for n in profile.numbers.values())
        return profile.is_numeric and is_in_range and not 0 < profile.largest < _SMALLEST_SHARES

    def counts_rows(self, column: int) -> bool:
        numbers = list(self[column].numbers.values())
        is_rising = all(0 < b - a <= 2 for a, b in pairwise(numbers))
        return self[column].is_whole_numbers and len(numbers) > 2 and is_rising

    def fault_class(self, value: RawValue) -> str | None:
        """`SPF`, `MPF,L` and `Safe fault` each name a class."""
        if not isinstance(value, str):
            return None
        whole = _PUNCTUATION.sub(" ", fold(value)).strip()
        keys = (whole, whole.replace(" fault", ""), _PUNCTUATION.sub(" ", word_in(value)).strip())
        listed = next((self._classes[key] for key in keys if key in self._classes), None)
        wording = self.table.header.vocabulary.wording(whole)
        if wording.known_share < 1 or not wording.concepts <= _IN_CLASSES or len(whole) < 3:
            return listed
        return self._classes.get(whole) or _class_by_concepts(wording.concepts) or listed

    def holds_classes(self, column: int) -> bool:
        profile = self[column]
        if not profile.is_text or not profile.words:
            return False
        classes = Counter[str | None]()
        for value, count in profile.values.items():
            classes[self.fault_class(value)] += count
        is_telling = bool(classes.keys() - {None, "safe", "unrelated"})
        return is_telling and classes[None] <= (1 - _MOSTLY) * profile.filled

    def is_marked_percent(self, row: int, column: int) -> bool:
        value = self.table.raw(row, column)
        if isinstance(value, str):
            return (figure := figure_in(value)) is not None and figure.is_percent
        return self.table.style(row, column).is_percent

    def has_percent_signs(self, column: int) -> bool:
        if column not in self._signs:
            filled = [row for row in self.sample if self.table.raw(row, column) is not None]
            self._signs[column] = any(self.is_marked_percent(row, column) for row in filled[:20])
        return self._signs[column]

    def bare_numbers(self, column: int) -> list[float]:
        """Of the sample, those with no percent sign or format of their own."""
        if column not in self._bare:
            pairs = zip(self.sample, self.numbers(column), strict=True)
            self._bare[column] = [
                n for r, n in pairs if n and not self.is_marked_percent(r, column)
            ]
        return self._bare[column]

    def numbers(self, column: int, carried_with: int | None = None) -> Series:
        """With `carried_with`, a blank means "as above" for as long as that column does."""
        if (column, carried_with) not in self._numbers:
            known = self[column].numbers
            self._numbers[column, carried_with] = [
                known.get(value) for value in self.values(column, carried_with)
            ]
        return self._numbers[column, carried_with]

    def values(self, column: int, carried_with: int | None = None) -> list[RawValue]:
        if carried_with is None:
            return self.table.column(column, self.sample)
        return [self._carried(row, column, carried_with) for row in self.sample]

    def flag_words(self, column: int, carried_with: int | None = None) -> list[str]:
        values = self.values(column, carried_with)
        return [BLANK if self.table.is_nothing(value) else word_in(value) for value in values]

    def shares(self, column: int, *, hundredths: bool = False) -> Series:
        """As fractions: bare numbers are percentages if told so, or if any is above 1."""
        if (column, hundredths) not in self._shares:
            is_percent = hundredths or max(self.bare_numbers(column), default=0) > 1
            self._shares[column, hundredths] = [
                n / 100 if n and is_percent and not self.is_marked_percent(row, column) else n
                for row, n in zip(self.sample, self.numbers(column), strict=True)
            ]
        return self._shares[column, hundredths]

    def tolerances(self, column: int) -> list[float]:
        """How far each number may be from the one that was meant, if its column is rounded."""
        if column not in self._tolerances:
            numbers = [abs(n or 0) for n in self.numbers(column)]
            digits = [last_digit(f"{n:.12g}") for n in numbers if n]
            finest = min((step for step, _ in digits), default=0)
            most = max((significant for _, significant in digits), default=0)
            # Rounded to decimals, or to significant digits. A plain 2 is meant as 2.
            self._tolerances[column] = [
                max(min(finest, 0.1) * 0.51, n * (5.1 * 10.0**-most if most > 2 else 0), n * 1e-9)
                for n in numbers
            ]
        return self._tolerances[column]

    def inherited_rounding(self, column: int | None) -> list[float]:
        """As a share: results are often worked out from figures that are shown rounded."""
        if column not in self._inherited:
            shares = [0.0] * len(self.sample)
            if column is not None and not self[column].is_whole_numbers:
                pairs = zip(self.numbers(column), self.tolerances(column), strict=True)
                own = [slack / abs(number) if number else 0.0 for number, slack in pairs]
                # Figures of one or two digits are typed, and meant as they stand.
                if any(last_digit(f"{n:.12g}")[1] > 2 for n in self.numbers(column) if n):
                    shares = [min(share, MOST_INHERITED) for share in own]
            self._inherited[column] = shares
        return self._inherited[column]

    @cached_property
    def _classes(self) -> dict[str, str]:
        return {
            _PUNCTUATION.sub(" ", word).strip(): name
            for name in _CLASS_LISTS
            for word in self._words[f"class_{name}"]
        }

    def _carried(self, row: int, column: int, leader: int) -> RawValue:
        table, rows = self.table, self.table.rows
        position = bisect_left(rows, row)
        for index in range(position, max(-1, position - _LONGEST_PART), -1):
            if not table.is_as_above(value := table.raw(rows[index], column)):
                return value
            lead = table.raw(rows[index], leader)
            if not table.is_as_above(lead) and lead != table.raw(rows[index - 1], leader):
                break
        return None


def _class_by_concepts(concepts: frozenset[str]) -> str | None:
    if concepts & {"single_point", "residual"}:
        return "direct"
    if concepts & {"multi_point", "latent"}:
        is_revealed = concepts & {"detected", "perceived"} and "latent" not in concepts
        return "multi_point_detected" if is_revealed else "multi_point"
    return "direct" if "dangerous" in concepts else "safe" if "safe" in concepts else None
