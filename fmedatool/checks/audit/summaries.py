"""Totals and metrics that are right today, and will not stay so."""

from collections.abc import Collection, Sequence

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import name_of
from fmedatool.checks.audit.look_ups import SHORT_RANGE
from fmedatool.checks.audit.results import TYPED_OVER_FORMULA
from fmedatool.model.cell_formulas import Cell, cell_at
from fmedatool.model.modes import StatedFigure
from fmedatool.model.names import listed
from fmedatool.model.source import Source

_MOSTLY = 2 / 3
_OVER_A_LIST = ("SUM", "SUMPRODUCT", "AVERAGE")


def check_summaries(
    causes: Causes, stated: Sequence[StatedFigure], whole: Collection[Source]
) -> None:
    """`whole` holds the figures that are about all the rows of a goal."""
    by_sheet: dict[tuple[str, str | None], list[StatedFigure]] = {}
    for figure in stated:
        by_sheet.setdefault((figure.source.file, figure.source.sheet), []).append(figure)
    for figures in by_sheet.values():
        is_live = _is_live(causes, figures)
        for figure in figures:
            name = (
                f"Total {own}"
                if (own := name_of(figure.what, figure.table))
                else figure.what.upper()
            )
            if figure.stated.is_formula:
                _check_ranges(causes, figure, name, is_for_goal=figure.source in whole)
            # A PMHF is often taken from a fault tree.
            elif is_live and figure.what != "pmhf" and figure.stated.value:
                _report_typed(causes, figure, name)


def _is_live(causes: Causes, figures: Sequence[StatedFigure]) -> bool:
    """Mostly formulas; or a computed total, and metrics that also rest on a typed figure."""
    computed = [own for own in figures if own.stated.is_formula]
    if len(computed) >= _MOSTLY * len(figures):
        return True
    if 2 * len(computed) <= len(figures) or not any(
        name_of(own.what, own.table) for own in computed
    ):
        return False
    read = {cell_at(cell) for own in computed for cell in causes.chain.inputs_of(own.source)}
    return any(cell_at(own.source) in read for own in figures if not own.stated.is_formula)


def check_ranges_of_lists(causes: Causes) -> None:
    """A sum over a list that rates rest on, such as a mission profile, must take in all of it."""
    chain = causes.chain
    for region in (own for own in chain.regions if not own.modes and not own.is_summary):
        book = chain.books[region.file]
        for column, shapes in book.sheets[region.sheet].shapes.items():
            for row, shape in shapes.items():
                source = region.at(row, column)
                if shape.functions.isdisjoint(_OVER_A_LIST) or causes.is_explained(source):
                    continue
                areas = [own.area(row) for own in shape.references if own.sheet == region.sheet]
                area = next((own for own in areas if own.left == own.right and own.size > 1), None)
                if area is None or area.top != region.rows[0]:
                    continue
                # Only its last rows can be forgotten: one that starts further down is a section's.
                below = [
                    own
                    for own in region.rows
                    if area.bottom < own < row
                    and isinstance(book.value(Cell(area.sheet, own, area.left)), float)
                ]
                if below and chain.modes_using(chain.resting_on([source])):
                    causes.report(
                        SHORT_RANGE,
                        [source],
                        f"The formula {chain.formula_text(source)} leaves out "
                        f"row{'s' * (len(below) > 1)} {listed(below)}.",
                        "Extend its range over the whole list.",
                        subject=region.sheet,
                        facts=(len(below),),
                    )


def _report_typed(causes: Causes, figure: StatedFigure, name: str) -> None:
    if not causes.findings_at(figure.source) and not causes.is_reported(figure.source):
        causes.report(
            TYPED_OVER_FORMULA,
            [figure.source],
            "This figure is typed among computed ones. It is right today, but will not follow a "
            "change.",
            "Restore the formula.",
            subject=name,
            facts=(figure.stated.value,),
            modes=(),
        )


def _check_ranges(causes: Causes, figure: StatedFigure, name: str, *, is_for_goal: bool) -> None:
    """A figure for one block or section rightly has a range of its own."""
    shape, source = causes.chain.shape(figure.source), figure.source
    if shape is None or figure.summed_rows:
        return
    areas = [own.area(source.row or 0) for own in shape.references if not own.is_one_row]
    is_wrong = bool(causes.findings_at(source))
    for region in (own for own in causes.chain.analyses if own.file == source.file):
        own = [area for area in areas if area.sheet == region.sheet]
        left_out = (
            [r for r in region.rows if not any(a.top <= r <= a.bottom for a in own)] if own else []
        )
        if left_out and 2 * len(left_out) < len(region.rows) and (is_wrong or is_for_goal):
            causes.audit.short_sums[source] = tuple(left_out)
            causes.report(
                SHORT_RANGE.case("harmless"),
                [source],
                f"Its range leaves out row{'s' * (len(left_out) > 1)} {listed(left_out)} of "
                f"{region.sheet}.",
                "That changes nothing today, but a change there would be missed. Extend it.",
                subject=name,
                facts=(len(left_out),),
                modes=(),
            )
