"""Failure rates that are missing or implausible, and the figures that this leaves undefined."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.model import figures
from fmedatool.model.findings import Findings
from fmedatool.model.iec61508 import PFD, PFH, SIL
from fmedatool.model.modes import Mode, ModeTable
from fmedatool.model.names import counted
from fmedatool.model.quantity import PER_HOUR_PER_FIT, Quantity
from fmedatool.model.results import UNDEFINED, Goal
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import ModelLine, Source
from fmedatool.model.tree import Event

MISSING_RATE = Rule(
    "missing-rate",
    summary="A failure mode that counts has no rate.",
    why="A blank is never taken as zero, so the figures that need it are undefined. An event "
    "with no rate takes that of its row.",
    file="fmeda.csv",
    bad="Watchdog,Loss of watchdog,,SG1",
    good="Watchdog,Loss of watchdog,10,SG1",
)
SUSPICIOUS_RATE = Rule(
    "suspicious-rate",
    summary="A rate looks like FIT typed as per hour, or the reverse.",
    why="Trees take failures per hour and sheets usually take FIT, a billion times as much.",
    file="tree.xml",
    bad='<float value="50"/>',
    good='<float value="50e-9"/>',
)
CONDITION = Rule(
    "condition",
    summary="An event has a probability but no rate.",
    why="It is taken as a condition: it counts toward the order of cut sets and adds no FIT. "
    "If it violates the goal alone, the metrics would leave out a single-point fault.",
    file="tree.xml",
    bad='<float value="2e-5"/>',
    good='<exponential><float value="2e-9"/><mission-time/></exponential>',
)
UNDEFINED_METRIC = Rule(
    "undefined-metric",
    summary="A metric that has a target divides by zero.",
    why="With no rate in all, or none but single-point, SPFM or LFM is undefined. It is never "
    "100 %.",
    file="tree.xml",
    bad='<or><basic-event name="Driver stuck"/><gate name="Processing"/>\n'
    '    <basic-event name="Wrong command"/><basic-event name="Loss of watchdog"/></or>',
    good='<or><basic-event name="Driver stuck"/><gate name="Processing"/></or>',
)
TRANSIENT_TARGET = Rule(
    "transient-target",
    summary="Transient faults miss the goal's SPFM target, or alone reach its PMHF target.",
    why="They are totalled apart, and judged by the same targets. Waive this if less is agreed "
    "for them.",
    file="parts.csv",
    bad=",,,,open,50%,,,,,0,\nRAM,90,1,yes,bit flip,100%,x,,,,90,transient",
    good=",,,,open,50%,,,,,0,",
)

_WHAT_METRICS_NEED = "a FIT column, or each component's FIT and its distribution over the modes"


def check_units(
    owners: Iterable[Event | Mode], thresholds: Mapping[str, float], findings: Findings
) -> None:
    """`owners` are those of one table or tree. If all their rates are odd, that is one mistake."""
    names: dict[Quantity, tuple[str, Source]] = {}
    for owner in owners:
        # A tiny share of a sound component is no slip, so it is the component that is judged.
        part = owner.part if isinstance(owner, Mode) else None
        rate, name = (part.rate, owner.block) if part else (owner.rate, owner.name)
        if rate is not None and rate.value:
            names.setdefault(rate, (name, rate.source or owner.source))
    doubts = {rate: doubt for rate in names if (doubt := _unit_doubt(rate, thresholds))}
    is_column = len(doubts) == len(names) > 1 and all(rate.value < 1 for rate in doubts)
    for rate, doubt in islice(doubts.items(), 1 if is_column else None):
        name, source = names[rate]
        others = " So does every other rate." if is_column else ""
        rule = SUSPICIOUS_RATE.case("column") if is_column else SUSPICIOUS_RATE
        message = f'"{name}" has {doubt}{others} Check the unit.'
        findings.add(rule, source, message, subject=name, facts=(rate.value,))


def _unit_doubt(rate: Quantity, thresholds: Mapping[str, float]) -> str | None:
    fit = rate.value
    if fit >= thresholds["highest_plausible_fit"]:
        return f"{fit * PER_HOUR_PER_FIT:g} failures per hour, which looks like a figure in FIT."
    if 0 < fit < thresholds["lowest_plausible_fit"]:
        return f"{fit:g} FIT, which looks like a figure per hour."
    return None


def check_goal_rates(goal: Goal, source: Source, findings: Findings) -> None:
    in_verdict = dict.fromkeys(
        row for row in (*goal.rows, *goal.transient_rows) if row.safety_related
    )
    others = [
        line.row for line in goal.merged if line.row and line.counts and line.row not in in_verdict
    ]
    _check_missing(goal, in_verdict, MISSING_RATE, "the goal's figures are", findings)
    _check_missing(
        goal,
        others,
        MISSING_RATE.case("other-basis"),
        "the figures over all faults of safety-related parts are",
        findings,
    )
    for row in goal.rows:
        if row.event is not None and row.event.is_condition:
            _report_condition(goal, row, findings)
    undefined = [name for name, result in outcomes(goal).items() if result == UNDEFINED]
    # A PFDavg that lacks only its proof-test interval has a finding of its own.
    is_untested = goal.integrity is not None and goal.integrity.value_of(PFH) is not None
    undefined = [name for name in undefined if not (is_untested and name in (PFD.name, SIL.name))]
    if undefined and goal.total_fit is not None:
        findings.add(
            UNDEFINED_METRIC,
            source,
            f"{' and '.join(undefined)} of {goal.name} cannot be compared with the target, because "
            "the failure rate to divide by is zero: "
            + (
                "check the rates."
                if not goal.total_fit
                else "all of it is single-point. Add coverage."
                if goal.single_point_fit
                else "no failure is dangerous by itself. Give the rates of one channel."
            ),
            subject=goal.name,
            goal=goal.name,
        )


def check_plain_tables(tables: Mapping[ModeTable, Sequence[Mode]], findings: Findings) -> None:
    for table, modes in tables.items():
        if modes and not table.is_quantitative and _has_no_rates(table):
            findings.add(
                MISSING_RATE.case("plain-fmea"),
                modes[0].source,
                "This sheet has no failure rates, so only its names are checked against the trees. "
                f"For metrics of its own it would need {_WHAT_METRICS_NEED}.",
                subject=str(table.source),
            )


def _has_no_rates(table: ModeTable) -> bool:
    return table.columns.keys().isdisjoint(("rate", "block_rate", "mttf", "scale", "probability"))


def _check_missing(
    goal: Goal, rows: Iterable[Row], rule: Rule, effect: str, findings: Findings
) -> None:
    """A sheet with no rate column is one cause, however many rows it has."""
    without_column: dict[ModeTable, list[Row]] = {}
    reported = set()
    for row in rows:
        if row.rate is None and row.mode is not None and _has_no_rates(row.mode.table):
            without_column.setdefault(row.mode.table, []).append(row)
        elif row.rate is None:
            source, subject, lack = _what_is_missing(row)
            if (source.sheet, row.block, subject) not in reported:
                reported.add((source.sheet, row.block, subject))
                advice = "write 0 if zero is meant."
                if isinstance(source, ModelLine):
                    advice = 'in a model, 0 is none. A workbook from "init --from" takes a 0.'
                message = f'"{subject}" has no {lack}, so {effect} undefined. Give it one; {advice}'
                findings.add(
                    rule, source, message, subject=subject, goal=goal.name, facts=(row.block,)
                )
    for table, own in without_column.items() if rule is MISSING_RATE else ():
        findings.add(
            rule,
            own[0].mode.source if own[0].mode else table.source,
            f"There is no failure rate for {counted(len(own), 'mode')} of this sheet, so {effect} "
            f"undefined. Metrics need {_WHAT_METRICS_NEED}.",
            subject=str(table.source),
            goal=goal.name,
        )


def _what_is_missing(row: Row) -> tuple[Source, str, str]:
    """Where, for whom, and what. A component's missing rate is one cause for all its modes."""
    mode = row.mode
    if mode is None:
        return row.source, row.failure_mode, "failure rate, here or in a row"
    if mode.part is None and "block_rate" in mode.table.columns and mode.distribution is not None:
        return mode.source_of("block_rate"), mode.block or mode.name, "failure rate"
    if "rate" in mode.table.columns or mode.part is None:
        return (
            mode.source_of("rate" if "rate" in mode.table.columns else "block_rate"),
            mode.name,
            "failure rate",
        )
    return mode.source_of("distribution"), mode.name, "share of its component's rate"


