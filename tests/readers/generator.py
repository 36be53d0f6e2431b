"""FMEDAs with known figures, laid out as different engineers would. No fmedatool code is used.

`generate(seed, live=...)` gives a `Project`, which may be changed before `files()` writes it. A
seed has the same analysis and layout with live formulas as with values only.

Every figure, also the stored value of a formula, comes from the row model in `row_results`:

    dangerous = rate × (1 − safe fraction)
    single-point and residual = dangerous × V × (1 − coverage)
    latent = (dangerous − single-point and residual) × (1 − latent coverage), if multi-point
"""

import csv
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import groupby
from random import Random
from typing import NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from tests.readers import wordings
from tests.readers.wordings import HEADERS, nonsense

GOAL = "SG1"
# The columns of each band, in their usual order.
GROUPS = [
    ["number", "part", "package", "qualified", "load", "part_rate", "quantity", "part_total", "related"],
    ["mode", "severity", "distribution", "rate", "counted", "safe_fraction", "dangerous_fraction", "safe", "dangerous"],
    ["violates", "pvsg", "mechanism", "ceiling", "coverage", "covered", "single", "spf", "residual"],
    ["multi_point", "multi", "latent_mechanism", "latent_coverage", "detected", "latent"],
    ["reviewed", "progress", "comment"],
]  # fmt: skip
INTERMEDIATES = {"counted", "safe", "dangerous", "covered", "multi", "detected"}
RESULTS = {"single", "spf", "residual", "latent"}
RATES = {"part_rate", "part_total", "rate"} | INTERMEDIATES | RESULTS
FLAGS = {"related", "violates", "multi_point", "qualified", "reviewed"}
SHARES = {
    "distribution", "safe_fraction", "dangerous_fraction", "pvsg", "coverage", "latent_coverage",
    "ceiling", "load", "progress",
}  # fmt: skip
SCALES = ["fraction", "percent", "percent", "hundred", "text"]
SHORT = {
    "violates": "flag", "multi_point": "flag", "mechanism": "mechanism",
    "latent_mechanism": "mechanism", "coverage": "coverage", "latent_coverage": "coverage",
}  # fmt: skip


# The analysis.


@dataclass
class Mode:
    name: str
    share: float
    safe_fraction: float = 0
    violates: float = 0
    """0 or 1, or F_PVSG."""
    mechanism: str | None = None
    coverage: float = 0
    multi_point: bool = False
    """The flag. `Style.multi_rule` says what makes a mode multi-point."""
    latent_mechanism: str | None = None
    latent_coverage: float = 0
    blanks: set[str] = field(default_factory=set)
    """Flags that the sheet leaves blank. The known figures do not change."""


@dataclass
class Part:
    name: str
    rate: float
    modes: list[Mode]
    quantity: int = 1
    related: bool = True
    above: dict | None = None
    """A row before the part that is no mode: values by the key of their column."""
    below: dict | None = None

    @property
    def fit(self):
        return self.rate * self.quantity


class Figures(NamedTuple):
    total_fit: float
    single_point_fit: float
    latent_fit: float

    @property
    def spfm(self):
        return 1 - self.single_point_fit / self.total_fit

    @property
    def lfm(self):
        return 1 - self.latent_fit / (self.total_fit - self.single_point_fit)


def row_results(part, mode, multi_rule, blank_is=None):
    """A row's FIT by column, and which conditions hold for it.

    With `blank_is`, they are those of formulas that read a blank flag as it says.
    """

    def flag(key, value):
        return blank_is(key) if blank_is and key in mode.blanks else value

    related, violates = flag("related", part.related), flag("violates", mode.violates)
    is_multi = {
        "flag": flag("multi_point", mode.multi_point),
        "flag or covered": flag("multi_point", mode.multi_point) or violates,
        "covered or tested": violates or mode.latent_coverage,
        "all": True,
        "covered": violates,
    }[multi_rule]
    rate = part.fit * mode.share
    counted = rate if related else 0
    dangerous = counted * (1 - mode.safe_fraction)
    single = dangerous * violates * (1 - mode.coverage)
    multi = dangerous - single if is_multi else 0
    return {
        "rate": rate,
        "counted": counted,
        "safe": counted * mode.safe_fraction,
        "dangerous": dangerous,
        "covered": dangerous * violates * mode.coverage,
        "single": single,
        "spf": 0 if mode.coverage else single,
        "residual": single if mode.coverage else 0,
        "multi": multi,
        "detected": multi * mode.latent_coverage,
        "latent": multi * (1 - mode.latent_coverage),
        "holds": {
            "related": related,
            "violates": violates,
            "covered": mode.coverage,
            "uncovered": not mode.coverage,
            "multi": is_multi,
        },
    }


