"""Metrics and totals that stand beside or under a label, on any sheet."""

import math
import re
from collections.abc import Collection, Iterator, Sequence

from fmedatool.model.modes import IEC_FIGURES, Stated, StatedFigure
from fmedatool.model.names import plain
from fmedatool.model.source import Source
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.numbers import last_digit, parse_number
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.iec_terms import IecTerms, iec_metric_in
from fmedatool.readers.layout.detectors.stated_requirements import inputs_in
from fmedatool.readers.layout.detectors.stated_targets import StatedTarget
from fmedatool.readers.layout.vocabulary import METRICS, Vocabulary, metrics_in

_WORTH_A_LOOK = re.compile(
    r"(?i)fm|pmhf|m[eé]tri|^m[_ ]|total|gesamt|sum|somme"
    r"|latent|resid|résid|rest|single|spf|mpf|multi|λ|sff|safe|pf[dh]|dc|cover|lambda|danger|^[sd][du]\b|effect|demand"
)
_INLINE = re.compile(r"([^=:]{3,60})[=:] ?([\d.,]+(?:[eE][+-]?\d+)? ?(?:%|FIT|/h)?)")
_FIGURE = re.compile(r"(?!1 ?/ ?h$)=? ?([\d.,]+(?:[eE][+-]?\d+)?) ?(%|FIT|/ ?h)?")
_BRACKETED = re.compile(r"\([^()]*=[^()]*\)|\bT[1I] ?= ?[\d.,]+")
"""As the interval in "PFDavg (T1 = 1 y)", which is not the figure."""
_NO_FIGURE = re.compile(r"(?i)[-–—/?]+|n[/.]? ?a\.?|tb[dc]")
_NOT_A_RESULT = frozenset({"target", "coverage", "distribution", "question", "mechanism", "safe"})
_A_TIME = re.compile(r"(?i)\b\d+(?:\.\d+)? ?(?:years?|yrs?|y|months?|a|jahre?)\b")
_LONGEST_LABEL = 80
_REACH = 4
_MOST_ROWS = 2000


def labelled_figures(
    grid: Grid,
    rows: Collection[int],
    vocabulary: Vocabulary,
    targets: Collection[StatedTarget],
    terms: IecTerms,
) -> list[StatedFigure]:
    """Only a sheet that states a metric is taken to state totals as well.

    What is among the `targets` is no result.
    """
    scanner = _Scanner(grid, rows, vocabulary, terms)
    figures: dict[Source, StatedFigure] = {}
    wanted = {(target.source, target.metric): target.value for target in targets}
    for figure in scanner.scan():
        if not math.isclose(wanted.get((figure.source, figure.what), -1), figure.stated.value):
            figures.setdefault(figure.source, figure)
    stated = {figure.what for figure in figures.values()}
    of_iec = [figure for figure in figures.values() if figure.what in IEC_FIGURES]
    of_iso = [figure for figure in figures.values() if figure.what not in IEC_FIGURES]
    return of_iso * bool(stated & METRICS) + of_iec * bool(stated & {"sff", "pfd", "pfh", "du"})


