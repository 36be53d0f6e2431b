"""The first sheet: each goal's verdict and largest contributors, then the review lists."""

from collections.abc import Mapping, Sequence

from fmedatool.model.findings import tally
from fmedatool.model.names import counted
from fmedatool.model.results import Assessment, Goal, ReviewItem
from fmedatool.model.rows import Row
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.sheet import LINE_HEIGHT, Content, Sheet
from fmedatool.writers.workbook.styles import AMBER, RED
from fmedatool.writers.workbook.summary_goal import HEIGHT, GoalBlock

_REVIEW_COLUMNS = (
    ("Failure mode", 44, "text"),
    ("Block", 17, "text"),
    ("FIT", 12, "fit"),
    ("Coverage", 12, "coverage"),
    ("Single-point FIT", 12, "fit"),
    ("Latent coverage", 12, "coverage"),
    ("Latent FIT", 12, "fit"),
    ("PMHF share in this run", 13, "share"),
    ("Why it is listed", 48, "text indented"),
)
_ALL_COLUMNS = range(len(_REVIEW_COLUMNS))
_LABEL_COLUMN = len(_REVIEW_COLUMNS)
_SINGLE_POINT_COLUMN, _LATENT_COLUMN = 4, 6
_FIRST_BLOCK_ROW = 5
_BARS = 10
_LONGEST_LABEL = 38
_BLOCKS_PER_PAGE = 2


def write_summary(
    sheet: Sheet,
    assessment: Assessment,
    blocks: Sequence[GoalBlock],
    fmedas: Mapping[Goal, FmedaSheet],
) -> None:
    worksheet = sheet.worksheet
    worksheet.hide_gridlines(2)
    for index, (_, width, _) in enumerate(_REVIEW_COLUMNS):
        worksheet.set_column(index, index, width)
    worksheet.set_column(_LABEL_COLUMN, _LABEL_COLUMN, 20, None, {"hidden": True})
    _write_title(sheet, assessment)
    tops = [_FIRST_BLOCK_ROW + HEIGHT * index for index in range(len(blocks))]
    for block, top in zip(blocks, tops, strict=True):
        block.write(top, _ALL_COLUMNS)
    row = tops[-1] + HEIGHT
    for (goal, fmeda), top in zip(fmedas.items(), tops, strict=True):
        _add_chart(sheet, goal, top, first_row=row + 2)
        row = _write_review(sheet, goal, fmeda, row)
    worksheet.set_h_pagebreaks([top - 1 for top in tops[_BLOCKS_PER_PAGE::_BLOCKS_PER_PAGE]])
    worksheet.print_area(0, 0, row - 2, _ALL_COLUMNS[-1])
    worksheet.freeze_panes(_FIRST_BLOCK_ROW - 2, 0)


def _write_title(sheet: Sheet, assessment: Assessment) -> None:
    settings = assessment.project.settings
    sheet.worksheet.set_row(0, 28)
    sheet.put_across(1, _ALL_COLUMNS, f"FMEDA: {settings.name}", "title")
    questions = len(assessment.project.questions)
    errors = sum(finding.blocks and not finding.is_question for finding in assessment.findings)
    counts = {"open question": questions, "error finding": errors}
    in_the_way = " and ".join(counted(count, what) for what, count in counts.items() if count)
    document = settings.document
    facts = [
        f"Document {document['document_id']}." if "document_id" in document else "",
        f"Revision {document['revision']}." if "revision" in document else "",
        f"{tally(assessment.findings)}: see {'Questions and ' * bool(questions)}Coherence.",
        "To try a change, edit a blue figure on yellow, on Inputs or on a goal's FMEDA sheet.",
    ]
    sheet.put_across(2, _ALL_COLUMNS, " ".join(filter(None, facts)), "muted")
    marks = [
        "PROPOSAL: these figures are for a design that is not built. See Proposal."
        * (assessment.proposal is not None),
        f"DRAFT: {in_the_way} must be resolved before this is evidence." * bool(in_the_way),
    ]
    if any(marks):
        sheet.worksheet.set_row(2, 20)
        sheet.put_across(3, _ALL_COLUMNS, " ".join(marks).strip(), "draft")


