"""Open a workbook with its formulas worked out again, and report what that shows."""

from collections.abc import Iterable

from fmedatool.model.cell_formulas import Book, Cell
from fmedatool.model.findings import Findings
from fmedatool.model.names import counted, listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.grids.error_causes import explain_errors
from fmedatool.readers.grids.formula_sheets import book_of
from fmedatool.readers.grids.formula_syntax import Names
from fmedatool.readers.grids.grid import Grid
from fmedatool.readers.grids.recalculation import Obstacle, Recalculation, recalculate
from fmedatool.readers.grids.workbook import calculation_of, read_workbook
from fmedatool.readers.reading import Reading
from fmedatool.readers.settings.sheet_settings import settings_for, sheet_keys
from fmedatool.spreadsheet.values import shown

STALE_VALUE = Rule(
    "stale-value",
    summary="A formula's stored value is not what the formula gives.",
    why="The workbook was changed and not calculated again, so what it shows is out of date. The "
    "figures use the right value. Here the block has 10 FIT.",
    file="modes.xlsx",
    bad="CPU;10;Hangs;=B3*0.5 → 4;yes;=4",
    good="CPU;10;Hangs;4;yes;=4",
)
CIRCULAR_REFERENCE = Rule(
    "circular-reference",
    summary="A formula depends on its own result.",
    why="Its stored value is whatever the last calculation left there. It is used unchecked.",
    file="modes.xlsx",
    bad="CPU;10;Hangs;=F3 → 4;yes;=D3 → 4",
    good="CPU;10;Hangs;4;yes;=4",
)
NOT_RECALCULATED = Rule(
    "not-recalculated",
    summary="Formulas could not be checked against their stored values.",
    why="Links to other files are never followed, and macros are never run. A note also says where "
    "a workbook had no stored values, or was so large that it got a spot check only.",
    file="modes.xlsx",
    bad="CPU;10;Hangs;=[1]Rates!B2 → 4;yes;=4",
    good="CPU;10;Hangs;4;yes;=4",
)
_REPORTED_APART = 3


def open_workbook(data: bytes, file: str, reading: Reading) -> tuple[list[Grid], Book]:
    grids, calculation = read_workbook(data, file), calculation_of(data)
    names = calculation.names if calculation else Names([grid.name for grid in grids])
    book, findings = book_of(file, grids, names), reading.findings
    if calculation is not None:
        most = reading.settings.rules.thresholds["always_recalculated"]
        done = recalculate(book, grids, calculation, most)
        skipped = {g.name for g in grids if _is_skipped(g, reading)}
        _report_stale(book, done, skipped, findings)
        _report_obstacles(book, done, skipped, findings)
        _report_whole(Source(file), done, findings, has_macros=calculation.has_macros)
    explain_errors(book, grids)
    return grids, book


def _is_skipped(grid: Grid, reading: Reading) -> bool:
    return settings_for(sheet_keys(grid.file, grid.sheet, None), reading.settings.sheets).skip


def _in_order(book: Book, cells: Iterable[Cell]) -> list[Cell]:
    places = {name: place for place, name in enumerate(book.sheets)}
    return sorted(cells, key=lambda cell: (places[cell.sheet], cell))


def _named(book: Book, cells: list[Cell]) -> str:
    return listed([f"{cell.sheet}!{book.source(cell).cell}" for cell in cells])


def _report_stale(book: Book, done: Recalculation, skipped: set[str], findings: Findings) -> None:
    # A skipped sheet matters only if another uses it.
    is_used = any(cell.sheet not in skipped for cell in done.following)
    stale = _in_order(book, (c for c in done.stale if is_used or c.sheet not in skipped))
    groups = [[cell] for cell in stale] if len(stale) <= _REPORTED_APART else [stale]
    for first, *others in groups:
        stored, right = done.stale[first]
        more = f" The same with {len(others):,} more: {_named(book, others)}." * bool(others)
        follow = f" Cells that depend on stale ones: {len(done.following):,}." * bool(
            done.following
        )
        findings.add(
            STALE_VALUE,
            book.source(first),
            f"This cell shows {shown(stored)}, but its formula {book.formula_text(first)} "
            f"gives {shown(right)}.{more}{follow} The figures use the new values. Calculate the "
            "workbook again (F9 in Excel), and save it.",
            subject=first.sheet,
            facts=(shown(stored), shown(right), len(others)),
        )


def _report_obstacles(
    book: Book, done: Recalculation, skipped: set[str], findings: Findings
) -> None:
    groups: dict[tuple[Obstacle, str], list[Cell]] = {}
    for cell in _in_order(book, done.obstacles):
        if cell.sheet not in skipped:
            groups.setdefault(done.obstacles[cell], []).append(cell)
    for (obstacle, function), cells in groups.items():
        rule, cause, advice = NOT_RECALCULATED.case("other"), "", ""
        if obstacle is Obstacle.CIRCLE:
            rule, cause, advice = CIRCULAR_REFERENCE, "a circular reference", " Break the circle."
        elif obstacle is Obstacle.LINK:
            rule, cause = NOT_RECALCULATED, "a link to another file, which is never followed"
            advice = " Check them against that file, or copy its table into this workbook."
        elif obstacle is Obstacle.UNKNOWN_FUNCTION:
            rule, cause = NOT_RECALCULATED, f"the unknown function {function}, perhaps a macro"
        elif function:
            cause = f"the function {function}"
        findings.add(
            rule,
            book.source(cells[0]),
            f"{counted(len(cells), 'formula')} could not be computed"
            f"{f', because of {cause}' * bool(cause)}: {_named(book, cells)}. The first is "
            f"{book.formula_text(cells[0])}. Stored values are used unchecked.{advice}",
            subject=function or obstacle.name.lower(),
            facts=(book.file, len(cells)),
        )


def _report_whole(
    file: Source, done: Recalculation, findings: Findings, *, has_macros: bool
) -> None:
    def add(case: str, subject: str, message: str) -> None:
        findings.add(
            NOT_RECALCULATED.case(case), file, message, subject=subject, facts=(file.file,)
        )

    size = counted(done.formulas, "formula")
    if has_macros:
        add(
            "other",
            "macros",
            "It holds macros. They are never run, so what they do is not checked.",
        )
    if done.given_up:
        message = (
            f"Its {size} could not be computed: {done.given_up}. Stored values are used unchecked."
        )
        add("", "workbook", message)
    if done.is_sampled:
        message = (
            f"Its {size} passed a spot check, and were not all computed again. For that, raise "
            "always_recalculated under [rules.thresholds] in fmeda.toml."
        )
        add("other", "spot check", message)
    if done.filled:
        message = (
            f"Formulas with no stored value were computed here, not by Excel: {done.filled:,}."
        )
        add("other", "no stored values", message)
