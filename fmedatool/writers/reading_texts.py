"""How a sheet was read, in words, for the terminal and the report alike."""

from collections.abc import Iterable

from fmedatool.model.project import SheetReading


def passed_over(readings: Iterable[SheetReading]) -> dict[str, str]:
    """The sheets of a file that were not read as tables for the same reason, and that reason."""
    sheets: dict[tuple[str, str], list[str]] = {}
    for own in (reading for reading in readings if reading.kind is None):
        names = sheets.setdefault((own.source.file, "; ".join(own.remarks)), [])
        names += [f" [{own.source.sheet}]"] if own.source.sheet else []
    return {file + "".join(names): reason for (file, reason), names in sheets.items()}


def reasons(reading: SheetReading) -> list[str]:
    """One line for all the columns that were read, or left unused, for the same reason."""
    used: dict[str, list[str]] = {}
    unused: dict[str, list[str]] = {}
    for column in reading.columns:
        if not column.meaning:
            unused.setdefault(column.reason, []).append(f'{column.letter} "{column.header[:30]}"')
        elif column.reason:
            used.setdefault(column.reason, []).append(column.letter)
    lines = [f"{', '.join(letters)}: {reason}" for reason, letters in used.items()]
    return lines + [
        f"{', '.join(names)}: not used{f' ({reason})' if reason else ''}"
        for reason, names in unused.items()
    ]
