"""Totals and metrics that are right today, and will not stay so."""

from collections.abc import Collection, Sequence

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import NAMES
from fmedatool.checks.audit.look_ups import SHORT_RANGE
from fmedatool.checks.audit.results import TYPED_OVER_FORMULA
from fmedatool.checks.audit.verdicts import STATED_VERDICT
from fmedatool.model.cell_formulas import Area, cell_at
from fmedatool.model.modes import StatedFigure, StatedVerdict
from fmedatool.model.names import listed
from fmedatool.model.source import Source

_MOSTLY = 2 / 3
_SMALL = 12


def check_summaries(
    causes: Causes, stated: Sequence[StatedFigure], whole: Collection[Source]
) -> None:
    """`whole` holds the figures that are about all the rows of a goal."""
    by_sheet: dict[tuple[str, str | None], list[StatedFigure]] = {}
    for figure in stated:
        by_sheet.setdefault((figure.source.file, figure.source.sheet), []).append(figure)
    for figures in by_sheet.values():
        is_live = sum(own.stated.is_formula for own in figures) >= _MOSTLY * len(figures)
        for figure in figures:
            name = f"Total {NAMES[figure.what]}" if figure.what in NAMES else figure.what.upper()
            if figure.stated.is_formula:
                _check_ranges(causes, figure, name, is_for_goal=figure.source in whole)
            # A PMHF is often taken from a fault tree.
            elif is_live and figure.what != "pmhf" and figure.stated.value:
                _report_typed(causes, figure, name)


def check_verdict_formulas(causes: Causes, verdicts: Sequence[StatedVerdict]) -> None:
    """A verdict must use the SPFM and LFM that it stands beside."""
    for verdict in verdicts:
        source, chain = verdict.source, causes.chain
        beside = [f for f in verdict.figures if f.source.row == source.row and f.what != "pmhf"]
        if not beside or chain.shape(source) is None or causes.is_reported(source):
            continue
        used = _used_by(causes, source)
        untested = [own for own in beside if not any(a.holds(cell_at(own.source)) for a in used)]
        if untested and any(area.sheet == source.sheet for area in used):
            names = listed([f"{own.what.upper()} in {own.source.cell}" for own in untested])
            causes.report(
                STATED_VERDICT.case("formula"),
                [source],
                f"Its formula {chain.formula_text(source)} does not use the {names}.",
                "Compare each metric with its own target.",
                subject="Verdict",
                facts=tuple(own.what for own in untested),
                modes=(),
            )


def _used_by(causes: Causes, source: Source, depth: int = 2) -> list[Area]:
    """With what those cells use, since a verdict may go by a margin or by other verdicts."""
    shape, book = causes.chain.shape(source), causes.chain.books[source.file]
    areas = [own.area(source.row or 0) for own in shape.references] if shape else []
    cells = [cell for area in areas if depth and area.size <= _SMALL for cell in area.cells()]
    return areas + [own for cell in cells for own in _used_by(causes, book.source(cell), depth - 1)]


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
