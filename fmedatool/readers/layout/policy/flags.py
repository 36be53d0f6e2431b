"""Give a view its flags: from columns of flags, from a class column, or from a type column."""

from fmedatool.model.names import counted, fold, listed
from fmedatool.model.rule import Rule
from fmedatool.readers.grids.cell_text import as_text, word_in
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.layout.layout import Flag, Said
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft
from fmedatool.readers.layout.policy.flag_words import FlagWords
from fmedatool.readers.layout.policy.iec_columns import iec_class_flags

BLANK_FLAG = Rule(
    "blank-flag",
    summary="A flag is blank in a column that is answered with yes and no.",
    why="A blank is not taken for a no. Only in a column of crosses is it one.",
    file="rows.csv",
    bad="Wrong command,50,no,Watchdog,90%,yes\nOverheats,5,,,,",
    good="Wrong command,50,yes,Watchdog,90%,yes",
)

_CLASSES = {
    "single-point": ("direct", "It violates the goal by itself"),
    "multi-point": ("multi_point", "It violates the goal together with another fault"),
    "safe": ("safe", "It is safe"),
}
_AS_ISO = {"dangerous": "single-point", "no effect": "safe"}


def settle_flags(draft: Draft, view: ViewDraft) -> None:
    rows = sorted([*draft.rows.modes, *(r for own in draft.rows.joined.values() for r in own)])
    if (column := view.first("fault_type")) is not None:
        view.flags["transient"] = _fault_types(draft, view, column, rows)
    if not view.is_quantitative:
        return
    columns = {m: c for m in ("violates", "multi_point") if (c := view.first(m)) is not None}
    own = {m: FlagWords(draft, view, column, m, rows) for m, column in columns.items()}
    nearby = Said.YES if any(words.is_filled for words in own.values()) else Said.UNSAID
    nearby = Said.NO if any(words.spells_out_no() for words in own.values()) else nearby
    for meaning, words in own.items():
        view.flags[meaning] = words.flag(nearby)
    if (column := view.first("fault_class")) is not None:
        view.flags = (iec_class_flags if view.is_iec else _classes)(
            draft, column, rows
        ) | view.flags
    column = view.first("related", "unrelated")
    if column is not None and draft.table.content(column):
        with_heads = sorted([*rows, *draft.rows.headings])
        view.flags["related"] = FlagWords(draft, view, column, "related", with_heads).flag()
    if "violates" in own and view.proof is None:
        _mention_dashes(draft, view, own["violates"].dashes())
    for column in view.having("safe_fraction", "dangerous_fraction"):
        is_worded = draft.content[column].is_text and draft.content.may_be_flags(column)
        if is_worded or column in view.learned:
            view.flags["safe"] = FlagWords(draft, view, column, "safe", rows).flag()


def _mention_dashes(draft: Draft, view: ViewDraft, rows: list[int]) -> None:
    table, column = draft.table, view.flags["violates"].column
    for flag in filter(None, [view.flags.get("related")]):
        rows = [r for r in rows if flag.says.get(table.raw(r, flag.column)) is Said.YES]
    if rows:
        label = table.labels[column]
        message = (
            f'"{label}" spells out its noes, but has "{table.raw(rows[0], column)}" in '
            f"{counted(len(rows), 'row')} ({listed(rows)}). That is taken as no. Write it out."
        )
        draft.notice(BLANK_FLAG, table.grid.source(rows[0], column), message, label, len(rows))


def _classes(draft: Draft, column: int, rows: list[int]) -> dict[str, Flag]:
    given = draft.own.classes
    classes: dict[RawValue, str | None] = {}
    for value in dict.fromkeys(draft.table.column(column, rows)):
        kind, word = draft.content.fault_class(value), word_in(value)
        if word in given:
            kind = _CLASSES[_AS_ISO.get(given[word], given[word])][0]
        elif value is not None and draft.table.is_nothing(value):
            kind = "safe"
        elif kind is None and value is not None and word not in draft.words["unassessed"]:
            row = next(row for row in rows if draft.table.raw(row, column) == value)
            options = [
                Option(label, {"classes": {word: own}}) for own, (_, label) in _CLASSES.items()
            ]
            text = f'What is the class "{as_text(value)}" in {draft.called(column)}?'
            raise Doubt(text, draft.table.grid.source(row, column), options)
        classes[value] = kind

    def flag(yes: tuple[str, ...], unsaid: tuple[str, ...] = (), blank: Said = Said.NO) -> Flag:
        return Flag(
            column,
            {
                value: blank
                if kind is None
                else Said.YES
                if kind in yes
                else Said.UNSAID
                if kind in unsaid
                else Said.NO
                for value, kind in classes.items()
            },
        )

    direct, multiple = ("direct", "direct_detected"), ("multi_point", "multi_point_detected")
    flags = {
        "violates": flag(direct, blank=Said.OPEN),
        "multi_point": flag(multiple, direct, Said.UNSAID),
        "all_covered": flag(("direct_detected",)),
        "all_revealed": flag(("multi_point_detected",)),
    }
    if "unrelated" in classes.values():
        flags["related"] = flag((*direct, *multiple, "safe"), blank=Said.YES)
    return flags


def _fault_types(draft: Draft, view: ViewDraft, column: int, rows: list[int]) -> Flag:
    """Flags in it answer its header, which may ask "Permanent?"."""
    says: dict[RawValue, Said] = {}
    asks_permanent = view.columns[column].concepts & {"permanent", "transient"} == {"permanent"}
    kinds = {"transient": True, "permanent": False, "yes": not asks_permanent, "no": asks_permanent}
    for value in dict.fromkeys(draft.table.column(column, rows)):
        text = "" if value is None or draft.table.is_nothing(value) else fold(as_text(value))
        words = (text, *text.split()[:1])
        is_transient = next(
            (own for kind, own in kinds.items() if any(w in draft.words[kind] for w in words)),
            None if text else False,
        )
        if is_transient is not None:
            says[value] = Said.YES if is_transient else Said.NO
    return Flag(column, says)
