"""The rows that an assessor will want to go through."""

from collections.abc import Mapping

from fmedatool.analysis.contributors import METRICS, UNDETECTED, ranked_by
from fmedatool.analysis.review import Review, review_of
from fmedatool.model.names import counted
from fmedatool.model.results import Goal
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.iec_columns import in_terms_of
from fmedatool.writers.workbook.sheet import Content, Sheet
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_WHOLES = {
    "SPFM": "the single-point FIT",
    "LFM": "the latent FIT",
    "PMHF": "the PMHF",
    UNDETECTED: UNDETECTED,
}


def write_review(
    sheet: Sheet, fmedas: Mapping[Goal, FmedaSheet], thresholds: Mapping[str, float]
) -> None:
    reviews = {goal: review_of(goal, thresholds) for goal in fmedas}
    rows = [item.row for review in reviews.values() for item in review.items]
    mechanisms = {
        row: "; ".join(dict.fromkeys(row.mechanisms + row.latent_mechanisms)) for row in rows
    }
    columns = [
        Column("goal", "Goal", width_for([goal.name for goal in fmedas], 7, 20)),
        Column("mode", "Failure mode", width_for([row.full_name for row in rows], 20, 40)),
        Column("rate", "FIT", 10, "fit"),
        Column("mechanisms", "Mechanisms", width_for(list(mechanisms.values()), 13, 30)),
        Column("coverage", "Coverage", 10, "coverage"),
        Column("single_point", "Single-point FIT", 10, "fit"),
        Column("latent_coverage", "Latent coverage", 10, "coverage"),
        Column("latent", "Latent FIT", 10, "fit"),
        Column("SPFM", "Share of single-point FIT", 10, "portion"),
        Column("LFM", "Share of latent FIT", 10, "portion"),
        Column("PMHF", "Share of PMHF", 10, "portion"),
        Column(UNDETECTED, f"Share of {UNDETECTED}", 10, "portion"),
        Column("reasons", "Why it is listed", 38),
        Column("source", "Source", width_for([row.source for row in rows], 14, 30)),
    ]
    ranked = list(dict.fromkeys(metric for goal in fmedas for metric in ranked_by(goal)))
    columns = [own for own in columns if own.key in ranked or own.key not in (*METRICS, UNDETECTED)]
    if not any(goal.is_iso for goal in fmedas):
        columns = in_terms_of(next(iter(fmedas)), columns)
    table = TableSheet(sheet, columns, naming=range(2))
    for goal, review in reviews.items():
        for item in review.items:
            row = item.row
            keys = ["rate", "single_point", "latent"]
            keys += ["coverage"] * row.violates + ["latent_coverage"] * row.multi_point
            cells: dict[str, Content] = {key: fmedas[goal].link(row, key) for key in keys}
            cells |= {
                "goal": goal.name,
                "mode": row.full_name,
                "mechanisms": mechanisms[row],
                "reasons": "; ".join(item.reasons),
                "source": str(row.source),
            }
            table.add(cells | dict(item.shares))
    last = table.end_table()
    for metric in ranked:
        sheet.draw_bars(table.span(metric, 2, last))
    for goal, review in reviews.items():
        table.remark(f"{goal.name}: {_reach(review, thresholds['review_coverage'])}")
    table.remark("The choice of rows and their shares are those of this run.")


def _reach(review: Review, low: float) -> str:
    if not review.items:
        return "nothing to review."
    *first, last = (
        f"{review.share_listed(own) * 100:.0f} % of {_WHOLES[own]}"
        for own in review.items[0].shares
    )
    text = (
        f"its {counted(len(review.items), 'row')} here hold "
        f"{', '.join(first)}{' and ' * bool(first)}{last}."
    )
    further = counted(review.further_low, "smaller row")
    return text + f" Not listed: {further} with a coverage of {low * 100:g} % or less." * bool(
        review.further_low
    )
