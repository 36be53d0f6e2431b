"""How a table writes its numbers: the decimal mark, each share's scale and each rate's unit."""

from fmedatool.model.names import fold
from fmedatool.model.rule import Rule
from fmedatool.model.source import column_letters
from fmedatool.readers.grids.cell_text import figure_in, word_in
from fmedatool.readers.grids.numbers import decimal_mark_in, parse_number, reads_two_ways
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.meanings import DESCRIPTIVE, SHARES
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft

AMBIGUOUS_SHARE = Rule(
    "ambiguous-share",
    summary="A bare share could be a fraction or a percentage.",
    why="Where a file writes 99 for 99 %, a bare 1 may mean 1 %. It is read as 100 %.",
    file="tree.xml",
    bad='signalisation-rate="1"',
    good='signalisation-rate="100%"',
)

_TEXTUAL = (*DESCRIPTIVE, "mode", "parent", "gate", "input")
_USUAL_COVERAGE = 0.5
_LEVELS = ("coverage_low", "coverage_medium", "coverage_high")


def settle_decimal_mark(draft: Draft) -> None:
    table, marks, doubtful = draft.table, set(), []
    for column in {
        c for view in draft.views for c in view.claims if view.meaning(c) not in (None, *_TEXTUAL)
    }:
        for value in table.content(column):
            if isinstance(value, str) and (figure := figure_in(value)):
                marks.add(decimal_mark_in(figure.digits))
                doubtful += [(column, value, figure.digits)] * reads_two_ways(figure.digits)
    marks.discard(None)
    draft.decimal_mark = draft.own.decimal or (next(iter(marks)) if len(marks) == 1 else None)
    # With no evidence a point is a decimal point, unless semicolons hint at Europe.
    is_plain = not marks and table.grid.separator != ";"
    for column, value, digits in sorted(doubtful) if draft.decimal_mark is None else ():
        if not (is_plain and "." in digits):
            row = next(row for row in table.rows if table.grid.value(row, column) == value)
            options = [
                Option(f"It is {parse_number(digits, mark):g}", {"decimal": mark}) for mark in ",."
            ]
            text = f'Has "{digits}" a decimal mark, or a thousands separator?'
            cautious = 1 if "," in digits else 0
            raise Doubt(text, table.grid.source(row, column), options, cautious=cautious)


def settle_scales(draft: Draft, view: ViewDraft) -> None:
    columns = [c for c in view.having(*SHARES, "input") if c not in view.learned]
    bare = {column: _bare_numbers(draft, column) for column in columns}
    has_percentages = any(max(own, default=0) > 1 for own in bare.values())
    for column in columns:
        if (view.meaning(column) or "").endswith("coverage") and _holds_levels(draft, column):
            draft.remark("low, medium and high are read as 60 %, 90 % and 99 %")
            draft.level_columns.add(column)
        if column not in draft.factors:
            is_percent = _is_percent(draft, view, column, bare[column], has_percentages)
            draft.factors[column] = 0.01 if is_percent else 1.0


def _holds_levels(draft: Draft, column: int) -> bool:
    """In an FMEDA, one such word among figures is more likely a slip than a claim."""
    levels = {word for key in _LEVELS for word in draft.words[key]}
    values = draft.table.column(column, draft.table.rows[:2000])
    count = sum(isinstance(v, str) and word_in(v) in levels and not figure_in(v) for v in values)
    return count > (draft.table.header.kind.name == "modes")


def _is_percent(
    draft: Draft, view: ViewDraft, column: int, bare: dict[float, int], has_percentages: bool
) -> bool:
    if given := draft.own.scales.get(column, draft.own.shares):
        return given == "percent"
    meaning, label = view.meaning(column) or "", draft.table.labels.get(column, "")
    small = sorted(number for number in bare if number <= 1)
    if len(small) < len(bare):
        draft.remark(f'"{label}" is read as 0 to 100')
        if small and meaning in ("dangerous_fraction", "violating_share") and view.proof is None:
            raise _scale_doubt(draft, column, bare, small[-1], "It has values above and below 1.")
        if (
            small
            and meaning != "distribution"
            and view.claims[column].strength < Strength.ARITHMETIC
        ):
            reading = (
                f"{small[-1]:g} is read as {small[-1]:g} %, as others in this column are above 1"
            )
            message = f"The share {reading}. Write the column's shares with a % sign."
            source = draft.table.grid.source(bare[small[-1]], column)
            draft.notice(AMBIGUOUS_SHARE, source, message, label, reading)
        return True
    if not small or meaning == "distribution":
        return False
    if view.proof is not None and view.claims[column].strength >= Strength.ARITHMETIC:
        return column in view.proof.roles.hundredths
    says_percent = "%" in label or "percent" in fold(label)
    has_signs = any(str(value).endswith("%") for value in draft.table.content(column))
    if small == [1] and (says_percent or has_signs) and draft.table.header.kind.name != "modes":
        why = "the header says %" if says_percent else "others in this column have a % sign"
        reading = f"1 is read as 100 %, though {why}"
        message = f"The share {reading}. Write the column's shares with a % sign."
        draft.notice(
            AMBIGUOUS_SHARE, draft.table.grid.source(bare[1], column), message, label, reading
        )
    elif draft.table.header.kind.name == "modes":
        is_usual = meaning.endswith("coverage") and _USUAL_COVERAGE <= small[0] < 1
        if (has_percentages and (says_percent or not is_usual)) or (
            small == [1] and (says_percent or has_signs)
        ):
            why = (
                "Other shares of this sheet run from 0 to 100."
                if has_percentages
                else "The column has a % sign."
            )
            raise _scale_doubt(draft, column, bare, small[-1], why)
    return False


def _scale_doubt(
    draft: Draft, column: int, bare: dict[float, int], example: float, why: str
) -> Doubt:
    options = [
        Option(f"{example:g} is {shown:g} %", {"scales": {column_letters(column): scale}})
        for scale, shown in (("fractions", example * 100), ("percent", example))
    ]
    text = f"Does {draft.called(column)} run from 0 to 1, or from 0 to 100? {why}"
    is_mixed = max(bare) > 1
    return Doubt(
        text, draft.table.grid.source(bare[example], column), options[:: -1 if is_mixed else 1]
    )


def _bare_numbers(draft: Draft, column: int) -> dict[float, int]:
    """The shares that have no percent sign or format of their own, each with a row."""
    grid, found = draft.table.grid, dict[float, int]()
    rows = [*draft.rows.modes, *(row for own in draft.rows.joined.values() for row in own)]
    for row, value in zip(rows, draft.table.column(column, rows), strict=True):
        if isinstance(value, str):
            figure = figure_in(value)
            value = parse_number(figure.digits) if figure and not figure.is_percent else None
        elif value in found or (
            isinstance(value, float)
            and grid.style(draft.table.anchor(row, column), column).is_percent
        ):
            continue
        if isinstance(value, float) and 0 < value <= 100:
            found.setdefault(value, row)
    return found
