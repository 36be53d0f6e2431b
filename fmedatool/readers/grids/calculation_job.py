"""Hand a workbook's cells to the calculator, and wait for it no longer than a limit."""

import marshal
import subprocess
import sys
import time
from collections.abc import Callable, Collection, Container, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from fmedatool.model import limits
from fmedatool.model.cell_formulas import Call, Cell, Reference, Shape, Term, Verbatim
from fmedatool.model.source import column_letters
from fmedatool.readers.grids.formula_syntax import PRECEDENCE
from fmedatool.readers.grids.grid import Grid, RawValue, Unreadable, error_value

_RANGES_OF: dict[str, Container[int]] = {
    **dict.fromkeys(("SUMIF", "AVERAGEIF", "COUNTIF", "COUNTIFS"), range(0, 255, 2)),
    **dict.fromkeys(("SUMIFS", "AVERAGEIFS", "MINIFS", "MAXIFS"), (0, *range(1, 255, 2))),
    **dict.fromkeys(("MATCH", "VLOOKUP", "HLOOKUP"), (1,)),
    "INDEX": (0,),
    "XLOOKUP": (1, 2),
    "LOOKUP": (1, 2),
}
"""The arguments that the calculator wants as ranges, even of one cell."""


class GivenUpError(Exception):
    """With the reason, as the end of a sentence."""


class Calculator:
    def __init__(self, grids: Sequence[Grid], formulas: Mapping[Cell, Shape]) -> None:
        self._grids = grids
        self._formulas = formulas
        self._places = {grid.name: place for place, grid in enumerate(grids)}
        self._texts: dict[Shape, Callable[[int], str]] = {}
        self._seconds = limits.SECONDS_TO_RECALCULATE * (1 + len(formulas) / 100_000)
        self._deadline = time.monotonic() + self._seconds
        self.unknown_functions: set[str] = set()

    def whole(self, cells: Collection[Cell]) -> dict[Cell, RawValue]:
        """These formulas from each other. All other cells keep their stored values."""
        return self._run(cells, cells, 0)

    def each_alone(self, cells: Collection[Cell]) -> dict[Cell, RawValue]:
        """Each of these formulas from the stored values of the cells that it uses."""
        return self._run(cells, (), len(self._grids))

    def _run(
        self, cells: Collection[Cell], replaced: Collection[Cell], first_sheet: int
    ) -> dict[Cell, RawValue]:
        values, formulas = self._stored(replaced)
        wanted = [(self._places[s] + first_sheet, row, column + 1) for s, row, column in cells]
        for cell, place in zip(cells, wanted, strict=True):
            shape = self._formulas[cell]
            spill = shape.spill
            if spill is None or cell == spill.corner:
                size = spill and (spill.right - spill.left + 1, spill.bottom - spill.top + 1)
                formulas.append((*place, self._text(shape)(cell.row), size))
        job = {
            "sheets": len(self._grids) + first_sheet,
            "values": values,
            "formulas": formulas,
            "wanted": wanted,
            "functions": sorted({name for shape in self._texts for name in shape.functions}),
        }
        # -P keeps the modules beside the program from hiding those of Python.
        command = [sys.executable, "-P", str(Path(__file__).with_name("calculator.py"))]
        try:
            left = max(1.0, self._deadline - time.monotonic())
            done = subprocess.run(
                command, input=marshal.dumps(job), capture_output=True, timeout=left, check=True
            )
            answer = marshal.loads(done.stdout)
        except subprocess.TimeoutExpired:
            raise GivenUpError(f"it takes more than {self._seconds:.0f} seconds") from None
        except (subprocess.CalledProcessError, OSError, EOFError, ValueError):
            raise GivenUpError("the calculation failed") from None
        self.unknown_functions.update(answer["unknown"])
        computed = (error_value(v[0]) if isinstance(v, tuple) else v for v in answer["values"])
        return dict(zip(cells, computed, strict=True))

    def _stored(
        self, replaced: Collection[Cell]
    ) -> tuple[list[tuple[object, ...]], list[tuple[object, ...]]]:
        """The values, and the formulas that stand for error values."""
        values: list[tuple[object, ...]] = []
        errors: list[tuple[object, ...]] = []
        for place, grid in enumerate(self._grids):
            name, padded = grid.name, grid.padded
            for row, line in grid.rows.items():
                for column, value in enumerate(line):
                    if value is None or (name, row, column) in replaced or (row, column) in padded:
                        continue
                    if not isinstance(value, Unreadable):
                        values.append((place, row, column + 1, value))
                    else:
                        text = "=NA()" if value.shown == "#N/A" else "=#REF!"
                        errors.append((place, row, column + 1, text, None))
            empty = [
                (row, column)
                for row, own in grid.formulas.items()
                for column in own
                if grid.value(row, column) is None
            ]
            values += [
                (place, row, column + 1, text)
                for (row, column), text in (dict.fromkeys(empty, "") | padded).items()
                if (name, row, column) not in replaced
            ]
        return values, errors

    def _text(self, shape: Shape) -> Callable[[int], str]:
        if shape not in self._texts:
            distances: list[int] = []
            pattern = f"={self._written(shape.term, distances)}"
            self._texts[shape] = lambda row: pattern % tuple([row + own for own in distances])
        return self._texts[shape]

    def _written(self, term: Term, distances: list[int], lowest: int = 0) -> str:
        """With %d for each row that moves."""
        if isinstance(term, Reference):
            return self._reference(term, distances)
        if isinstance(term, str):
            return '"{}"'.format(term.replace('"', '""').replace("%", "%%"))
        if isinstance(term, Verbatim):
            return term.text.replace("%", "%%")
        if not isinstance(term, Call):
            return "" if term is None else repr(term).upper()
        if rank := PRECEDENCE.get(term.name):
            sides = enumerate(term.arguments)
            text = term.name.join(self._written(own, distances, rank + n) for n, own in sides)
            return f"({text})" if rank < lowest else text
        ranges = _RANGES_OF.get(term.name, ())
        inside = ",".join(
            self._reference(own, distances, is_range=True)
            if place in ranges and isinstance(own, Reference)
            else self._written(own, distances)
            for place, own in enumerate(term.arguments)
        )
        return {"neg": f"(-({inside}))", "%": f"(({inside})/100)"}.get(
            term.name, f"{term.name}({inside})"
        )

    def _reference(self, own: Reference, distances: list[int], *, is_range: bool = False) -> str:
        """Only what moves is left without "$", so that the calculator shares a column's formula."""
        place = self._places[own.sheet]
        corners = [(own.left, own.top, own.is_top_anchored)]
        if is_range or own.left != own.right or not own.is_one_row:
            # A whole column of a million cells would be walked to its end.
            is_whole = own.is_anchored and own.bottom == limits.ROWS
            bottom = self._last_row if is_whole else own.bottom
            corners.append(
                (own.right, max(bottom, own.top) if is_whole else bottom, own.is_bottom_anchored)
            )
        distances += [row for _, row, is_anchored in corners if not is_anchored]
        return f"S_{place}!" + ":".join(
            f"${column_letters(column)}" + (f"${row}" if is_anchored else "%d")
            for column, row, is_anchored in corners
        )

    @cached_property
    def _last_row(self) -> int:
        return 1 + max((row for g in self._grids for row in (*g.rows, *g.formulas)), default=0)