def _write_review(sheet: Sheet, goal: Goal, fmeda: FmedaSheet, row: int) -> int:
    sheet.put_across(row, _ALL_COLUMNS, f"Review list: {goal.name}", "heading")
    sheet.worksheet.set_row(row, 2 * LINE_HEIGHT)
    for column, (header, _, style) in enumerate(_REVIEW_COLUMNS):
        sheet.put(row + 1, column, header, f"subheader {style if 'text' in style else 'right'}")
    row += 2
    if not goal.review:
        sheet.put(row, 0, "Nothing to review.", "muted")
    looks = [sheet.book.styles.get(f"{style} ruled") for _, _, style in _REVIEW_COLUMNS]
    widths = [width for _, width, _ in _REVIEW_COLUMNS]
    for offset, item in enumerate(goal.review):
        cells = _review_cells(item, fmeda)
        for column, content in enumerate(cells):
            sheet.write(row + offset, column, content, looks[column])
        sheet.fit_height(row + offset, zip(cells, widths, strict=True))
        if offset < _BARS:
            sheet.put(row + offset, _LABEL_COLUMN, _bar_label(item.row))
    return row + max(1, len(goal.review)) + 1


def _review_cells(item: ReviewItem, fmeda: FmedaSheet) -> list[Content]:
    row = item.row
    return [
        row.failure_mode,
        row.full_block,
        fmeda.link(row, "rate"),
        fmeda.link(row, "coverage") if row.violates else None,
        fmeda.link(row, "single_point"),
        fmeda.link(row, "latent_coverage") if row.multi_point else None,
        fmeda.link(row, "latent"),
        item.pmhf_share,
        "; ".join(item.reasons),
    ]


def _bar_label(row: Row) -> str:
    """A bare "open" needs its block; a long name has no room for it."""
    label = row.full_name
    label = (
        label if len(label) <= _LONGEST_LABEL or len(row.failure_mode) < 20 else row.failure_mode
    )
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _add_chart(sheet: Sheet, goal: Goal, top: int, first_row: int) -> None:
    rows = [item.row for item in goal.review[:_BARS] if item.row.exposed_fit > 0]
    if not rows:
        return

    def cells(column: int) -> list[str | int]:
        return [sheet.name, first_row - 1, column, first_row + len(rows) - 2, column]

    chart = sheet.book.workbook.add_chart({"type": "bar", "subtype": "stacked"})
    for name, column, colour, values in (
        ("Single-point", _SINGLE_POINT_COLUMN, RED, [row.single_point_fit for row in rows]),
        ("Latent", _LATENT_COLUMN, AMBER, [row.latent_fit for row in rows]),
    ):
        chart.add_series(
            {
                "name": name,
                "categories": cells(_LABEL_COLUMN),
                "categories_data": [_bar_label(row) for row in rows],
                "values": cells(column),
                "values_data": values,
                "fill": {"color": colour},
                "gap": 45,
            }
        )
    grid = {"visible": True, "line": {"color": "#E0E0E0"}}
    chart.set_title({"name": "Largest contributors, FIT", "name_font": {"size": 11}})
    chart.set_x_axis({"num_format": "General", "major_gridlines": grid, "label_position": "high"})
    chart.set_y_axis({"reverse": True, "num_font": {"size": 8}})
    chart.set_legend({"position": "bottom"})
    chart.set_chartarea({"border": {"none": True}})
    chart.set_size({"width": 670, "height": 20 * (HEIGHT - 2)})
    chart.show_hidden_data()
    placing = {"x_offset": 20, "y_offset": 4, "description": "Largest contributors"}
    sheet.worksheet.insert_chart(top, _SINGLE_POINT_COLUMN, chart, placing)
