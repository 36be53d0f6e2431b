"""The formulas of a draft's rows, with "{r}" for the row. `DraftFigures` has their values."""

import re
from collections.abc import Mapping

from fmedatool.analysis.mission_profile import ZERO_CELSIUS, factor_formula
from fmedatool.model import draft as d
from fmedatool.model import iso26262
from fmedatool.model.formula import in_cell
from fmedatool.model.library import PER_CALENDAR_HOUR
from fmedatool.writers.draft.places import REFERENCE, Place

_MOST_ROWS_SUMMED = 1500
"""Adding up each part's shares takes a time that grows with the square of the rows."""
_NUMBER = re.compile(r"\d+\.?\d*(?:E[+-]?\d+)?")


def is_awkward(name: str) -> bool:
    """Whether Excel would take it for a pattern, a comparison, a number or a date in a search."""
    return bool(re.search(r"[*?~]|^[\W\d]|^(?i:true|false)$", name))


def library_formulas(library: Place, profile: Place, fmeda: Place) -> dict[str, str]:
    cell = _cells(library)
    constants = [cell[own] for own in d.CONSTANTS]
    a, ea1, ea2, reference, heating = constants
    block = f"{a}:{heating}"
    ambients, shares = profile.span(d.AMBIENT), profile.span(d.TIME_SHARE)
    pairs = f'COUNTIFS({ambients},">-{ZERO_CELSIUS}",{shares},">=0")'
    is_complete = (
        f"AND(COUNT({block})=5,MIN({a},{ea1},{ea2},{heating})>=0,{a}<=1,"
        f"{reference}>-{ZERO_CELSIUS},COUNTA({ambients},{shares})=2*{pairs},"
        f"SUM({shares})>0,SUM({shares})<={1 + d.SHARE_TOLERANCE})"
    )
    hours = f'IF({cell[d.BASIS]}="{PER_CALENDAR_HOUR}",1,SUM({shares}))'
    factor = f"{factor_formula(constants, ambients, shares)}/{hours}"
    rate, applied = cell[d.RATE], cell[d.FACTOR]
    rows = f"SUMPRODUCT(({fmeda.span(d.TYPE)}={cell[d.TYPE]})*1)"
    return {
        d.IN_USE: f'=IF({rows}>0,"{d.YES}","{d.NO}")',
        d.FACTOR: f'=IF(COUNTA({block})=0,"{d.NOT_APPLIED}",'
        f'IF({is_complete},{factor},"{d.INCOMPLETE}"))',
        d.RATE_IN_USE: f'=IF(AND(ISNUMBER({rate}),{rate}>=0,{applied}<>"{d.INCOMPLETE}"),'
        f'IF(ISNUMBER({applied}),{rate}*{applied},{rate}),"{d.NO_RATE}")',
    }


def fmeda_formulas(fmeda: Place, library: Place, modes: Place, *, exact: bool) -> dict[str, str]:
    """`exact` takes the slower way that holds for awkward names too."""
    cell = _cells(fmeda)
    key = cell[d.TYPE]
    for sign in "~*?" if exact else "":
        key = f'SUBSTITUTE({key},"{sign}","~{sign}")'
    position = list(library.letter).index(d.RATE_IN_USE) + 1
    rate = f"VLOOKUP({key},{library.span(d.TYPE, d.RATE_IN_USE)},{position},FALSE)"
    listed = {modes.span(own): cell[own] for own in (d.TYPE, d.MODE)}
    share = _sum_where(modes.span(d.SHARE), listed, exact=exact)
    part_fit, mode_share = cell[d.PART_FIT], cell[d.SHARE]
    return {
        d.PART_FIT: f'=IF(ISNUMBER({rate}),{rate},"{d.NO_RATE}")',
        d.SHARE: f'=IF({_sum_where(None, listed, exact=exact)}=1,{share},"{d.NO_SHARE}")',
        d.MODE_FIT: f'=IF(COUNT({part_fit},{mode_share})=2,{part_fit}*{mode_share},"{d.NO_RATE}")',
        **_results(fmeda, exact=exact),
    }


