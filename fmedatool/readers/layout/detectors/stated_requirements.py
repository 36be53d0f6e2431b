"""A SIL and what it rests on, as a workbook states them: in a title, or beside or under a label."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from fmedatool.model.iec61508 import PFD, PFH, limit
from fmedatool.model.integrity import HIGH, LOW
from fmedatool.model.quantity import HOURS_PER_YEAR
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.layout.detectors.page import Page
from fmedatool.readers.layout.table import Table

_NUMBER = r"(?P<n>\d(?:[\d.,']| (?=\d{3}\b))*(?:e[+-]?\d+)?)"
_IS = r"\W{0,4}(?:(?:of|is|in|max|every)\b\W{0,3})?"
_ASIDE = r"(?: ?[(\[][^()\[\]]{0,24}[)\]])*"
_TIME_UNITS = {"h": 1.0, "s": 1.0, "d": 24.0, "t": 24.0, "w": 168.0, "m": HOURS_PER_YEAR / 12}
_TIME_UNIT = (
    r"(?:hours?|hrs?|h|std|stunden?|days?|d|tage?|weeks?|months?|monate?|mois|years?|yrs?|y|a"
    r"|jahre?|ans?)\b"
)
_AS_TIME = rf"(?:,? (?:in )?{_TIME_UNIT})?{_ASIDE}{_IS}{_NUMBER}"
_AS_SHARE = rf"(?:[ -]factor)?(?:, (?:un)?detected)?{_ASIDE}{_IS}{_NUMBER}(?P<percent> ?%)?"
_WANTED = r"(?:target|required|max(?:imum)?|min(?:imum)?|budget|limit|allowed|allowable|soll)"
_PATTERNS = {
    "sil": (
        rf"(?<![a-z])SIL(?:[ -]?(?:{_WANTED}|level|requirement))?{_ASIDE}[ :=_-]*(?:SIL ?)?"
        r"(?P<n>[1-4])(?![\d.,]\d|\w)"
    ),
    "type": (
        rf"(?<!usb )(?<!usb-)\b(?:type|typ){_ASIDE}[ :=-]*(?:type )?(?P<n>[AB])\b(?! ?[/-]? ?"
        r"(?:or|oder|usb|connector|plug)\b| ?/)"
    ),
    "architecture": r"\b(?P<n>[1-9]oo[1-9]D?)\b",
    "tolerance": rf"(?:\bHFT|fault tolerance){_ASIDE}{_IS}(?P<n>[0-2])\b",
    "demand": (
        r"\b(?P<n>low|high|continuous)[ -](?:demand|mode)|(?:demand(?: mode)?"
        r"|mode of operation)[ :=]+(?P<m>low|high|continuous)\b(?! ?(?:/|or))"
    ),
    "proof_test_hours": (
        r"(?:(?<!age of )(?<!age of the )proof[ -]?test(?:ing)?(?: (?:interval|period))?"
        r"(?:,? T[_ ]?[1I])?"
        rf"|\bT[_ ]?\[?proof\]?|\bT[1I]\b(?=[^,;]*[=:])|\bPTI\b|prüfintervall){_AS_TIME}"
        r"(?![\d.,]* ?%)"
    ),
    "renewal_hours": (
        r"(?:renewal(?: interval)?(?: T2)?|\bT2\b(?=[^,;]*[=:])|mission time"
        rf"|useful life(?:time)?|\b[LM]T\b(?= ?[=:])){_AS_TIME}"
    ),
    "mttr_hours": rf"(?:\bMTTR\b|mean time to (?:restoration|restore|repair)){_AS_TIME}",
    "mrt_hours": rf"(?:\bMRT\b|mean repair time){_AS_TIME}",
    "beta_d": rf"(?:β|\bbeta)[ _-]?DD?\b{_AS_SHARE}",
    "beta": (
        r"(?:β|\bbeta|common[ -]cause(?: failure)? factor"
        rf"|\bCCF factor)(?![ _-]?DD?\b)(?![^:=]*(?:β|beta)[ _-]?D\b[^:=]*[:=]){_AS_SHARE}"
    ),
    "proof_test_coverage": (
        r"(?:proof[ -]?test (?:coverage|effectiveness|efficiency)|\bPTC\b|\bC[_ ]?PT\b|prüftiefe"
        r"|(?:coverage|effectiveness) of (?:the )?proof[ -]?tests?"
        r"|proof[ -]?test[^;%]{0,50}?(?:reveals|detects|finds|(?<![\d.,])(?=[\d.,]+ ?% (?:cover"
        r"|effect)))"
        rf"|proof[ -]?test[^\d.;,%]{{0,40}}?(?=\W{{0,4}}\d[\d.,]* ?%)){_AS_SHARE}"
    ),
    "demand_rate": rf"demand (?:rate|frequency){_ASIDE}{_IS}{_NUMBER} ?(?:/|per|a) ?{_TIME_UNIT}",
    "rrf": (
        rf"(?:{_WANTED} (?:RRF|risk reduction(?: factor)?)|RRF(?: {_WANTED}"
        rf"|(?= ?[>≥]))){_ASIDE}[ :=>≥]*{_NUMBER}"
    ),
    **{
        f"{key}_budget": rf"(?:(?:share|part) of[^\d.;,%]{{0,12}}{name}|{name} "
        rf"(?:budget|share|allocation)){_ASIDE}[ :=<≤]*{_NUMBER}(?P<percent> ?%)(?! of (?:the "
        r")?SIL ?\d)"
        for key, name in (("pfd", r"PFD(?:[_ ]?avg)?"), ("pfh", "PFH"))
    },
    "stated_rrf": rf"^(?:achieved )?(?:RRF|risk reduction factor){_ASIDE}[ :=]+{_NUMBER}",
    "pfd_share": rf"PFD(?:[_ ]?avg)?[^\d.;,%]{{0,24}}{_NUMBER} ?% of (?:the )?SIL ?(?P<sil>[1-4])",
    "pfh_share": rf"PFH[^\d.;,%]{{0,24}}{_NUMBER} ?% of (?:the )?SIL ?(?P<sil>[1-4])",
    **{
        key: rf"(?:{_WANTED}(?: for)? {name}|{name} {_WANTED}|{name}(?= ?[{sign}]))"
        rf"{_ASIDE}[ :={sign}]*{_NUMBER}(?P<percent> ?%)?"
        for key, name, sign in (
            ("sff", "SFF", ">≥"),
            ("pfd", r"PFD(?:[_ ]?avg)?", "<≤"),
            ("pfh", r"PFH(?:[_ ]?d)?", "<≤"),
        )
    },
}
_SAME_KEY = {"demand_rate": "demand", "pfd_share": "pfd", "pfh_share": "pfh", "rrf": "pfd"}
_COMPILED = {key: re.compile(own, re.IGNORECASE) for key, own in _PATTERNS.items()}
_WORTH_A_LOOK = re.compile(
    r"(?i)sil|typ|oo\d|hft|toleran|demand|mode|proof|\bt[12i]\b|pti|prüf|renewal|mission|useful"
    r"|mttr|mrt|mean"
    r"|β|beta|ccf|common|ptc|c_?pt|\b[lm]t\b|sff|rrf|risk red|pf[dh]"
)
_A_RESULT = re.compile(
    r"(?i)achiev|reach|attain|result|max|highest|allow|capab|up to|claim|erreich|\bnot?\b|\bSC ?\d"
)
_IS_ACHIEVED = re.compile(r"(?i)achieved|reached|attained|erreicht")
_IS_PARTIAL = re.compile(
    r"(?i)\bnot?\b|nicht|route|architect|PF[DH]|SFF|HFT|\doo\d|\bif\b|\bwith\b"
)
_LONGEST_TEXT, _LONGEST_LABEL, _REACH = 300, 60, 3
_FEWEST_HOURS, _MOST_VALUES = 100, 30
_BY_ROW = ("type", "proof_test_hours", "proof_test_coverage", "beta", "beta_d", "architecture")


@dataclass(frozen=True, slots=True)
class StatedInput:
    key: str
    value: Any
    source: Source
    context: str
    """The texts of its row, and the heading of its column, which may name its goal."""


def stated_requirements(page: Page) -> list[StatedInput]:
    found = []
    for row, column, text in page.texts():
        if len(text) > _LONGEST_TEXT or not _WORTH_A_LOOK.search(text):
            continue
        labels = [own for _, own in page.labels_left(row, column)[:1]] + [page.heading(row, column)]
        readings = [((row, column), text, " ".join(labels) if len(text) < 12 else "")]
        if len(text) <= _LONGEST_LABEL and not any(inputs_in(text)):
            readings = [(at, f"{text}: {value}", "") for at, value in _values_of(page, row, column)]
        for (at_row, at_column), whole, around in readings:
            texts = (own for own in page.lines[at_row].values() if isinstance(own, str))
            top = _top_of(page, at_row, at_column) if at_column > column else ""
            context = " ".join([*texts, page.heading(at_row, at_column), top])
            for key, value in inputs_in(whole):
                source = page.grid.source(at_row, at_column)
                if not (key == "sil" and _is_a_result(f"{around} {whole}", value)):
                    found.append(StatedInput(key, value, source, context))
                elif _IS_ACHIEVED.search(f"{around} {whole}") and not _IS_PARTIAL.search(context):
                    found.append(StatedInput("achieved", value, source, context))
    return found


def _top_of(page: Page, row: int, column: int) -> str:
    """A cover may have a column of values for each function."""
    while column in page.lines.get(row - 1, ()):
        row -= 1
    top = page.lines[row][column]
    has_rival = any(other > 0 and other != column for other in page.lines[row])
    return top if isinstance(top, str) and has_rival else ""


def stated_by_row(table: Table) -> list[StatedInput]:
    """A table of elements may give each its own type and proof test."""
    found = []
    for column, label in table.labels.items():
        if _WORTH_A_LOOK.search(label) and len(table.content(column)) <= _MOST_VALUES:
            for value in table.content(column):
                row = table.rows[table.column(column, table.rows).index(value)]
                text = f"{value:.12g}" if isinstance(value, float) else str(value)
                source = table.grid.source(row, column)
                found += [
                    StatedInput(k, v, source, "")
                    for k, v in inputs_in(f"{label}: {text}")
                    if k in _BY_ROW
                ]
    return found


def inputs_in(text: str) -> Iterator[tuple[str, Any]]:
    for key, pattern in _COMPILED.items():
        for match in pattern.finditer(text):
            if (value := _value(key, match)) is not None:
                yield _SAME_KEY.get(key, key), value


def _is_a_result(text: str, sil: int) -> bool:
    clauses = [own for own in re.split(r"[;,.] ", text) if re.search(rf"(?i)SIL\D*{sil}", own)]
    return all(
        _A_RESULT.search(own) and not re.search("(?i)target|requir", own)
        for own in clauses or [text]
    )


def _values_of(page: Page, row: int, column: int) -> list[tuple[tuple[int, int], str]]:
    """To the right of a label, over its symbol; or else under it. A unit may follow each."""
    line, label = page.lines[row], page.lines[row][column]
    right = [c for c in sorted(line) if c > column][:_REACH]
    for place, own in enumerate(right):
        text = _written(page, row, own, right[place + 1 : place + 2])
        if any(inputs_in(f"{label}: {text}")) and not any(inputs_in(text) if place else ()):
            further = [
                c for c in right[place + 1 :] if page.heading(row, c) and page.heading(row, own)
            ]
            return [
                ((row, c), _written(page, row, c, []) if c != own else text)
                for c in (own, *further)
            ]
        if isinstance(line[own], float) or len(str(line[own])) > 8:
            break
    below = []
    while column in page.lines.get(row := row + 1, ()):
        text = _written(page, row, column, [])
        if not any(inputs_in(f"{label}: {text}")) or any(inputs_in(text)):
            break
        below.append(((row, column), text))
    return below


def _written(page: Page, row: int, column: int, after: list[int]) -> str:
    value = page.lines[row][column]
    if isinstance(value, float) and page.grid.style(row, column).is_percent:
        return f"{value * 100:.12g} %"
    text = value if isinstance(value, str) else f"{value:.12e}" if value % 1 else f"{value:.0f}"
    units = [own for c in after if isinstance(own := page.lines[row][c], str) and len(own) < 8]
    return " ".join([text, *units])


def _value(key: str, match: re.Match[str]) -> Any:
    written = match["n"] or match["m"]
    if key in ("type", "architecture"):
        return written.upper() if key == "type" else written.lower().replace("d", "D")
    if key == "demand":
        return LOW if written.lower() == LOW else HIGH
    if key in ("sil", "tolerance"):
        return int(written)
    digits = re.sub(r"[ ']", "", written).rstrip(".,")
    if key.endswith(("hours", "rrf")) and re.fullmatch(r"[1-9]\d{0,2}(?:[.,]\d{3})+", digits):
        digits = re.sub("[.,]", "", digits)
    if (number := parse_number(digits)) is None:
        return None
    if key == "stated_rrf":
        return number
    if key == "rrf":
        return 1 / number if number > 1 else None
    if key == "demand_rate":
        unit = re.split(r"[ /]|per", match[0].lower())[-1]
        is_often = number * HOURS_PER_YEAR > _TIME_UNITS.get(unit[0], HOURS_PER_YEAR)
        return HIGH if is_often else LOW
    if key.endswith("_share"):
        return number / 100 * limit(PFD if key == "pfd_share" else PFH, int(match["sil"]))
    if key.endswith("hours"):
        return _hours(key, number, match)
    is_percent = "%" in match[0] or (number > 1 and key not in ("pfd", "pfh"))
    share = number / 100 if is_percent else number
    if key in ("pfd", "pfh"):
        is_fit = re.match(r"(?i) ?FIT", match.string[match.end() :]) or "FIT" in match[0]
        share = number * 1e-9 if is_fit else share
        return share if 0 < share < 1 and not match["percent"] else None
    return share if share <= 1 else None


def _hours(key: str, number: float, match: re.Match[str]) -> float | None:
    """With no unit, an interval of 5 is in years, which is also the less favourable reading."""
    after = re.match(rf"(?i) ?[\[(]?({_TIME_UNIT})", match.string[match.end() :])
    within = re.search(rf"(?i)(?:[\[(]|, |in )({_TIME_UNIT})", match[0])
    is_repair = key in ("mttr_hours", "mrt_hours")
    if unit := after or within:
        hours = number * _TIME_UNITS.get(unit[1][0].lower(), HOURS_PER_YEAR)
    else:
        hours = number if is_repair or number >= _FEWEST_HOURS else number * HOURS_PER_YEAR
    return hours if hours or is_repair else None
