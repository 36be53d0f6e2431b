"""Bare numbers that lower a rate, anywhere between the library and the rows."""

import math
import re

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.context import has_rationale, remark_in
from fmedatool.checks.audit.rate_paths import RATES, RatePaths, Step, put_right
from fmedatool.checks.audit.whole_columns import HIDDEN_FACTOR
from fmedatool.model.cell_formulas import Call, Shape
from fmedatool.model.names import fold
from fmedatool.model.quantity import HOURS_PER_YEAR, PER_HOUR_PER_FIT
from fmedatool.spreadsheet.makeup import bare_factor

_PERCENT = 1e-2
_OF_UNITS = (
    *(_PERCENT, 1e-3, 1e-6, 1e-9, 2**-10, 2**-20),
    *(1 / HOURS_PER_YEAR, HOURS_PER_YEAR * PER_HOUR_PER_FIT),
)
_ONLY_TO_FIT = 1e7
"""Nothing but the step from failures per hour to FIT takes so large a number."""
_PER_SOMETHING = re.compile(r"/|\b(?:per|pro|par|je)\b")
_LOWERS = "lowers the rate by a factor of {:.3g} that nothing explains"


def check_bare_numbers(causes: Causes, paths: RatePaths) -> None:
    found: dict[tuple[str, int, float, float], list[tuple[Step, Shape]]] = {}
    for step in (own for own in paths.steps if own.makeup.rest and _scales_a_rate(own)):
        factor = bare_factor(step.shape, causes.chain.formula_text(step.first))
        hidden = _beyond_units(step, factor)
        if hidden != 1 and not _is_explained(step):
            right = Shape(Call("/", (step.shape.term, hidden)))
            key = (step.region.sheet, step.column, factor, hidden)
            found.setdefault(key, []).append((step, right))
    for (sheet, _, factor, hidden), steps in found.items():
        cells, changes = put_right(causes, steps)
        if not cells:
            continue
        units = f", as its units take {factor / hidden:g}" * (factor != hidden)
        causes.report(
            HIDDEN_FACTOR,
            cells,
            f"The formula {causes.chain.formula_text(cells[0])} {_LOWERS.format(hidden)}{units}."
            f"{and_others(cells)}",
            "Correct it, or give each factor a labelled cell of its own.",
            subject=steps[0][0].label.text or sheet,
            facts=(_LOWERS.format(factor),),
            changes=changes,
            if_decisive=HIDDEN_FACTOR.case("decisive"),
            explains=False,
        )


def _scales_a_rate(step: Step) -> bool:
    """A number that makes a rate of an area, or of a count of pins, lowers none."""
    region = step.analysis
    meaning = region.meanings.get(step.column) if region else None
    if region is None or meaning not in RATES:
        looked_up = (own for feed, own in step.inputs.items() if isinstance(feed.term, Call))
        is_copy = step.label.is_rate and len(step.inputs) == 1
        return bool(step.rates) or (is_copy and any(not own.concepts for own in looked_up))
    # With no column of shares, a number in a mode's rate is likely its share.
    if meaning == "rate" and "distribution" not in region.meanings.values():
        return False
    is_from_list = any(own.sheet != region.sheet for own in step.shape.references)
    # A mode's rate is held against its part's by another check.
    is_of_part = any(region.meanings.get(own.cells.left) in RATES for own in step.rates)
    return is_from_list or (bool(step.rates) and not is_of_part)


def _beyond_units(step: Step, factor: float) -> float:
    """What is left of a factor that no change of units explains; 1 if that lowers nothing."""
    due = 1 / PER_HOUR_PER_FIT if factor >= _ONLY_TO_FIT else 1.0
    allowed: tuple[float, ...] = _OF_UNITS
    others = [own for own in step.inputs.values() if not own.is_multiplier]
    ours, theirs = step.label, others[0] if len(others) == len(step.rates) == 1 else None
    if theirs and theirs.fit_per_unit and ours.fit_per_unit:
        due = theirs.fit_per_unit / ours.fit_per_unit
        # FIT per Mbit may become FIT per kbit.
        in_fit = (own.text for own in (ours, theirs) if math.isclose(own.fit_per_unit or 0, 1))
        if not any(_PER_SOMETHING.search(fold(own)) for own in in_fit):
            allowed = (_PERCENT,) * (len(step.inputs) > 1)
    left = factor / due
    is_unit = any(math.isclose(left, own, rel_tol=1e-3) for own in (1, *allowed))
    return left if factor != 1 and 0 < left < 1 and not is_unit else 1.0


def _is_explained(step: Step) -> bool:
    """The sources that a list names in all its rows are no reason for a factor on them all."""
    row, side = step.region.rows[0], step.label.side
    if region := step.analysis:
        return has_rationale(region.modes[row][0])
    return (
        side is not None
        and 2 * len(step.region.rows) < len(side.rows)
        and all(remark_in(side, own) for own in step.region.rows)
    )