# The layout.


@dataclass
class Column:
    key: str
    header: str
    group: int
    scale: str | None = None
    """Of a share: one of SCALES."""
    words: tuple | None = None
    """Of a flag: yes and no."""
    nothing: object = None
    """What stands for a share or a result of zero."""
    per_part: bool = False
    draw: Callable[[Random, Mode], object] | None = None
    """Gives a decoy's values."""


@dataclass
class Style:
    live: bool
    extension: str
    separator: str
    digits: int | None
    """To which computed values are rounded."""
    language: int
    garbled: str
    """Which headers are nonsense: "none", "some" or "all"."""
    part_cells: str
    """One of "repeated", "blank" and "merged"."""
    multi_rule: str
    """A key of the table in `row_results`."""
    per_hour: bool
    tests_for_no: bool
    """Whether formulas compare a flag with its "no", so that a blank is a yes."""
    totals: bool
    metrics: str | None
    """Where the sums and metrics stand: "above" or "below"."""
    bands: list[str] | None = None
    title: list[list] = field(default_factory=list)
    footnote: str | None = None
    margin: int = 0


@dataclass
class Sheet:
    name: str
    parts: list[Part]
    counts: bool = True
    """False for an old revision."""


@dataclass
class Project:
    seed: int
    style: Style
    columns: list[Column]
    sheets: list[Sheet]
    asil: str
    goal_in: str
    """One of "title", "fields" and "settings"."""

    def column(self, key):
        return next((column for column in self.columns if column.key == key), None)

    @property
    def parts(self):
        return [part for sheet in self.sheets if sheet.counts for part in sheet.parts]

    @property
    def figures(self):
        rule = self.style.multi_rule
        rows = [row_results(part, mode, rule) for part in self.parts for mode in part.modes]
        return Figures(*(sum(row[key] for row in rows) for key in ("counted", "single", "latent")))

    @property
    def tolerance(self):
        """A reader may use the rounded rates of the modes, or work them out again."""
        return 6 * 10.0**-self.style.digits if self.style.digits else 1e-6

    def describe(self):
        style = self.style
        content = "formulas" if style.live else f"{style.digits or 'all'} digits"
        return (
            f"{style.extension}, {content}, {style.garbled} headers garbled, part cells "
            f"{style.part_cells}, multi-point: {style.multi_rule}; "
            + " ".join(column.key for column in self.columns)
        )

    def files(self):
        pages = {sheet.name: _Page(self, sheet) for sheet in self.sheets}
        if self.style.extension == "csv":
            files = {f"{name}.csv": _csv(page, self.style) for name, page in pages.items()}
        else:
            files = {"analysis.xlsx": _xlsx(pages)}
        if self.goal_in == "settings":
            files["fmeda.toml"] = f'[goals.{GOAL}]\nasil = "{self.asil}"\n'.encode()
        return files


# Drawing a project.


def generate(seed, *, live):
    rng = Random(seed)
    keys, multi_rule = _draw_keys(rng)
    style = _draw_style(rng, live, multi_rule)
    columns = _draw_columns(rng, keys, style)
    rows = rng.choice([rng.randint(6, 12), rng.randint(13, 30), rng.randint(31, 60)])
    parts = draw_parts(rng, rows, keys, multi_rule)
    name = rng.choice(["FMEDA", "FMEDA", "Analysis", "Sheet1", "HW metrics", "Tabelle1"])
    goal_in = rng.choice(["title", "fields", "settings"])
    return Project(seed, style, columns, [Sheet(name, parts)], rng.choice("BCD"), goal_in)