class _Scanner:
    def __init__(
        self, grid: Grid, rows: Collection[int], vocabulary: Vocabulary, terms: IecTerms
    ) -> None:
        self._terms = terms
        self._grid = grid
        self._rows = dict.fromkeys(sorted(rows)[:_MOST_ROWS])
        self._vocabulary = vocabulary
        self._of_sheet = vocabulary.wording(grid.name).concepts

    def scan(self) -> Iterator[StatedFigure]:
        for row in self._rows:
            for column, cell in enumerate(self._grid.rows[row]):
                if not isinstance(cell, str) or not _WORTH_A_LOOK.search(cell):
                    continue
                for label, number in _INLINE.findall(
                    plain(_BRACKETED.sub("", cell) if iec_metric_in(cell) else cell)
                ):
                    if what := self._what(label):
                        above = self._text_above(row, column) if what == "pfd" else ""
                        cross = above if _A_TIME.search(above) else ""
                        yield from self._figure(
                            what, label, (row, column), cross, number.rstrip(".,")
                        )
                if (
                    len(cell) <= _LONGEST_LABEL
                    and not _INLINE.search(
                        _BRACKETED.sub("", cell) if iec_metric_in(cell) else cell
                    )
                    and (what := self._what(cell))
                ):
                    yield from self._beside(what, cell, row, column)

    def _what(self, label: str) -> str | None:
        wording = self._vocabulary.wording(label)
        concepts = wording.concepts
        if of_iec := iec_metric_in(label.strip()) or self._terms.class_of_rate(label):
            is_result = concepts.isdisjoint(("target", "ceiling")) and not re.search(
                "[<>≤≥]", label
            )
            return of_iec if is_result and of_iec in IEC_FIGURES else None
        if "lifetime" in self._vocabulary.wording(label.partition(" ")[0]).concepts:
            return None
        if not _NOT_A_RESULT.isdisjoint(
            concepts - {"distribution"} if concepts & METRICS else concepts
        ) or re.search("[<>≤≥]", label):
            return None
        if metrics := metrics_in(concepts):
            return next(iter(metrics)) if len(metrics) == 1 else None
        if wording.known_share < 0.7 or concepts.isdisjoint(("rate", "total")):
            return None
        if "detected" in concepts:
            is_plain = concepts.isdisjoint(("latent", "negation", "dangerous", "percent"))
            return "detected" if is_plain and "multi_point" in concepts else None
        for what in ("latent", "single_point", "residual"):
            if what in concepts:
                return what
        return (
            "rate"
            if "total" in concepts
            and not concepts.isdisjoint(("rate", "related"))
            and "multi_point" not in concepts
            else None
        )

    def _beside(self, what: str, label: str, row: int, column: int) -> Iterator[StatedFigure]:
        """The figures to the right of a label, or else those under it."""
        across = self._run([(row, c) for c in range(column + 1, len(self._grid.rows[row]))])
        down = [] if across else self._run([(r, column) for r in range(row + 1, row + 200)])
        if not across and not down and what in METRICS | IEC_FIGURES:
            across = self._past_description(row, column)
        for position, place in enumerate(across or down):
            cross = self._text_above(*place) if across else self._text_left(*place)
            concepts = self._vocabulary.wording(cross).concepts
            is_target = "target" in concepts or re.fullmatch(r"(?i)asil[ -]?[a-d]", cross)
            if not is_target and (not position or cross):
                is_one_of_many = len(across or down) > 1 and concepts.isdisjoint(
                    ("achieved", "total", "permanent", "transient")
                )
                is_one_of_many &= not (what == "pfd" and _interval([cross]))
                yield from self._figure(
                    what, label, place, cross, None, bool(cross) and is_one_of_many
                )

    def _past_description(self, row: int, column: int) -> list[tuple[int, int]]:
        """A metric's formula or long name may stand between its label and its value."""
        cells = self._grid.rows[row]
        text = next((c for c in range(column + 1, len(cells)) if cells[c] is not None), None)
        if text is None or not isinstance(cells[text], str):
            return []
        concepts = self._vocabulary.wording(str(cells[text])).concepts
        if "target" in concepts or metrics_in(concepts) - metrics_in(
            self._vocabulary.wording(str(cells[column])).concepts
        ):
            return []
        return self._run([(row, c) for c in range(text + 1, len(cells))])

    def _run(self, places: list[tuple[int, int]]) -> list[tuple[int, int]]:
        found, gap = [], 0
        for row, column in places:
            value = self._grid.value(row, column) if row in self._rows else None
            if isinstance(value, float) or (
                isinstance(value, str) and _FIGURE.fullmatch(plain(value))
            ):
                found.append((row, column))
                gap = 0
            elif value in (None, "=", ":") and gap < (0 if found else _REACH):
                gap += 1
            else:
                break
        return found

    def _figure(
        self,
        what: str,
        label: str,
        place: tuple[int, int],
        cross: str,
        inline: str | None,
        is_one_of_many: bool = False,
    ) -> Iterator[StatedFigure]:
        stated = self._stated(what, label, place, inline)
        if stated is not None:
            context = (label, cross, self._text_left(*place, first=True), *self._titles(place[0]))
            own, across, *around = (self._vocabulary.wording(text).concepts for text in context)
            qualifiers = own | across & {"transient", "permanent"}
            if "total" in (across | own if what in METRICS else across):
                qualifiers |= {"overall"}
            if any("transient" in concepts for concepts in (*around, self._of_sheet)):
                qualifiers |= {"near transient"}
            qualifiers |= {"one of many"} if is_one_of_many else set()
            source: Source = self._grid.source(*place)
            yield StatedFigure(
                what,
                stated,
                source,
                qualifiers,
                context=tuple(filter(None, context)),
                interval=_interval(context) if what == "pfd" else None,
            )

    def _stated(
        self, what: str, label: str, place: tuple[int, int], inline: str | None
    ) -> Stated | None:
        value, formula = inline or self._grid.value(*place), self._grid.formula(*place)
        unit, rounding = "", None
        if isinstance(value, str):
            parts = _FIGURE.fullmatch(plain(value))
            number = parse_number(parts[1]) if parts else None
            if parts is None or number is None:
                return None
            unit, rounding = parts[2] or "", last_digit(parts[1])[0] / 2
        elif isinstance(value, float):
            number, rounding = value, self._grid.style(*place).rounding(value)
        else:
            return None
        if rounding is None:
            is_exact = formula is not None and "ROUND" not in formula.text.upper()
            step, significant = last_digit(f"{number:.15g}")
            rounding = 0.0 if is_exact else step / (2 if significant > 1 else 20)
        if what in ("spfm", "lfm", "sff", "dc"):
            factor = 0.01 if unit == "%" or number > 1 else 1.0
        elif what == "pfd":
            factor = 0.01 if unit == "%" else 1.0
        else:
            factor = fit_per_unit(f"{unit} {label}") or (1e9 if 0 < number < 1e-5 else 1.0)
        return Stated(number * factor, rounding * factor, formula is not None)

    def _text_above(self, row: int, column: int) -> str:
        """The heading of a figure's column, over any figures between."""
        while (row := row - 1) in self._rows:
            value = self._grid.value(row, column)
            if (
                isinstance(value, str)
                and not _FIGURE.fullmatch(plain(value))
                and not _NO_FIGURE.fullmatch(value)
            ):
                return value
        return ""

    def _text_left(self, row: int, column: int, *, first: bool = False) -> str:
        cells = self._grid.rows[row][:column]
        texts = [c for c in cells if isinstance(c, str) and not _FIGURE.fullmatch(plain(c))]
        return "" if not texts else " ".join(texts) if first else texts[0]

    def _titles(self, row: int) -> list[str]:
        """Rows of text alone above a figure, nearest first."""
        lines = [
            [c for c in self._grid.rows[r] if c is not None]
            for r in range(row - 1, row - 15, -1)
            if r in self._rows
        ]
        return [
            " ".join(map(str, cells))
            for cells in lines
            if len(cells) <= 2 and all(isinstance(c, str) for c in cells)
        ]


def _interval(context: Sequence[str]) -> float | None:
    """ "T1 = 1 y", or just "5 years"."""
    bare = (f"T1 = {own[0]}" for text in context[:3] if (own := _A_TIME.search(text)))
    found = (
        value
        for text in (*context[:3], *bare)
        for key, value in inputs_in(text)
        if key == "proof_test_hours"
    )
    return next(found, None)
