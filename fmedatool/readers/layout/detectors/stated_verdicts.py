"""The PASS or FAIL that a workbook puts beside its metrics."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fmedatool.model.modes import StatedFigure, StatedVerdict
from fmedatool.model.names import fold
from fmedatool.model.phrases import any_of
from fmedatool.readers.grids.cell_text import word_in
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.vocabulary import METRICS, Vocabulary, metrics_in


def stated_verdicts(
    page: Page, figures: Sequence[StatedFigure], vocabulary: Vocabulary, words: Mapping[str, Any]
) -> Iterator[StatedVerdict]:
    metrics = [figure for figure in figures if figure.what in METRICS | {"sff", "pfd", "pfh"}]
    says = dict.fromkeys(words["says_met"], True) | dict.fromkeys(words["says_missed"], False)
    answers = dict.fromkeys(words["yes"], True) | dict.fromkeys(words["no"], False)
    asks = any_of(words["result_words"], words["says_met"], ["verdict", "conclusion", "status"])
    found = []
    for row, column, text in page.texts() if metrics else ():
        labels = [page.heading(row, column), *(own for _, own in page.labels_left(row, column)[:1])]
        above = page.heading_row(row, column)
        while above is not None and word_in(labels[0]) in says | answers:
            labels[0], above = page.heading(above, column), page.heading_row(above, column)
        is_asked = any(asks.search(fold(label)) for label in labels)
        said = says.get(word_in(text), answers.get(word_in(text)) if is_asked else None)
        # "Achieved" also labels figures.
        is_label = not any(
            own.source.row == row and (own.source.column or 0) < column for own in metrics
        )
        is_heading = isinstance(page.lines.get(row + 1, {}).get(column), float) or (
            is_label and any(own.source.row == row for own in metrics)
        )
        if said is not None and not is_heading:
            found.append((row, column, text, said, labels, is_asked))
    for row, column, text, said, labels, is_asked in found:
        beside = [own for own in metrics if own.source.row == row]
        if sum(other[0] == row for other in found) > 1 and beside[1:]:
            left = [own for own in beside if (own.source.column or 0) < column]
            is_second = any(
                r == row and (left[-1].source.column or 0) < c < column
                for r, c, *_ in found
                if left
            )
            beside = left if is_second else left[-1:]
        elif not beside and is_asked:
            over = [own for own in metrics if (own.source.row or 0) < row]
            beside = [own for own in over if own.source.column == column] or over or metrics
        named = {m for label in labels for m in metrics_in(vocabulary.wording(label).concepts)}
        beside = [own for own in beside if own.what in named] or beside
        if beside:
            is_formula = page.grid.formula(row, column) is not None
            is_for_goal = len({own.what for own in beside}) > 1
            source = page.grid.source(row, column)
            yield StatedVerdict(said, text, source, is_formula, tuple(beside), is_for_goal)