def _draw_keys(rng):
    def some(chance, *keys):
        return {key for key in keys if rng.random() < chance}

    keys = {"part", "mode", "coverage"} | some(0.85, "mechanism") | some(0.55, "related")
    of_parts = {"part_rate", "distribution"}
    keys |= rng.choice([of_parts, {"rate"}, of_parts | {"rate"}, of_parts | {"rate"}])
    if "part_rate" in keys and rng.random() < 0.4:
        keys |= {"quantity"} | some(0.3, "part_total")
    keys |= rng.choice([{"single"}, {"single"}, {"spf", "residual"}])

    fraction = rng.choice(["safe_fraction", "safe_fraction", "dangerous_fraction"])
    direct = rng.choices(["violates", "pvsg", None], [75, 15, 10])[0]
    if direct == "violates":
        keys |= {direct} | some(0.35, fraction)
        rules = {"flag": 60, "flag or covered": 15, "covered or tested": 20, "covered": 5}
        multi_rule = rng.choices(list(rules), list(rules.values()))[0]
    else:
        keys |= {fraction, direct} - {None}
        multi_rule = "all"

    if multi_rule != "covered":
        keys |= {"latent_coverage", "latent"} | some(0.7, "latent_mechanism")
        keys |= some(0.25, "multi", "detected")
    if multi_rule.startswith("flag"):
        keys.add("multi_point")
    if fraction in keys:
        keys |= some(0.4, "dangerous", "safe")
    if "related" in keys:
        keys |= some(0.2, "counted")
    return keys | some(0.2, "covered") | some(0.25, *DECOYS), multi_rule


def _draw_style(rng, live, multi_rule):
    extension, digits = rng.choice(["xlsx", "csv"]), rng.choice([None, None, None, 3, 4])
    style = Style(
        live=live,
        extension="xlsx" if live else extension,
        separator=rng.choice(",,;\t"),
        digits=None if live else digits,
        language=rng.choices(range(wordings.LANGUAGES), [3, 3, 2, 1, 1, 1])[0],
        garbled=rng.choice(["none", "some", "all"]),
        part_cells=rng.choice(["repeated", "blank", "merged"]),
        multi_rule=multi_rule,
        per_hour=rng.random() < 0.2,
        tests_for_no=rng.random() < 0.3,
        totals=rng.random() < 0.5,
        metrics=rng.choice([None, None, "above", "below", "below"]),
        margin=rng.choice([0, 0, 0, 1]),
    )
    lines = [
        [f"FMEDA: {rng.choice(wordings.PRODUCTS)}"],
        ["Document", f"HW-{rng.randint(100, 999)}", None, "Revision", rng.choice("ABC")],
        ["Author", "Hardware team"],
    ]
    style.title = lines[: rng.randint(0, 3)]
    return style


DECOYS = {
    "number": lambda rng, mode: None,  # Counted where the rows are laid out.
    "package": lambda rng, mode: rng.choice(wordings.PACKAGES),
    "qualified": lambda rng, mode: rng.random() < 0.7,
    "load": lambda rng, mode: rng.randint(2, 18) / 20,
    "severity": lambda rng, mode: rng.randint(7, 10) if mode.violates else rng.randint(1, 7),
    "ceiling": lambda rng, mode: mode.coverage and max(mode.coverage, rng.choice([0.9, 0.99, 0.999])),
    "reviewed": lambda rng, mode: rng.random() < 0.6,
    "progress": lambda rng, mode: rng.choice([0.25, 0.5, 0.6, 0.9, 0.99, 1]),
    "comment": lambda rng, mode: rng.choice(wordings.COMMENTS) if rng.random() < 0.3 else None,
}  # fmt: skip


def _draw_flag_words(rng):
    made_up = nonsense(rng).lower(), nonsense(rng).lower() + "n"
    return rng.choice([*wordings.FLAG_WORDS, made_up])


