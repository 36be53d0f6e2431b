"""The first sheet: one printed page for each goal."""

from collections.abc import Sequence

from fmedatool.model.findings import tally
from fmedatool.model.names import counted
from fmedatool.model.results import Assessment
from fmedatool.writers.workbook.metric_formulas import GoalCells
from fmedatool.writers.workbook.sheet import Sheet
from fmedatool.writers.workbook.summary_goal import GoalHead
from fmedatool.writers.workbook.summary_lists import MOST_CONTRIBUTORS, GoalLists
from fmedatool.writers.workbook.summary_page import WHOLE, WIDTHS, Cell, Page
from fmedatool.writers.workbook.text_size import clipped, lines_needed

_LINES_PER_PAGE = 57
_LENGTHS = [
    (MOST_CONTRIBUTORS, 4, 8),
    *((most, 2, 6) for most in (5, 4, 3)),
    *((3, 1, lines) for lines in (4, 3, 2)),
    *((most, 1, 1) for most in (2, 1)),
]
"""Contributors to each metric, errors, and lines of uncovered modes. The first to fit is used."""
_TITLE_WIDTH = 64


def write_summary(
    sheet: Sheet, assessment: Assessment, goals: Sequence[GoalCells]
) -> list[GoalHead]:
    worksheet = sheet.worksheet
    worksheet.hide_gridlines(2)
    worksheet.set_portrait()
    for index, width in enumerate(WIDTHS):
        worksheet.set_column(index, index, width)
    title = _title(assessment)
    title.write(sheet)
    top, heads, breaks = title.next_row, [], []
    for cells in goals:
        head = GoalHead(
            cells,
            top,
            bool(assessment.project.settings.switched_off),
            bool(assessment.project.questions),
        )
        lists = GoalLists(cells, assessment.findings)
        for lengths in _LENGTHS:
            page, shares = _page(top, head, lists, *lengths)
            if title.height + page.height <= _LINES_PER_PAGE:
                break
        page.write(sheet)
        head.add_colours(sheet)
        for span in shares:
            sheet.draw_bars(span)
        top = page.next_row
        heads.append(head)
        breaks.append(top - 1)
    worksheet.set_h_pagebreaks(breaks[:-1])
    worksheet.print_area(0, 0, top - 2, WHOLE[-1])
    worksheet.repeat_rows(0, title.next_row - 2)
    worksheet.freeze_panes(title.next_row - 1, 0)
    return heads


def _page(
    top: int, head: GoalHead, lists: GoalLists, contributors: int, errors: int, lines: int
) -> tuple[Page, list[str]]:
    page = Page(top)
    head.add_to(page)
    page.gap()
    lists.add_obstacles(page, head.misses(), errors)
    page.gap()
    head.add_totals(page)
    shares = lists.add_contributors(page, contributors)
    page.gap()
    lists.add_unprotected(page, lines)
    page.add()
    return page, shares


def _title(assessment: Assessment) -> Page:
    settings, page = assessment.project.settings, Page(1)
    name = clipped(f"FMEDA: {settings.name}", _TITLE_WIDTH)
    page.add(Cell(name, "title", len(WIDTHS)), height=1.8)
    questions = len(assessment.project.questions)
    errors = sum(finding.blocks and not finding.is_question for finding in assessment.findings)
    counts = {"open question": questions, "error finding": errors}
    in_the_way = " and ".join(counted(count, what) for what, count in counts.items() if count)
    labels = {"document_id": "Document", "revision": "Revision", "rate_source": "Failure rates:"}
    facts = [
        f"{label} {clipped(settings.document[key], 45)}."
        for key, label in labels.items()
        if key in settings.document
    ]
    facts.append(
        f"{tally(assessment.findings)}: see {'Questions and ' * bool(questions)}Coherence."
    )
    if len(assessment.goals) > 1:
        facts.append(f"Goals lists all {len(assessment.goals)} goals.")
    page.text(" ".join(facts), "muted", 3)
    marks = [
        "PROPOSAL: these figures are for a design that is not built. See Proposal."
        * (assessment.proposal is not None),
        f"DRAFT: {in_the_way} must be resolved before this is evidence." * bool(in_the_way),
    ]
    if banner := " ".join(marks).strip():
        lines = lines_needed(banner, 0.8 * sum(WIDTHS))
        page.add(Cell(banner, "text draft", len(WIDTHS)), height=0.1 + 1.2 * lines)
    else:
        page.gap()
    return page
