"""What the workbook was made from, how, and who answers for it."""

from collections.abc import Iterable, Iterator, Sequence

from fmedatool.model.figures import arrangement, level_of, pmhf_label
from fmedatool.model.names import counted
from fmedatool.model.project import InputFile, Project
from fmedatool.model.results import Assessment
from fmedatool.model.terms import BASIS_WORDS, column_words
from fmedatool.version import __version__
from fmedatool.writers.clock import stamp
from fmedatool.writers.method_notes import assumptions_of, formulas_of
from fmedatool.writers.workbook.sheet import Content, Live, Sheet
from fmedatool.writers.workbook.text_size import lines_needed

_WIDTHS = (36, 40, 22, 44)
_VALUE_COLUMNS = range(1, len(_WIDTHS))
_FILES = "Input files and their SHA-256"
_NOT_GIVEN = "not given"
_EDITING = (
    "Rows, totals, metrics and verdicts are formulas over the inputs, which are blue on yellow. "
    "The findings, the fault classes, the choice and order of the largest faults and of the review "
    "list, and the cut sets are those of this run. Filter freely, but do not sort: other sheets "
    "refer to rows by position."
)

_Entry = tuple[str, Content]


def write_provenance(sheet: Sheet, assessment: Assessment, lifetime: str) -> None:
    _set_up(sheet)
    project = assessment.project
    sections: dict[str, Iterable[_Entry]] = {
        "Document": _document(project),
        _FILES: [(file.name, file.sha256) for file in project.files],
        "How the sheets were read": _readings(project),
        "Settings": _settings(assessment, lifetime),
        "Formulas": formulas_of(assessment.goals).items(),
        "Assumptions": [
            (f"A{number}", text)
            for number, text in enumerate(assumptions_of(assessment.goals), start=1)
        ],
    }
    row = 1
    for title, entries in sections.items():
        row = _write_section(sheet, row, title, list(entries))
    _write_sign_off(sheet, row)


def write_stopped_provenance(sheet: Sheet, inputs: Sequence[InputFile]) -> None:
    _set_up(sheet)
    made: list[_Entry] = [("Tool", f"fmedatool {__version__}"), ("Generated", stamp())]
    row = _write_section(sheet, 1, "Document", made)
    _write_section(sheet, row, _FILES, [(file.name, file.sha256) for file in inputs])


def _set_up(sheet: Sheet) -> None:
    sheet.worksheet.hide_gridlines(2)
    for index, width in enumerate(_WIDTHS):
        sheet.worksheet.set_column(index, index, width)


def _write_section(sheet: Sheet, row: int, title: str, entries: list[_Entry]) -> int:
    if not entries:
        return row
    sheet.put_across(row, range(len(_WIDTHS)), title, "heading")
    for offset, (label, value) in enumerate(entries, start=1):
        if isinstance(value, str):
            lines = max(lines_needed(value, sum(_WIDTHS[1:])), lines_needed(label, _WIDTHS[0]))
            sheet.put_across(row + offset, _VALUE_COLUMNS, value, "text", lines)
        else:
            sheet.put(row + offset, 1, value, "left")
        sheet.put(row + offset, 0, label, "text bold")
    return row + len(entries) + 2


def _write_sign_off(sheet: Sheet, row: int) -> None:
    sheet.put_across(row, range(len(_WIDTHS)), "Sign-off", "heading")
    for column, header in enumerate(("Role", "Name", "Date", "Signature")):
        sheet.put(row + 1, column, header, "subheader box")
    for offset, role in enumerate(("Prepared by", "Reviewed by", "Approved by"), start=2):
        sheet.worksheet.set_row(row + offset - 1, 30)
        for column in range(len(_WIDTHS)):
            sheet.put(row + offset, column, None if column else role, "box")


def _document(project: Project) -> Iterator[_Entry]:
    document = project.settings.document
    yield "Project", project.settings.name
    yield "Document ID", document.get("document_id", _NOT_GIVEN)
    yield "Revision", document.get("revision", _NOT_GIVEN)
    yield "Source of the failure rates", document.get("rate_source", _NOT_GIVEN)
    yield "Tool", f"fmedatool {__version__}"
    yield "Generated", stamp()
    yield "Editing this workbook", _EDITING


def _readings(project: Project) -> Iterator[_Entry]:
    for reading in project.readings:
        if reading.kind is None:
            yield str(reading.source), f"Passed over: {'; '.join(reading.remarks)}."
            continue
        lines = [f"{reading.kind}, {counted(reading.rows, 'row')}"]
        lines += [str(reading.proof)] if reading.proof else []
        lines += [
            f'{c.letter} "{c.header}": {column_words(c.meaning or "not used")}'
            + f" ({c.reason})" * bool(c.reason)
            for c in reading.columns
        ]
        lines += reading.remarks
        # A row of Excel's holds about 27 lines, and a reason may take two.
        for start in range(0, len(lines), 12):
            yield "" if start else str(reading.source), "\n".join(lines[start : start + 12])


def _settings(assessment: Assessment, lifetime: str) -> Iterator[_Entry]:
    settings = assessment.project.settings
    yield "Lifetime, hours", Live(lifetime, settings.lifetime.value)
    yield "Highest order of multi-point faults", settings.max_order
    yield "Pattern for second-order mechanisms", settings.pattern
    for name, upkeep in {"by default": settings.upkeep, **settings.upkeep_of}.items():
        times = {"tested every": upkeep.interval, "repaired in": upkeep.repair}
        if given := [f"{what} {hours:g} h" for what, hours in times.items() if hours]:
            yield "Tests and repairs", f"{name}: {', '.join(given)}"
    for goal in assessment.goals:
        if goal.integrity:
            yield goal.name, f"{level_of(goal)}; {arrangement(goal.integrity)}"
    for goal in (own for own in assessment.goals if own.is_iso):
        yield (
            goal.name,
            f"{level_of(goal)}; total of "
            f"{'the ' * (goal.basis == 'tree')}{BASIS_WORDS[goal.basis]}; PMHF by "
            f"{pmhf_label(goal, goal.pmhf_method)}",
        )
    for switch in settings.switched_off:
        yield "Switched off", switch.name
    for match in settings.matches:
        yield "Accepted match", f'"{match.mode}" is event "{match.event}"'
    for waiver in settings.waivers:
        yield "Waiver", f'{waiver.rule} on "{waiver.subject}": {waiver.reason}'
    for key, value in settings.rules.changed:
        yield "Changed rule", f"{key} = {value}"