def _draw_columns(rng, keys, style):
    def worded(key):
        is_garbled = rng.random() < {"none": 0, "some": 0.35, "all": 1}[style.garbled]
        return nonsense(rng) if is_garbled else HEADERS[key][style.language]

    order = rng.choice(["usual", "usual", "within bands", "any"])
    if order != "any" and rng.random() < 0.5:
        style.bands = [worded(f"band {group}") for group in range(len(GROUPS))]
    is_short = style.bands and rng.random() < 0.5
    unit = rng.choice([" [1/h]", " (per hour)", ""] if style.per_hour else [" [FIT]", " (FIT)", ""])
    if style.per_hour and not unit:
        style.footnote = "All failure rates are per hour."
    usual_words, usual_scale = _draw_flag_words(rng), rng.choice(SCALES)

    columns = []
    for group, members in enumerate(GROUPS):
        for key in (key for key in members if key in keys):
            wording = f"short {SHORT[key]}" if is_short and key in SHORT else key
            column = Column(key, worded(wording), group, draw=DECOYS.get(key))
            column.per_part = group == 0 and key != "number"
            if key in FLAGS:
                column.words = usual_words if rng.random() < 0.75 else _draw_flag_words(rng)
            if key == "related":
                column.per_part = "part_rate" in keys
                if column.words[1] is not None and rng.random() < 0.12:
                    column.header, column.words = worded("unrelated"), column.words[::-1]
            if key in SHARES:
                column.scale = usual_scale if rng.random() < 0.5 else rng.choice(SCALES)
                column.nothing = rng.choice([None, None, 0, "-"]) if "coverage" in key else 0
                column.header += " (%)" if column.scale == "hundred" and rng.random() < 0.6 else ""
            if key in RATES:
                column.header += unit
                column.nothing = rng.choice([0, 0, 0, "-", None]) if key in RESULTS else 0
            columns.append(column)
    if order != "usual":
        rng.shuffle(columns)
    if order == "within bands":
        columns.sort(key=lambda column: column.group)
    return columns


def draw_parts(rng, rows, keys, multi_rule, first=1):
    """Parts with so many modes in all, in which every column makes a difference."""
    while True:
        parts, left = [], rows
        while left:
            parts.append(_draw_part(rng, first + len(parts), left, keys, multi_rule))
            left -= len(parts[-1].modes)
        modes = [mode for part in parts if part.related for mode in part.modes]
        covered = [mode for mode in modes if mode.coverage]
        needs = {
            "coverage": len({mode.coverage for mode in covered}) > 1,
            "violates": any(not mode.violates for mode in modes),
            "multi_point": len({mode.multi_point for mode in modes}) > 1,
            "latent_coverage": any(0 < mode.latent_coverage < 1 for mode in modes),
            "related": any(not part.related for part in parts),
            "quantity": any(part.related and part.quantity > 1 for part in parts),
        }
        if all(is_met for key, is_met in needs.items() if key in keys):
            return parts


def _draw_part(rng, number, most_modes, keys, multi_rule):
    prefix, low, high, names = rng.choice(wordings.PARTS)
    count = min(most_modes, rng.choice([1, 2, 2, 3, 3, 4, 5]), len(names))
    cuts = [0, *sorted(rng.sample(range(5, 100, rng.choice([1, 5, 5])), count - 1)), 100]
    modes = [
        _draw_mode(rng, Mode(name, (end - start) / 100), keys, multi_rule)
        for name, start, end in zip(names, cuts, cuts[1:], strict=False)
    ]
    part = Part(f"{prefix}{number}", float(f"{rng.uniform(low, high):.{rng.choice('23')}g}"), modes)
    if "quantity" in keys:
        part.quantity = rng.choice([1, 1, 1, 2, 2, 3, 4, 6, 12])
    if "related" in keys and rng.random() < 0.2:
        part.related = False
        if rng.random() < 0.6:  # Or else it was analysed before it was switched off.
            part.modes = [Mode(mode.name, mode.share) for mode in modes]
    return part


