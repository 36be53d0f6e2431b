"""A PASS that is right today, and whose formula would not turn to FAIL in time."""

from collections.abc import Mapping, Sequence

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.verdicts import STATED_VERDICT
from fmedatool.model import figures
from fmedatool.model.cell_formulas import Book, Cell, cell_at
from fmedatool.model.modes import StatedFigure, StatedVerdict
from fmedatool.model.names import listed
from fmedatool.model.source import Source
from fmedatool.spreadsheet.tracing import Tracer
from fmedatool.spreadsheet.values import are_alike

# So far off a target, a formula that rounds its metric first must say FAIL too.
_POINTS_SHORT = 0.006
_TIMES_OVER = 1.5


def check_verdict_formulas(
    causes: Causes, verdicts: Sequence[StatedVerdict], targets: Mapping[Source, float]
) -> None:
    """`targets` goes by the cells of the stated metrics."""
    for verdict in verdicts:
        source, chain = verdict.source, causes.chain
        beside = [f for f in verdict.figures if f.source.row == source.row and f.source in targets]
        if not (beside and chain.shape(source) and verdict.says_met) or causes.is_reported(source):
            continue
        book, cell = chain.books[source.file], cell_at(source)
        untested = [f for f in beside if f.what != "pmhf" and _stays(book, cell, f, 0.0)]
        said = "any " + listed([f"{own.what.upper()} in {own.source.cell}" for own in untested])
        facts: tuple[object, ...] = tuple(own.what for own in untested)
        if not untested and not causes.findings_at(source):
            lax = [f for f in beside if _is_lax(book, cell, f, targets[f.source])]
            said = listed([_shown(own, targets[own.source]) for own in lax])
            facts = tuple((own.what, targets[own.source]) for own in lax)
        if facts:
            causes.report(
                STATED_VERDICT.case("formula"),
                [source],
                f"Its formula {chain.formula_text(source)} would say the same with {said}.",
                "Compare each metric with its own target.",
                subject="Verdict",
                facts=facts,
                modes=(),
            )


def _stays(book: Book, verdict: Cell, figure: StatedFigure, value: float) -> bool:
    """Whether it says the same with this value in the metric's cell."""
    shape = book.shape(verdict)
    assert shape is not None
    trace = Tracer(book, {cell_at(figure.source): value}).trace(shape, verdict.row)
    return trace.is_known and are_alike(trace.value, book.value(verdict))


def _is_lax(book: Book, verdict: Cell, figure: StatedFigure, target: float) -> bool:
    """Only where the target stands between the two: a weaker one there has its own finding."""
    metric = cell_at(figure.source)
    written = book.value(metric)
    if not isinstance(written, float) or not figure.stated.value:
        return False
    scale = written / figure.stated.value
    between = (metric._replace(column=own) for own in range(metric.column + 1, verdict.column))
    has_target = any(are_alike(book.value(own), target * scale) for own in between)
    return has_target and _stays(book, verdict, figure, _missing(figure, target) * scale)


def _missing(figure: StatedFigure, target: float) -> float:
    return target * _TIMES_OVER if figure.what == "pmhf" else target - _POINTS_SHORT


def _shown(figure: StatedFigure, target: float) -> str:
    value = _missing(figure, target)
    text = figures.fit(value) if figure.what == "pmhf" else figures.percent(value)
    return f"{figure.what.upper()} {text} in {figure.source.cell}, which misses its target"
