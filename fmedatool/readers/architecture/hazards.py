"""Hazards and their ASIL, from a Hazards sheet or a functional failure worksheet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from fmedatool.model.architecture import Hazard
from fmedatool.model.names import fold
from fmedatool.model.rule import Rule
from fmedatool.model.settings import ASILS, DALS, HIGHEST_CLASS
from fmedatool.model.source import Source
from fmedatool.readers.reading import PASSED_OVER
from fmedatool.readers.sheets.cells import Cells

ASIL_RATING = Rule(
    "asil-rating",
    summary="A hazard's stated ASIL is not the one that its S, E and C give.",
    why="The higher of the two counts. It is an error if the stated one is the lower.",
    file="hazards.csv",
    bad="3,4,3,A",
    good="2,3,2,A",
)

_SUM_FOR_QM = 6
_ASIL = re.compile(r"(?:asil[ _-]*)?(qm|[a-d])(?: ?\([a-d]\))?")
TELLING = ("causes", "asil", "e", "dal", "severity")
"""A table of hazards with none of these columns says nothing that is used."""


@dataclass(frozen=True, slots=True)
class HazardRow:
    hazard: Hazard
    causes: tuple[str, Source] | None


def asil_from(severity: int, exposure: int, controllability: int) -> str:
    """Each class less than S3, E4, C3 is one level less than ASIL D. A class 0 gives QM."""
    classes = (severity, exposure, controllability)
    return ASILS[max(0, sum(classes) - _SUM_FOR_QM)] if all(classes) else "QM"


def read_hazards(cells: Cells, *, has_logic: bool) -> Iterator[HazardRow]:
    """Without logic, Causes are prose."""
    table, is_worksheet = cells.table, "guide_word" in cells.columns
    function, with_causes = "", dict[str, Source]()
    naming = next(m for m in ("hazard", "goal", "guide_word") if m in cells.columns)
    for row in table.rows:
        function = cells.name(row, "function") or function
        name = cells.name(row, "hazard") or cells.name(row, "goal")
        asil, causes = _asil(cells, row, name or function), cells.name(row, "causes")
        if asil is None and not causes and (is_worksheet or not name):
            table.pass_over(row, "not rated")
            continue
        if is_worksheet and not name:
            name = f"{function}: {cells.text(row, 'guide_word')}"
        source = cells.source(row, naming)
        if not name:
            cells.refuse(row, naming, "a name")
            continue
        is_definition = causes and has_logic and not is_worksheet
        if is_definition and with_causes.setdefault(fold(name), source) != source:
            complaint = f'"{name}" is defined already, at {with_causes[fold(name)]}'
            cells.problem(row, naming, f"{complaint}. Join the causes with OR")
        goal = cells.name(row, "goal") or name
        severity = cells.name(row, "severity") or cells.name(row, "s")
        dal, sil = _dal(cells, row), _sil(cells, row)
        hazard = Hazard(name, goal, source, asil, dal, severity, "causes" in cells.columns, sil)
        if sil and not asil and is_definition:
            table.reading.findings.add(
                PASSED_OVER.case("column"),
                table.header_source(cells.columns["sil"]),
                'A SIL here sets no target: "allocate" takes 1 to 4 as A to D. For a verdict, add '
                "an "
                "ASIL column, or set the goal's sil in fmeda.toml for IEC 61508.",
                subject="SIL of hazards",
            )
        yield HazardRow(hazard, (causes, cells.source(row, "causes")) if causes else None)
    table.report_concealed([cells.columns[naming]])


def _asil(cells: Cells, row: int, name: str) -> str | None:
    """The higher of the stated one and the one that S, E and C give."""
    text = fold(cells.name(row, "asil"))
    match = _ASIL.fullmatch(text)
    if text and not match:
        cells.refuse(row, "asil", "QM, A, B, C or D")
    stated, classes = match[1].upper() if match else None, _classes(cells, row)
    if classes is None:
        return stated
    derived = asil_from(*classes)
    if stated not in (None, derived):
        is_low = ASILS.index(stated) < ASILS.index(derived)
        cells.table.reading.findings.add(
            ASIL_RATING.case("too-low") if is_low else ASIL_RATING,
            cells.source(row, "asil"),
            '"{}" is stated as {}, but S{}, E{} and C{} give {}. The higher counts. Correct the '
            "ASIL or the classes.".format(name, stated, *classes, derived),
            subject=name,
            facts=(stated, *classes),
        )
    return max(derived, stated or derived, key=ASILS.index)


def _dal(cells: Cells, row: int) -> str | None:
    text = cells.name(row, "dal").upper().removeprefix("DAL").strip(" -")
    if text and text not in DALS:
        cells.refuse(row, "dal", "A, B, C, D or E")
    return text if text in DALS else None


def _sil(cells: Cells, row: int) -> int | None:
    """Anything else is prose."""
    level = re.fullmatch(r"(?:sil[ _-]*)?([0-4])", fold(cells.name(row, "sil")))
    return int(level[1]) if level else None


def _classes(cells: Cells, row: int) -> tuple[int, int, int] | None:
    """Severity is S only beside E and C, and where there is no column S."""
    columns = {"s": "s" if "s" in cells.columns else "severity", "e": "e", "c": "c"}
    if any(meaning not in cells.columns for meaning in columns.values()):
        return None
    texts = {letter: fold(cells.name(row, meaning)) for letter, meaning in columns.items()}
    if not any(texts.values()):
        return None
    found = {letter: re.fullmatch(rf"{letter}? ?(\d)\b.*", text) for letter, text in texts.items()}
    known = {k: int(m[1]) for k, m in found.items() if m and int(m[1]) <= HIGHEST_CLASS[k]}
    for letter, text in texts.items():
        if letter not in known and (text or 0 not in known.values()):
            expected = f"{letter.upper()}0 to {letter.upper()}{HIGHEST_CLASS[letter]}"
            cells.refuse(row, columns[letter], expected)
    return known.get("s", 0), known.get("e", 0), known.get("c", 0)