def _draw_mode(rng, mode, keys, multi_rule):
    if keys & {"safe_fraction", "dangerous_fraction"}:
        mode.safe_fraction = rng.choice([0, 0, 0.1, 0.2, 0.25, 0.5, 0.5, 0.7, 0.9])
    if "pvsg" in keys:
        mode.violates = rng.choice([0, 0.2, 0.5, 0.75, 1, 1])
    else:
        mode.violates = int("violates" not in keys or rng.random() < 0.6)
    if mode.violates and rng.random() < 0.8:
        cover(rng, mode, rng.choice([0.6, 0.8, 0.9, 0.9, 0.95, 0.97, 0.99, 0.99, 0.999]))
    is_indirect = not mode.violates and rng.random() < 0.5
    mode.multi_point = is_indirect or (multi_rule == "flag" and mode.coverage > 0)
    if multi_rule != "covered" and (is_indirect or mode.coverage) and rng.random() < 0.8:
        cover_latent(rng, mode, rng.choice([0.6, 0.6, 0.8, 0.9, 0.9, 0.99, 1]))
    return mode


def cover(rng, mode, coverage):
    mode.coverage = coverage
    mode.mechanism = rng.choice(wordings.MECHANISMS) if coverage else None


def cover_latent(rng, mode, coverage):
    mode.latent_coverage = coverage
    mode.latent_mechanism = rng.choice(wordings.TESTS) if coverage else None


# Formulas.


class _Test(NamedTuple):
    name: str
    """Its key in the "holds" of `row_results`."""
    yes: str
    no: str


