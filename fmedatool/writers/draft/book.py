"""Write a draft. It is the user's input, and so lacks the mark of a generated workbook."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from fmedatool.analysis.draft_figures import DraftFigures
from fmedatool.model import draft as d
from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.modes import CellValue
from fmedatool.model.settings import Settings
from fmedatool.writers.draft import guidance, summary
from fmedatool.writers.draft.columns import columns_of, own_headers
from fmedatool.writers.draft.formulas import (
    fmeda_formulas,
    is_awkward,
    library_formulas,
    outline,
    sums_every_part,
)
from fmedatool.writers.draft.places import Place, relocated
from fmedatool.writers.workbook.sheet import Book, Content, Live, Sheet, Typed, open_book
from fmedatool.writers.workbook.table_sheet import TableSheet

_ORDER = (d.LIBRARY, d.MODES, d.PROFILE, d.MECHANISMS, d.CHANGES, d.LEFT_OUT, d.NOTES, d.TYPES)
_ALWAYS_OURS = frozenset({d.STATE, d.IN_USE, *d.RESULTS})
_BLANK_LINES = {d.PROFILE: 8, d.MECHANISMS: 12}
_INPUTS: dict[str, Collection[str]] = {
    d.FMEDA: {*d.FLAGS, *d.CLAIMS, d.TYPE, d.MECHANISM, d.LATENT_MECHANISM}
    | {d.RATIONALE, d.BASIC_EVENT},
    d.LIBRARY: {d.RATE, d.RATE_SOURCE, d.BASIS, *d.CONSTANTS},
    d.MODES: {d.MODE, d.SHARE},
    d.PROFILE: d.KNOWN_BY[d.PROFILE],
    d.MECHANISMS: own_headers(d.MECHANISMS),
}


def forget_own_formulas(draft: PartDraft, settings: Settings) -> None:
    """Leaves, of an earlier draft, what its user typed: also over one of our formulas."""
    at = {kind: Place(Tab(kind), columns_of(kind, Tab(kind))) for kind in (d.FMEDA, *_ORDER)}
    variants = [
        library_formulas(at[d.LIBRARY], at[d.PROFILE], at[d.FMEDA]),
        *(fmeda_formulas(at[d.FMEDA], at[d.LIBRARY], at[d.MODES], exact=e) for e in (False, True)),
    ]
    ours = {(header, outline(text)) for own in variants for header, text in own.items()}
    computed = {header for header, _ in ours}
    for tab in (*draft.analyses, draft.tab(d.LIBRARY)):
        for line in tab.lines:
            for header in computed & (line.cells.keys() | line.formulas.keys()):
                if (
                    header in _ALWAYS_OURS
                    or (header, outline(line.formulas.get(header, ""))) in ours
                ):
                    line.cells.pop(header, None)
                    line.formulas.pop(header, None)
    targets = {outline(summary.target_formula(own, "B1", settings)) for own in d.TARGETS}
    for label in summary.NOTES.keys() - summary.INPUTS:
        line = draft.setting(label)
        if label not in d.TARGETS.values() or outline(line.formulas.get(d.VALUE, "")) in targets:
            line.set(d.VALUE, None)


def write_draft(path: Path, draft: PartDraft, title: str, settings: Settings) -> None:
    summary.arrange(draft, settings)
    if not (profile := draft.tab(d.PROFILE)).lines:
        profile.lines = [Line({d.NOTE: note}) for note in guidance.PROFILE_NOTES]
    for kind, count in _BLANK_LINES.items():
        lines = draft.tab(kind).lines
        lines += [Line({}) for _ in range(max(2, count - len(lines)))]
    with open_book(path, title, is_draft=False) as book:
        _DraftWriter(book, draft, settings).write()


class _DraftWriter:
    def __init__(self, book: Book, draft: PartDraft, settings: Settings) -> None:
        self._book, self._draft, self._settings = book, draft, settings
        self._figures = DraftFigures(draft)
        self._looks: dict[int, Any] = {}
        self._tabs = [
            (d.SUMMARY, draft.tab(d.SUMMARY)),
            *((d.FMEDA, own) for own in draft.analyses),
        ]
        self._tabs += [(kind, draft.tab(kind)) for kind in _ORDER if draft.tab(kind).lines]
        # A sheet that formulas already refer to keeps its name, and a new one of ours gives way.
        taken = {tab.name.casefold() for tab in draft.added}
        for _, tab in self._tabs:
            tab.name += " (draft)" * (tab.name.casefold() in taken)
        self._all = [Place(tab, columns_of(kind, tab)) for kind, tab in self._tabs]
        pairs = list(zip(self._tabs, self._all, strict=True))
        self._at = {kind: place for (kind, _), place in reversed(pairs)}
        named = (own for tab in (draft.tab(d.MODES), *draft.analyses) for own in tab.lines)
        names = {line.text(own) for line in named for own in (d.TYPE, d.MODE, d.DESIGNATOR)}
        self._exact = any(map(is_awkward, names))

    def write(self) -> None:
        rows = {
            place: self._row_values(place) for place in self._all[1 : 1 + len(self._draft.analyses)]
        }
        for (kind, tab), place in zip(self._tabs, self._all, strict=True):
            sheet = self._book.add_sheet(tab.name)
            naming = range(4 if kind == d.FMEDA else 1)
            table = TableSheet(sheet, place.columns, naming=naming, intro=tab.title)
            if kind == d.SUMMARY:
                self._write_summary(table, list(rows[self._at[d.FMEDA]].values()))
            elif kind == d.FMEDA:
                library, modes = self._at[d.LIBRARY], self._at[d.MODES]
                formulas = fmeda_formulas(place, library, modes, exact=self._exact)
                self._write_lines(kind, table, tab, formulas, rows[place])
            elif kind == d.LIBRARY:
                formulas = library_formulas(place, self._at[d.PROFILE], self._at[d.FMEDA])
                self._write_lines(kind, table, tab, formulas, self._library_values())
            else:
                self._write_lines(kind, table, tab, {}, {})
            guidance.guide(kind, sheet, place, self._at, self._settings)
        for tab in self._draft.added:
            self._write_added(self._book.add_sheet(tab.name), tab)
        for name, formula in self._draft.names.items():
            self._book.workbook.define_name(name, f"={relocated(formula, '', self._all)}")

    def _row_values(self, fmeda: Place) -> dict[Line, Mapping[str, CellValue]]:
        values = {}
        for part in d.parts_of(fmeda.tab).values():
            misfits = self._figures.misfits(part)
            for line in part:
                is_summed = sums_every_part(fmeda) or line.key(d.TYPE) != line.key(d.DRAFTED_TYPE)
                is_misfit = line in misfits and (is_summed or self._figures.share(line) is None)
                values[line] = self._figures.of_row(line, fits=not is_misfit)
        return values

    def _library_values(self) -> dict[Line, Mapping[str, CellValue]]:
        used = {line.key(d.TYPE) for line in self._draft.analyses[0].lines}
        return {
            line: {
                d.IN_USE: d.YES if line.key(d.TYPE) in used else d.NO,
                d.FACTOR: self._figures.factor(line),
                d.RATE_IN_USE: self._figures.rate_in_use(line),
            }
            for line in self._draft.tab(d.LIBRARY).lines
            if line.has(d.TYPE)
        }

    def _write_lines(
        self,
        kind: str,
        table: TableSheet,
        tab: Tab,
        formulas: Mapping[str, str],
        values: Mapping[Line, Mapping[str, CellValue]],
    ) -> None:
        inputs = [header for header in table.letter if header in _INPUTS.get(kind, ())]
        own = set(own_headers(kind))
        for line in tab.lines:
            row, cells = table.next_row, dict[str, Content](line.cells)
            cells |= {header: Typed(line.cells.get(header)) for header in inputs}
            for header, formula in formulas.items() if line in values else ():
                is_typed = line.has(header) or header in line.formulas
                live = Live(formula.replace("{r}", str(row)), values[line][header])
                cells[header] = Typed(line.cells.get(header)) if is_typed else live
            table.add(cells)
            self._write_kept(table.sheet, row, tab, line, list(table.letter), own)
        table.end_table()

    def _write_summary(self, table: TableSheet, rows: Sequence[Mapping[str, CellValue]]) -> None:
        tab = self._draft.tab(d.SUMMARY)
        live = summary.summary_cells(self._draft, self._at, rows, self._settings)
        for line in tab.lines:
            label, row = line.text(d.LABEL), table.add(dict(line.cells))
            if label in summary.NOTES:
                is_typed = label not in live or line.has(d.VALUE)
                value = Typed(line.cells.get(d.VALUE)) if is_typed else live[label]
                table.sheet.put(row, 1, value, summary.STYLES.get(label, "text right"))
            own = own_headers(d.SUMMARY) if label in summary.NOTES else ()
            self._write_kept(table.sheet, row, tab, line, list(table.letter), own)

    def _write_added(self, sheet: Sheet, tab: Tab) -> None:
        for column, width in tab.widths.items():
            sheet.worksheet.set_column(column, column, width)
        for line in tab.lines:
            for header in line.cells:
                sheet.write(line.row or 1, tab.columns[header], line.cells[header], None)
            self._write_kept(sheet, line.row or 1, tab, line, tab.columns, ())
        # Merging writes blanks to later rows, which would close the rows above for good.
        for span in tab.merged:
            sheet.worksheet.merge.append(guidance.corners(span))
        if tab.is_hidden:
            sheet.worksheet.hide()

    def _write_kept(
        self,
        sheet: Sheet,
        row: int,
        tab: Tab,
        line: Line,
        columns: Sequence[str] | Mapping[str, int],
        own: Collection[str],
    ) -> None:
        """The user's formulas and comments, and the look of the cells that are not ours."""
        for header in {**line.formulas, **line.comments, **line.looks}:
            column = columns[header] if isinstance(columns, Mapping) else columns.index(header)
            content: Content = line.cells.get(header)
            if header in line.formulas:
                # With other rows, a value that was stored may no longer be the formula's.
                is_stale = header not in own and self._draft.tab(d.CHANGES).lines
                stored = None if is_stale else line.cells.get(header)
                formula = relocated(line.formulas[header], tab.name, self._all)
                content = Live(formula, "" if stored is None else stored)
            if header in line.formulas or header not in own:
                sheet.write(row, column, content, self._look(line.looks.get(header)))
            if header in line.comments:
                sheet.worksheet.write_comment(row - 1, column, line.comments[header])

    def _look(self, look: Mapping[str, Any] | None) -> Any:
        if look and id(look) not in self._looks:
            self._looks[id(look)] = self._book.workbook.add_format(dict(look))
        return self._looks[id(look)] if look else None
