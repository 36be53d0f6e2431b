"""What a mechanism list says in words. No cell of these columns can stop a run."""

from fmedatool.model.names import fold, tidy
from fmedatool.model.phrases import any_of
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.sheets.cells import Cells

_IN_WORDS = ("description", "rationale", "evidence")


class MechanismTexts:
    def __init__(self, cells: Cells) -> None:
        self._table = cells.table
        self._words = cells.table.reading.settings.rules.words
        taken = {index for meaning, index in cells.columns.items() if meaning not in _IN_WORDS}
        free = [
            column
            for column in cells.table.header.columns
            if column.index not in taken and not self._says(column, "bookkeeping")
        ]
        self._rationales = sorted(
            filter(self._is_rationale, free), key=lambda column: column.meaning == "evidence"
        )
        self._descriptions = [
            column
            for column in free
            if column not in self._rationales
            and (column.meaning == "description" or self._says(column, "description_labels"))
        ]

    def description(self, row: int) -> str:
        return self._joined(row, self._descriptions)

    def rationale(self, row: int) -> str:
        return self._joined(row, self._rationales)

    def _is_rationale(self, column: Column) -> bool:
        return column.meaning in ("rationale", "evidence") or self._says(column, "rationale_labels")

    def _says(self, column: Column, words: str) -> bool:
        return bool(any_of(self._words[words]).search(fold(column.own_label or column.label)))

    def _joined(self, row: int, columns: list[Column]) -> str:
        """Each text after the first has its column's header."""
        labels: dict[str, str] = {}
        for column in columns:
            value = self._table.raw(row, column.index)
            if not isinstance(value, str) or self._table.is_nothing(value):
                continue
            if not any(fold(value) in self._words[flag] for flag in ("yes", "no")):
                labels.setdefault(tidy(value), tidy(column.own_label or column.label))
        texts = [f"{labels[text]}: {text}" if place else text for place, text in enumerate(labels)]
        return "; ".join([*(text.rstrip(".;") for text in texts[:-1]), *texts[-1:]])