def sums_every_part(fmeda: Place) -> bool:
    """Otherwise only those whose type was corrected."""
    return len(fmeda.tab.lines) <= _MOST_ROWS_SUMMED


def _results(fmeda: Place, *, exact: bool) -> dict[str, str]:
    cell = _cells(fmeda)
    related, violates, multi = (cell[flag] for flag in d.FLAGS)
    fit, state = cell[d.MODE_FIT], cell[d.STATE]
    same_part = {fmeda.span(own): cell[own] for own in (d.DESIGNATOR, d.TYPE)}
    misfit = f"ABS({_sum_where(fmeda.span(d.SHARE), same_part, exact=exact)}-1)>{d.SHARE_TOLERANCE}"
    if not sums_every_part(fmeda):
        misfit = f"IF({cell[d.TYPE]}={cell[d.DRAFTED_TYPE]},FALSE,{misfit})"
    unrelated = f'AND({related}="{d.NO}",{violates}<>"{d.YES}",{multi}<>"{d.YES}")'
    answered = ",".join(f'OR({c}="{d.YES}",{c}="{d.NO}")' for c in (related, violates, multi))
    share = {own: in_cell(f"N({cell[own]})") for own in d.CLAIMS if own in cell}
    dangerous = iso26262.dangerous(in_cell(fit), share.get(d.SAFE_FRACTION, 0))
    given = cell.get(d.VIOLATING_SHARE)
    violating = in_cell(f"IF(ISNUMBER({given}),{given},1)") if given else 1
    direct = iso26262.single_point(dangerous, violating, share[d.COVERAGE])
    single_point, stays = in_cell(cell[d.SINGLE_POINT_FIT]), in_cell(cell[d.LATENT_FIT])
    latent = iso26262.latent(dangerous, single_point, share[d.LATENT_COVERAGE])
    detected = iso26262.detected(dangerous, single_point, stays)
    results = {
        d.RELATED_FIT: f"IF({unrelated},0,{fit})",
        d.SINGLE_POINT_FIT: f'IF({violates}="{d.YES}",{direct},0)',
        d.LATENT_FIT: f'IF({multi}="{d.YES}",{latent},0)',
        d.DETECTED_FIT: f'IF({multi}="{d.YES}",{detected},0)',
    }
    is_ready = f'AND(ISNUMBER({fit}),OR({state}="{d.DONE}",{state}="{d.UNCONFIRMED}"))'
    return {
        d.STATE: f'=IF(OR(NOT(ISNUMBER({cell[d.SHARE]})),{misfit}),"{d.MISFIT}",'
        f'IF(NOT(OR({unrelated},AND({answered}))),"{d.UNASSESSED}",'
        f'IF({cell[d.TO_CONFIRM]}<>"","{d.UNCONFIRMED}",'
        f'IF(ISNUMBER({fit}),"{d.DONE}","{d.NO_RATE}"))))',
        **{header: f'=IF({is_ready},{own},"")' for header, own in results.items()},
    }


def _sum_where(summed: str | None, wanted: Mapping[str, str], *, exact: bool) -> str:
    """With nothing to add up, it counts."""
    if exact:
        tests = "*".join(f"({cells}={value})" for cells, value in wanted.items())
        return f"SUMPRODUCT({tests},{summed})" if summed else f"SUMPRODUCT({tests})"
    tests = ",".join(f"{cells},{value}" for cells, value in wanted.items())
    return f"SUMIFS({summed},{tests})" if summed else f"COUNTIFS({tests})"


def _cells(place: Place) -> dict[str, str]:
    return {header: f"{letter}{{r}}" for header, letter in place.letter.items()}


def outline(formula: str) -> str:
    """What stays of a formula wherever it is copied, and whichever program saves it."""
    bare = REFERENCE.sub(lambda own: "@" if own["cells"] else own[0], formula.replace("{r}", "1"))
    return _NUMBER.sub(lambda own: repr(float(own[0])), re.sub(r"[\s()]", "", bare.upper()))
