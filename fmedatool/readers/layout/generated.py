"""A workbook that fmedatool wrote, read back as input."""

import re
from dataclasses import dataclass, replace

from fmedatool.model.integrity import CHOICES, HOURS, LABELS, Requirement
from fmedatool.model.modes import Stated, StatedFigure
from fmedatool.model.problems import InputError
from fmedatool.model.results import MET, NO_TARGET
from fmedatool.model.settings import GoalSettings, Settings, SheetSettings, Targets
from fmedatool.model.source import Source
from fmedatool.model.terms import IEC_HEADERS, PMHF_WORDS
from fmedatool.readers.grids.grid import Grid, RawValue
from fmedatool.readers.settings.sheet_settings import NOTHING

_HEADING = re.compile(
    r"(.*) \((?:(?:ASIL ([A-D])|(QM))(?:, SIL \d)?|SIL \d|no A?SIL given)\)", re.DOTALL
)
_BANNER = re.compile(r"(?:PROPOSAL: .* )?DRAFT: \d.* must be resolved")
_NUMBERED = re.compile(r" \(B\d+\)$")
"""Older workbooks end some headers so."""
_BY_SUM = ("PMHF (sum), FIT", f"by {PMHF_WORDS['sum']}")
_BY_TREE = re.compile(rf"PMHF \((?:tree|markov)|by (?:{PMHF_WORDS['tree']}|{PMHF_WORDS['markov']})")
_MEANINGS = {
    "Belongs to": "block",
    "Block": "block",
    "Failure mode": "mode",
    "Component FIT": "block_rate",
    "Quantity": "quantity",
    "Distribution": "distribution",
    "Failure mode rate, FIT": "rate",
    "Safe fraction": "safe_fraction",
    "Violates the goal without a mechanism?": "violates",
    "Share that violates directly (F_PVSG)": "violating_share",
    "Safety mechanisms that prevent the violation": "mechanism",
    "Coverage": "coverage",
    "Residual or single-point FIT": "single_point",
    "Violates the goal with another fault?": "multi_point",
    "Mechanisms that keep it from being latent": "latent_mechanism",
    "Latent coverage": "latent_coverage",
    "Latent FIT": "latent",
    "Safety related?": "related",
    "Detected or perceived multi-point FIT": "detected",
    "Perceived share": "perceived",
    "Signalled share": "signalled",
    **{
        IEC_HEADERS[key]: key
        for key in (
            "violates",
            "safe_fraction",
            "coverage",
            "single_point",
            "trips",
            "safe_coverage",
        )
    },
    IEC_HEADERS["mechanisms"]: "mechanism",
}
_OWN_OUTPUT = (
    "Fault class",
    "Source",
    "Summed under",
    "Roll-up group",
    *(IEC_HEADERS[key] for key in ("dd", "sd", "su", "no_effect")),
)


@dataclass(frozen=True, slots=True)
class Generated:
    """Its FMEDA sheets are the input; all the others repeat them."""

    goal_of_sheet: dict[str, tuple[str, bool]]
    """Each FMEDA sheet's goal, and whether it holds transient faults."""
    goals: list[GoalSettings]
    stated: list[StatedFigure]
    lifetime: float | None
    pmhf: str | None
    draft: Source | None
    """Where it says that errors or open questions stood against it."""
    unmet_by_trees: tuple[Source, ...]
    """Each PMHF that does not meet its target by a fault tree, which the rows do not hold."""

    def settings_of(self, grid: Grid, own: SheetSettings) -> SheetSettings:
        """We know our own columns, so nothing about them is guessed or asked."""
        goal, transient = self.goal_of_sheet[grid.name]
        labels = {
            index: _NUMBERED.sub("", str(label)) for index, label in enumerate(grid.rows.get(1, ()))
        }
        known = _MEANINGS | dict.fromkeys(_OWN_OUTPUT, NOTHING)
        read_as = {index: known[label] for index, label in labels.items() if label in known}
        block = {_MEANINGS[label]: index for index, label in labels.items() if label == "Block"}
        return replace(
            own,
            goal=goal,
            transient=transient,
            read_as=read_as | dict(own.read_as),
            columns=block | dict(own.columns),
        )

    def applied_to(self, settings: Settings) -> Settings:
        """What the workbook was made with holds, unless fmeda.toml says otherwise."""
        lifetime = settings.lifetime
        if self.lifetime and lifetime.source is not None and lifetime.source.line is None:
            lifetime = replace(lifetime, value=self.lifetime, source=self.goals[0].source)
        drafts = (*settings.drafts, self.draft) if self.draft else settings.drafts
        unmet = (*settings.unmet_by_trees, *self.unmet_by_trees)
        return replace(
            settings,
            lifetime=lifetime,
            pmhf=settings.pmhf or self.pmhf,
            drafts=drafts,
            unmet_by_trees=unmet,
        )