class _Formulas:
    """One engineer's way to write each column's formula. `{key}` stands for a cell of the row."""

    def __init__(self, project):
        self.rng = Random(f"formulas {project.seed}")
        self.style = project.style
        self.columns = {column.key: column for column in project.columns}
        self.gating = self.rng.choice(["and", "nested", "or", "product"])
        self.templates, self.dash_unless = {}, {}
        self._write()

    def _write(self):
        has, pick, put = self.columns.__contains__, self.rng.choice, self.put
        rate = "{rate}"
        if has("part_rate"):
            pieces = "{part_rate}"
            if has("quantity"):
                pieces = put(
                    "part_total", pick(["{part_rate}*{quantity}", "{quantity}*{part_rate}"])
                )
            share = self.share("distribution")
            rate = put("rate", pick([f"{pieces}*{share}", f"{share}*{pieces}"]))

        # Conditions are carried along until a column applies them.
        related = [self.test("related")] if has("related") else []
        if has("counted"):
            rate, related = put("counted", rate, related), []
        dangerous = rate
        if has("safe_fraction") or has("dangerous_fraction"):
            key = "safe_fraction" if has("safe_fraction") else "dangerous_fraction"
            safe, rest = (self.share(key), self.rest(key))[:: 1 if has("safe_fraction") else -1]
            safe = put("safe", f"{rate}*{safe}", related)
            dangerous = pick([f"{rate}*{rest}", f"({rate}-{safe})"])
            if has("dangerous"):
                dangerous, related = put("dangerous", dangerous, related), []

        violates = [self.test("violates")] if has("violates") else []
        direct = f"{dangerous}*{self.share('pvsg')}" if has("pvsg") else dangerous
        coverage, when = self.share("coverage"), related + violates
        covered = put("covered", f"{direct}*{coverage}", when)
        missed = f"{direct}*{self.rest('coverage')}"
        missed = pick([missed, missed, f"({direct}-{covered})"])
        if has("spf"):
            put("spf", direct, [*when, _Test("uncovered", f"{coverage}=0", f"{coverage}>0")])
            put("residual", missed, [*when, _Test("covered", f"{coverage}>0", f"{coverage}=0")])
            single = pick(
                [f"({self.cell('spf')}+{self.cell('residual')})", "SUM({spf},{residual})"]
            )
        else:
            single = put(
                "single", pick([missed, missed, f"IF({coverage}>0,{missed},{direct})"]), when
            )
        if not has("latent"):
            return

        flag = [self.test("multi_point")] if has("multi_point") else []
        tested = self.share("latent_coverage")
        either = {
            "flag": flag,
            "flag or covered": flag + violates,
            "covered or tested": [*violates, _Test("multi", f"{tested}>0", f"{tested}=0")],
            "all": [],
        }[self.style.multi_rule]
        if len(either) > 1:
            _, yes, no = (",".join(tests) for tests in zip(*either, strict=True))
            either = [_Test("multi", f"OR({yes})", f"AND({no})")]
        multi, when = f"({dangerous}-{single})", related + either
        if violates and self.rng.random() < 0.3:
            multi = f"{dangerous}*IF({violates[0].yes},{coverage},1)"
        if has("multi"):
            multi, when = put("multi", multi, when), []
        detected = put("detected", f"{multi}*{tested}", when)
        latent = f"{multi}*{self.rest('latent_coverage')}"
        put("latent", pick([latent, latent, f"({multi}-{detected})"]), when)

    def put(self, key, expression, conditions=()):
        """Make it the column's formula and return the cell, or the expression if there is none."""
        if key not in self.columns:
            return expression
        zero = "0" if self.columns[key].nothing == 0 else '"-"'
        yes, no = [test.yes for test in conditions], [test.no for test in conditions]
        self.dash_unless[key] = [test.name for test in conditions if zero != "0"]
        if self.gating == "product" and zero == "0":
            expression = "*".join([*(f"({test})" for test in yes), expression])
        elif self.gating == "or" and no:
            expression = f"IF({_joined('OR', no)},{zero},{expression})"
        elif self.gating == "and" and yes:
            expression = f"IF({_joined('AND', yes)},{expression},{zero})"
        else:
            for test in reversed(yes):
                expression = f"IF({test},{expression},{zero})"
        self.templates[key] = expression
        return self.cell(key)

    def cell(self, key):
        return f"{{{key}}}" if self.columns[key].nothing == 0 else f"N({{{key}}})"

    def share(self, key):
        column, cell = self.columns[key], f"{{{key}}}"
        if column.scale == "text":
            value = f'VALUE(SUBSTITUTE({cell}," %",""))/100'
            return value if column.nothing == 0 else f"IFERROR({value},0)"
        value = f"N({cell})" if column.nothing == "-" else cell
        return f"{value}/100" if column.scale == "hundred" else value

    def rest(self, key):
        share = self.share(key)
        if self.columns[key].scale == "hundred" and self.rng.random() < 0.5:
            return f"(100-{share.removesuffix('/100')})/100"
        return f"(1-{share})"

    def test(self, key):
        (yes, no), cell = self.columns[key].words, f"{{{key}}}"
        name = key.removesuffix("_point")
        if yes is True:
            return _Test(name, cell, f"NOT({cell})")
        if self.style.tests_for_no:
            return _Test(name, f"{cell}<>{_literal(no)}", f"{cell}={_literal(no)}")
        return _Test(name, f"{cell}={_literal(yes)}", f"{cell}<>{_literal(yes)}")

    def blank_is(self, key):
        """What `test` makes of a blank, which equals "", 0 and FALSE."""
        yes, no = self.columns[key].words
        if yes is True:
            return False
        return bool(no) if self.style.tests_for_no else not yes


def _joined(function, tests):
    return tests[0] if len(tests) == 1 else f"{function}({','.join(tests)})"


def _literal(word):
    return str(word).upper() if isinstance(word, int) else f'"{word or ""}"'


# Cells.


class Cell(NamedTuple):
    value: object
    formula: str | None = None
    is_percent: bool = False