def _report_condition(goal: Goal, row: Row, findings: Findings) -> None:
    if row.violates:
        rule, effect = CONDITION.case("alone"), f"It violates {goal.name} alone, yet adds no FIT"
    elif row.event and row.event.probability and _has_repair(row.event.probability):
        rule = CONDITION.case("repaired")
        effect = "It is made of a law with repairs, so the PMHF misses how often it occurs"
    else:
        rule, effect = CONDITION, "It counts toward the order of cut sets and adds no FIT"
    findings.add(
        rule,
        row.source,
        f'"{row.failure_mode}" has a probability but no failure rate. {effect}. '
        "If it is a hardware fault, give it a rate.",
        subject=row.failure_mode,
        goal=goal.name,
    )


def _has_repair(probability: Quantity) -> bool:
    parts = [probability]
    seen = set(parts)
    for part in parts:
        parts += [own for own in part.operands if own not in seen]
        seen.update(part.operands)
    return any(part.operator in ("GLM", "periodic-test") for part in parts)


def check_transient(goal: Goal, findings: Findings) -> None:
    missed, targets = transient_misses(goal), goal.targets
    if goal.transient is None or not missed:
        return
    spfm, rate = goal.transient.spfm, goal.transient.single_point_fit
    values = {"SPFM": spfm, "PMHF": rate}
    texts = {
        "SPFM": f"the SPFM of {goal.name} is {figures.percent(spfm, targets.spfm)}, below its "
        f"target of {(targets.spfm or 0) * 100:g} %",
        "PMHF": f"the single-point rate is {figures.fit(rate, targets.pmhf_fit)}, which alone "
        f"reaches the PMHF target of {goal.name}, {targets.pmhf_fit or 0:g} FIT",
    }
    findings.add(
        TRANSIENT_TARGET,
        goal.transient_rows[0].source,
        f"For transient faults {', and '.join(texts[metric] for metric in missed)}. Raise the "
        "coverage, or waive this with the reason why it is enough.",
        subject=goal.name,
        goal=goal.name,
        facts=tuple(round(values[metric] or 0.0, 9) for metric in missed),
    )