def recognise_generated(grids: list[Grid]) -> Generated | None:
    by_name = {grid.sheet: grid for grid in grids}
    summary, provenance = by_name.get("Summary"), by_name.get("Provenance")
    if (
        not summary
        or not provenance
        or not str(_beside(provenance, "Tool")).startswith("fmedatool")
    ):
        return None
    goals, stated, unmet, pmhf = [], [], [], None
    for row in summary.rows:
        heading = _HEADING.fullmatch(str(summary.value(row, 0)))
        if heading is None or summary.value(row + 1, 0) != "Verdict":
            continue
        first = row + 4
        is_iso = str(summary.value(first, 0)).startswith("SPFM")
        targets = Targets(
            *(_number(summary.value(first + offset, 2)) for offset in range(3 * is_iso))
        )
        requirement = _requirement(grids, heading[1])
        goals.append(
            GoalSettings(
                heading[1],
                summary.source(row, 0),
                heading[2] or heading[3],
                targets,
                requirement=requirement,
            )
        )
        if not is_iso:
            continue
        for offset, what in enumerate(("spfm", "lfm")):
            if (value := _number(summary.value(first + offset, 1))) is not None:
                figure = Stated(value, 0.0, summary.formula(first + offset, 1) is not None)
                source = summary.source(first + offset, 1)
                stated.append(StatedFigure(what, figure, source, context=(heading[1],)))
        method = [str(summary.value(first + 2, column)) for column in (0, 4)]
        pmhf = "sum" if any(own in _BY_SUM for own in method) else pmhf
        if any(map(_BY_TREE.match, method)) and summary.value(first + 2, 3) not in (MET, NO_TARGET):
            unmet.append(summary.source(first + 2, 1))
    sheets = _sheets(grids, [goal.name for goal in goals])
    if sheets is None:
        return None
    lifetime = _number(_beside(provenance, "Lifetime, hours"))
    return Generated(sheets, goals, stated, lifetime, pmhf, _draft_mark(summary), tuple(unmet))


def _requirement(grids: list[Grid], goal: str) -> Requirement | None:
    sheet = next((own for own in grids if own.value(1, 0) == f"{goal} by IEC 61508"), None)
    if sheet is None:
        return None
    given, sources = {}, {}
    row_of = {sheet.value(row, 0): row for row in reversed(sheet.rows)}
    for key, label in LABELS.items():
        if label in row_of and (value := sheet.value(row_of[label], 1)) is not None:
            sources[key], is_number = sheet.source(row_of[label], 1), isinstance(value, float)
            choices = CHOICES.get(key, (1, 2, 3, 4) if key == "sil" else ())
            is_in_range = is_number and 0 <= (_number(value) or 0) <= (1e12 if key in HOURS else 1)
            if not (value in choices if choices else is_in_range):
                raise InputError.at(sources[key], f'"{value}" is no value for "{label}".')
            given[key] = choices[choices.index(value)] if choices else value
    return Requirement(given, sources)


def _draft_mark(summary: Grid) -> Source | None:
    """The banner; or, if someone took that away, a goal's count of errors."""
    for row in summary.rows:
        label = str(summary.value(row, 0))
        if _BANNER.match(label) and summary.value(row, 1) is None:
            return summary.source(row, 0)
        if label == "Error findings against this goal" and _number(summary.value(row, 1)):
            return summary.source(row, 1)
    return None


def _sheets(grids: list[Grid], goals: list[str]) -> dict[str, tuple[str, bool]] | None:
    """Sheet names are cut short, so they are told by their order, which is that of the goals."""
    sheets, index = {}, -1
    for name in (grid.name for grid in grids):
        index += name.startswith("FMEDA ")
        if name.startswith(("FMEDA ", "Transient ")) and 0 <= index < len(goals):
            sheets[name] = (goals[index], name.startswith("Transient "))
    return sheets if goals and index + 1 == len(goals) else None


def _beside(grid: Grid, label: str) -> RawValue:
    return next((grid.value(row, 1) for row in grid.rows if grid.value(row, 0) == label), None)


def _number(value: RawValue) -> float | None:
    return value if isinstance(value, float) else None