class _Page:
    """A sheet's cells and merged ranges, by row and column from 0."""

    def __init__(self, project, sheet):
        self.project, self.style, self.formulas = project, project.style, _Formulas(project)
        self.place = {c.key: self.style.margin + i for i, c in enumerate(project.columns)}
        self.cells, self.merged, self.row, self.results = {}, [], 0, []
        self.rng = Random(f"{project.seed} {sheet.name}")
        self.anchor = Random(project.seed).choice(["{}{}", "${}${}", "{}${}"])

        self._title()
        top = self.row
        self.row += 6 if self.style.metrics == "above" else 0
        self._header()
        self.first = self.row
        for part in sheet.parts:
            self._aside(part.above)
            self._part(part)
            self._aside(part.below)
        self.last = self.row - 1
        if self.style.totals:
            self._totals()
        if self.style.footnote:
            self.row += 1
            self._line(self.style.footnote)
        if self.style.metrics:
            self.row = top if self.style.metrics == "above" else self.row + 1
            self._metrics()

    def _line(self, *values):
        for index, value in enumerate(values, self.style.margin):
            self.cells[self.row, index] = value if isinstance(value, Cell) else Cell(value)
        self.row += 1

    def _title(self):
        hazard, asil = Random(self.project.seed).choice(wordings.HAZARDS), self.project.asil
        lines = self.style.title + {
            "title": [[f"{GOAL}: {hazard} (ASIL {asil})"]],
            "fields": [["Safety goal", GOAL], ["ASIL", asil]],
            "settings": [],
        }[self.project.goal_in]  # fmt: skip
        for line in lines:
            self._line(*line)
        self.row += bool(lines) and self.project.seed % 3 > 0

    def _header(self):
        if self.style.bands:
            for group, columns in groupby(self.project.columns, lambda column: column.group):
                places = [self.place[column.key] for column in columns]
                self.cells[self.row, places[0]] = Cell(self.style.bands[group])
                self.merged.append((self.row, places[0], self.row, places[-1]))
            self.row += 1
        self._line(*(column.header for column in self.project.columns))

    def _aside(self, values):
        if values is not None:
            for key in values.keys() & self.place.keys():
                value = self._rate(values[key]) if key in RATES else values[key]
                self.cells[self.row, self.place[key]] = Cell(value)
            self.row += 1

    def _part(self, part):
        top, once = self.row, self.style.part_cells != "repeated"
        of_part = {c.key: c.draw(self.rng, None) for c in self.project.columns if c.draw and c.per_part}  # fmt: skip
        of_part |= {"part": part.name, "part_rate": part.rate, "part_total": part.fit}
        of_part |= {"quantity": part.quantity, "related": part.related}
        for mode in part.modes:
            blank_is = self.formulas.blank_is if self.style.live else None
            self.results.append(row_results(part, mode, self.style.multi_rule, blank_is))
            values = vars(mode) | self.results[-1] | of_part
            values |= {"mode": mode.name, "distribution": mode.share, "number": len(self.results)}
            values |= {"pvsg": mode.violates, "dangerous_fraction": 1 - mode.safe_fraction}
            references = {
                c.key: self._reference(c.key, top, self.anchor)
                if c.per_part and once
                else self._reference(c.key, self.row)
                for c in self.project.columns
            }
            for column in self.project.columns:
                if column.key in mode.blanks or (column.per_part and once and self.row > top):
                    continue
                value = values[column.key] if column.key in values else column.draw(self.rng, mode)
                cell = self._cell(column, value, references)
                self.cells[self.row, self.place[column.key]] = cell
            self.row += 1
        if self.style.part_cells == "merged":
            places = [self.place[c.key] for c in self.project.columns if c.per_part]
            self.merged += [(top, place, self.row - 1, place) for place in places]

    def _reference(self, key, row, pattern="{}{}"):
        return pattern.format(xl_col_to_name(self.place[key]), row + 1)

    def _cell(self, column, value, references):
        if column.words:
            return Cell(column.words[not value])
        if column.scale:
            if not value and column.nothing != 0:
                return Cell(column.nothing)
            if column.scale == "text":
                return Cell(f"{value * 100:.6g} %")
            shown = round(value * 100 if column.scale == "hundred" else value, 9)
            return Cell(shown, is_percent=column.scale == "percent")
        if column.key not in RATES:
            return Cell(value)
        template = self.formulas.templates.get(column.key)
        if template is None:
            return Cell(self._rate(value, is_computed=False))
        if not self.style.live:
            return Cell(self._rate(value) or column.nothing)
        holds = self.results[-1]["holds"]
        is_dash = not all(holds[name] for name in self.formulas.dash_unless[column.key])
        return Cell("-" if is_dash else self._rate(value), template.format(**references))

    def _rate(self, fit, is_computed=True):
        digits = (is_computed and self.style.digits) or 12
        return float(f"{fit * (1e-9 if self.style.per_hour else 1):.{digits}g}")

    def _range(self, key):
        return f"{self._reference(key, self.first)}:{self._reference(key, self.last)}"

    def _sum(self, key):
        return sum(row[key] for row in self.results)

    def _computed(self, value, formula, is_percent=False):
        return Cell(value, formula if self.style.live else None, is_percent)

    def _totals(self):
        label = HEADERS["total"][self.style.language]
        self.cells[self.row, self.place["part"]] = Cell(label)
        for key in self.place.keys() & ({"rate"} | INTERMEDIATES | RESULTS):
            total = self._computed(self._rate(self._sum(key)), f"SUM({self._range(key)})")
            self.cells[self.row, self.place[key]] = total
        self.row += 1

    def _total_formula(self):
        """Of the safety-related rate."""
        column, repeated = self.project.column, self.style.part_cells == "repeated"
        related = column("related")
        if column("counted"):
            return f"SUM({self._range('counted')})"
        if column("rate") and not (related and related.per_part and not repeated):
            factors = [self._range("rate")]
        else:
            keys = ["part_total"] if column("part_total") else ["part_rate", "quantity"]
            factors = [self._range(key) for key in keys if column(key)]
            if repeated:
                shares = self.formulas.share("distribution")
                factors.append(shares.format(distribution=self._range("distribution")))
        if not related:
            return f"{'SUMPRODUCT' if factors[1:] else 'SUM'}({'*'.join(factors)})"
        flags, (yes, no) = self._range("related"), related.words
        if factors[1:] or not yes:
            test = self.formulas.test("related").yes.format(related=flags)
            return f"SUMPRODUCT(({test})*{'*'.join(factors)})"
        criterion = f"<>{no}" if self.style.tests_for_no and no else yes
        return f"SUMIF({flags},{_literal(criterion)},{factors[0]})"

    def _metrics(self):
        figures = Figures(*map(self._sum, ("counted", "single", "latent")))
        total, single, latent = (
            f"{xl_col_to_name(self.style.margin + 1)}{self.row + offset}" for offset in (1, 2, 4)
        )
        singles = ",".join(self._range(k) for k in ("single", "spf", "residual") if k in self.place)

        def line(key, fit, formula):
            self._line(HEADERS[key][self.style.language], self._computed(self._rate(fit), formula))

        def metric(label, value, formula):
            self._line(label, self._computed(round(value, self.style.digits or 12), formula, True))

        line("counted", figures.total_fit, self._total_formula())
        line("single", figures.single_point_fit, f"SUM({singles})")
        metric("SPFM", figures.spfm, f"1-{single}/{total}")
        if "latent" in self.place:
            line("latent", figures.latent_fit, f"SUM({self._range('latent')})")
            metric("LFM", figures.lfm, f"1-{latent}/({total}-{single})")


