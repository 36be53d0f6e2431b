"""The FMEDA's rows as compact JSON, which `rows.js` unpacks.

Texts are given once, and by number after that. Rows that are worked out alike share a recipe, and
hold only their own numbers. Goals share the rows on which they agree.
"""

import json
import math
from collections.abc import Hashable, Sequence
from itertools import product

from fmedatool.analysis.contributors import contributions
from fmedatool.model import iec61508, iso26262
from fmedatool.model.formula import in_words
from fmedatool.model.modes import ModeTable
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.source import Source, column_letters
from fmedatool.writers.html.derivation import derivation

_SWITCHED = "what is left with the switches of fmeda.toml"
_UNSAFE_IN_A_SCRIPT = str.maketrans({"<": "\\u003c", ">": "\\u003e", "&": "\\u0026"})


class _Numbered(dict[str, int]):
    def __missing__(self, text: str) -> int:
        self[text] = number = len(self)
        return number


def row_data(goals: Sequence[Goal]) -> str:
    """Safe inside a script element."""
    packer = _Packer()
    views = []
    for number, goal in enumerate(goals, start=1):
        parts = ",".join(map(_number, contributions(goal, "PMHF")))
        head = f'{{"goal":{number},"name":{_json(goal.name)},"iso":{int(goal.is_iso)},'
        for rows, rest in (
            (goal.rows, f'"pmhf":[{parts}]'),
            (goal.transient_rows, '"transient":true'),
        ):
            if rows or rows is goal.rows:
                classes = f'"classes":[{",".join(map(_classes, rows))}],' if goal.integrity else ""
                views.append(f'{head}"rows":{packer.numbers(rows)},{classes}{rest}}}')
    return (
        f'{{"views":[{",".join(views)}],"rows":[{",".join(packer.lines)}],'
        f'"steps":{_json(_steps())},"recipes":{_json(packer.recipes)},"texts":{_json(list(packer.texts))}}}'
    )


def _classes(row: Row) -> str:
    """With the two shares that lead to them."""
    rates = row.iec_rates or {}
    shares = (row.trips.value, (row.safe_coverage or row.covered_share).value)
    return f"[{','.join(map(_number, (*map(rates.get, iec61508.CLASSES), *shares)))}]"


def _steps() -> list[dict[str, str]]:
    """The definitions, with a name in braces for each number. By whether a row has a safe
    fraction (1), and a share that violates directly (2)."""
    names = (
        "rate",
        "safe",
        "share",
        "coverage",
        "singlePoint",
        "latentCoverage",
        "dangerous",
        "trips",
        "detected",
    )
    of = {name: in_words(f"{{{name}}}") for name in names}
    variants = []
    for has_share, has_safe in product((False, True), repeat=2):
        dangerous = iso26262.dangerous(of["rate"], of["safe"] if has_safe else 0)
        share = of["share"] if has_share else 1
        steps = {
            "singlePoint": iso26262.single_point(dangerous, share, of["coverage"]),
            "latent": iso26262.latent(dangerous, of["singlePoint"], of["latentCoverage"]),
            **iec61508.classes(
                of["rate"], of["dangerous"], of["singlePoint"], of["trips"], of["detected"]
            ),
        }
        variants.append({key: str(own) for key, own in steps.items()})
    return variants


class _Packer:
    def __init__(self) -> None:
        self.texts, self.lines = _Numbered({"": 0}), _Numbered()
        self.recipes: list[dict[str, object]] = []
        self._recipe_of: dict[Hashable, int] = {}
        self._line_of: dict[Row, int] = {}

    def numbers(self, rows: Sequence[Row]) -> str:
        for row in rows:
            if row not in self._line_of:
                self._line_of[row] = self.lines[self._line(row)]
        return _json([self._line_of[row] for row in rows])

    def _line(self, row: Row) -> str:
        texts, mode = self.texts, row.mode
        source = mode.source if mode else row.source
        at = source.row or source.line or 0
        inputs: dict[Quantity, int] = {}
        numbers = (
            row.rate,
            row.safe_fraction,
            row.violating_share,
            row.covered_share,
            row.revealed_share,
        )
        formulas = tuple([derivation(own, inputs) for own in numbers])
        # A number that is one input is not given twice.
        values = [
            _number(own.value)
            for own, formula in zip(numbers, formulas, strict=True)
            if own and formula and " " in formula
        ]
        places = []
        for own in inputs:
            origin = own.unaliased().source if own.operator else own.source
            name = _SWITCHED if own.operator == "credit" else own.name
            values.append(_number(own.value))
            if origin:
                values.append(str((origin.row or origin.line or 0) - at))
            if name:
                values.append(str(texts[name]))
            places.append((origin and (origin.file, origin.sheet, origin.column), bool(name)))
        table = mode.table if mode else None
        flags = (row.violates, row.multi_point, row.is_switched_off, row.event is None)
        where = (table, source.file, source.sheet, source.column)
        key = (where, formulas, tuple(places), flags, row.fault_class)
        recipe = self._recipe_of.setdefault(key, len(self.recipes))
        if recipe == len(self.recipes):
            self.recipes.append(self._recipe(row, source, table, formulas, list(inputs)))
        return (
            f"[{recipe},{at},{texts[row.owner]},{texts[row.block]},{texts[row.failure_mode]},"
            f"{texts[', '.join(row.mechanisms)]},{texts[', '.join(row.latent_mechanisms)]},"
            f"{_number(row.single_point_fit)},{_number(row.latent_fit)}"
            f"{',' * bool(values)}{','.join(values)}]"
        )

    def _recipe(
        self,
        row: Row,
        source: Source,
        table: ModeTable | None,
        formulas: Sequence[str | None],
        inputs: Sequence[Quantity],
    ) -> dict[str, object]:
        def place(own: Source | None) -> list[int] | None:
            """What stands before the number of its row or line, and its column's header."""
            if own is None:
                return None
            start = str(Source(own.file, own.sheet))
            if own.column is None or own.row is None:
                return [self.texts[f"{start} line "], 0]
            is_ours = (own.file, own.sheet) == (source.file, source.sheet)
            header = table.headers.get(own.column, "") if table and is_ours else ""
            return [self.texts[f"{start} {column_letters(own.column)}"], self.texts[header]]

        def flag(meaning: str) -> list[int] | None:
            is_given = row.mode and row.event is None and meaning in row.mode.table.columns
            return place(row.mode.source_of(meaning)) if row.mode and is_given else None

        return {
            "place": place(source),
            "kind": row.fault_class,
            "formulas": formulas,
            "inputs": [
                [place(own.unaliased().source), int(bool(own.name) or own.operator == "credit")]
                for own in inputs
            ],
            "violates": [int(row.violates), flag("violates")],
            "multi": [int(row.multi_point), flag("multi_point")],
            "tree": int(row.event is not None),
            "off": int(row.is_switched_off),
        }


def _number(value: float | None) -> str:
    return "null" if value is None or not math.isfinite(value) else f"{value:.7g}"


def _json(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text.translate(_UNSAFE_IN_A_SCRIPT)
