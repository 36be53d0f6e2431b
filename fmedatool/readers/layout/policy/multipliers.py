"""A number that may multiply all the rates of a table: in its header, its title or a note."""

from fmedatool.readers.layout.detectors.multipliers import multipliers_around, names_several
from fmedatool.readers.layout.meanings import RATES, RESULTS
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option
from fmedatool.readers.layout.policy.rows import columns_of


def apply_multiplier(draft: Draft) -> None:
    rates = columns_of(draft, *RATES)
    if not rates or draft.table.is_generated or not draft.views[0].is_quantitative:
        return
    _mention_counts_in_names(draft, rates[0])
    if draft.own.multiplier is None:
        # A factor that a formula could use is in the rates, if they are worked out.
        is_computed = any(map(draft.evidence.formulas.text, rates))
        for own in multipliers_around(draft.content, rates):
            if own.is_count or not is_computed:
                options = [
                    Option(f"Yes: multiply them by {own.value:g}", {"multiplier": own.value}),
                    Option("No: they hold it already", {"multiplier": 1}),
                ]
                text = f'Are the rates still to be multiplied, as "{own.text}" suggests?'
                raise Doubt(text, own.source, options, is_about_header=False)
    elif draft.own.multiplier != 1:
        draft.remark(f"all rates are multiplied by {draft.own.multiplier:g}")
        for column in columns_of(draft, *RATES, *RESULTS, "added_rate"):
            draft.factors[column] *= draft.own.multiplier
        draft.row_units = {row: u * draft.own.multiplier for row, u in draft.row_units.items()}


def _mention_counts_in_names(draft: Draft, rate: int) -> None:
    view, table = draft.views[0], draft.table
    if view.having("quantity") or "each" not in view.columns[rate].concepts:
        return
    for column in view.having("block"):
        for row, name in zip(draft.rows.modes, table.column(column, draft.rows.modes), strict=True):
            if isinstance(name, str) and names_several(name):
                message = (
                    f'"{name}" stands for several parts, and the rate is per piece, but it counts '
                    "once. Add a column of quantities."
                )
                draft.notice(
                    "quantity-mismatch/no-column", table.grid.source(row, column), message, name
                )
                return