# Files.


def _xlsx(pages):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2020, 1, 1)})
        percent = book.add_format({"num_format": "0.0%"})
        for name, page in pages.items():
            sheet = book.add_worksheet(name)
            for area in page.merged:
                if area[:2] != area[2:]:
                    sheet.merge_range(*area, None)
            for (row, column), cell in sorted(page.cells.items()):
                look = percent if cell.is_percent else None
                if cell.formula:
                    sheet.write_formula(row, column, f"={cell.formula}", look, cell.value)
                elif cell.value is not None:
                    sheet.write(row, column, cell.value, look)
    return stream.getvalue()


def _csv(page, style):
    def text(cell):
        value = cell.value
        if isinstance(value, bool):
            return str(value).upper()
        if isinstance(value, int | float):
            value = f"{value * 100:.10g}%" if cell.is_percent else f"{value:.12g}"
        elif not str(value).endswith(" %"):
            return value
        return value.replace(".", ",") if style.separator == ";" else value

    height, width = (max(places) + 1 for places in zip(*page.cells, strict=True))
    stream = io.StringIO()
    csv.writer(stream, delimiter=style.separator).writerows(
        [text(page.cells.get((row, column), Cell(None))) for column in range(width)]
        for row in range(height)
    )
    return stream.getvalue().encode()
