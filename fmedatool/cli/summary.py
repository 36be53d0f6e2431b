"""Print a run's results."""

from collections.abc import Sequence

from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.analysis.units import units_of
from fmedatool.cli.questions import print_questions
from fmedatool.cli.terminal import marked, say
from fmedatool.model import figures
from fmedatool.model.findings import Finding, tally
from fmedatool.model.names import counted, listed
from fmedatool.model.project import SheetReading
from fmedatool.model.results import MISSED, NO_TARGET, Assessment, Goal, Metrics
from fmedatool.writers import advice_texts

_SEQUENCES_SHOWN = 3
_FINDINGS_IN_A_SUMMARY = 10


def print_summary(assessment: Assessment) -> None:
    say((assessment.project.settings.name, "bold"))
    print_readings(assessment.project.readings)
    for goal in assessment.goals:
        say()
        print_goal(goal)
    say()
    findings = [finding for finding in assessment.findings if not finding.is_question]
    serious = [own for own in findings if own.severity != "note" and own.waiver is None]
    print_findings(serious[:_FINDINGS_IN_A_SUMMARY])
    print_questions(assessment.project.questions)
    hidden = len(findings) > len(serious[:_FINDINGS_IN_A_SUMMARY])
    say(tally(assessment.findings), ' ("fmedatool check" lists them all)' if hidden else "")


def print_readings(readings: Sequence[SheetReading]) -> None:
    passed_over: dict[tuple[str, str], list[str]] = {}
    for reading in readings:
        if reading.kind is None:
            sheets = passed_over.setdefault((reading.source.file, "; ".join(reading.remarks)), [])
            sheets += [f" [{reading.source.sheet}]"] if reading.source.sheet else []
    for (file, reason), sheets in passed_over.items():
        say((f"  {file}{''.join(sheets)}: passed over: {reason}", "dim"))
    for reading in (reading for reading in readings if reading.kind):
        columns = ", ".join(f"{c.letter} {c.meaning}" for c in reading.columns if c.meaning)
        say(
            (
                f"  {reading.source}: {reading.kind}, {counted(reading.rows, 'row')} ({columns})",
                "dim",
            )
        )
        for line in filter(None, (reading.proof, *_reasons(reading), *reading.remarks)):
            say((f"    {line}", "dim"))


def _reasons(reading: SheetReading) -> list[str]:
    """One line for all the columns that were read, or passed over, for the same reason."""
    used: dict[str, list[str]] = {}
    unused: dict[str, list[str]] = {}
    for column in reading.columns:
        if not column.meaning:
            unused.setdefault(column.reason, []).append(f'{column.letter} "{column.header[:30]}"')
        elif column.reason:
            used.setdefault(column.reason, []).append(column.letter)
    lines = [f"{', '.join(letters)}: {reason}" for reason, letters in used.items()]
    for reason, names in unused.items():
        lines.append(f"not used{f' ({reason})' if reason else ''}: {listed(names, 12)}")
    return lines


def print_goal(goal: Goal) -> None:
    level = "" if goal.asil is None else " (QM)" if goal.asil == "QM" else f" (ASIL {goal.asil})"
    say((f"{goal.name}{level}: ", "bold"), marked(goal.verdict))
    targets, results = goal.targets, outcomes(goal)
    lines = {
        "SPFM": (figures.percent(goal.spfm, targets.spfm), f">= {(targets.spfm or 0) * 100:g} %"),
        "LFM": (figures.percent(goal.lfm, targets.lfm), f">= {(targets.lfm or 0) * 100:g} %"),
        "PMHF": (figures.fit(goal.pmhf_fit, targets.pmhf_fit), f"< {targets.pmhf_fit or 0:g} FIT"),
    }
    for metric, (value, target) in lines.items():
        result = results[metric]
        judged = () if result == NO_TARGET else (f"   target {target:<10} ", marked(result))
        say(f"  {metric:<5}{value:>13}", *judged)
    say(
        f"  total {figures.fit(goal.total_fit)}, "
        f"single-point {figures.fit(goal.single_point_fit)}, "
        f"latent {figures.fit(goal.latent_fit)} ({goal.basis} basis; PMHF by "
        f"{figures.pmhf_label(goal, goal.pmhf_method)})"
    )
    if goal.chain:
        say(f"  {figures.chain_bounds(goal.chain)}")
        for sequence in goal.chain.sequences[:_SEQUENCES_SHOWN]:
            share = goal.chain.share_of(sequence)
            say(f"    {share * 100:5.1f} %  {', then '.join(sequence.steps)}")
    for unit in units_of(goal):
        own = unit.metrics
        say(
            f"    {unit.name}: total {figures.fit(own.total_fit)}, "
            f"single-point {figures.fit(own.single_point_fit)}, "
            f"latent {figures.fit(own.latent_fit)}, {_ratios(own, goal)}"
        )
    for basis, own in goal.bases.items():
        if basis != goal.basis:
            say(f"  on the {basis} basis: total {figures.fit(own.total_fit)}, {_ratios(own, goal)}")
    if goal.transient:
        misses = [p for m in transient_misses(goal) for p in (f"; {m} target ", marked(MISSED))]
        say(f"  transient faults: {figures.transient_figures(goal)}", *misses)
    if claims := figures.stated_metrics(goal):
        say(f"  {claims}")
    if urgent := [point.name for point in goal.weak_points if point.must_be_protected]:
        say(f"  must be protected: {listed(urgent)}")
    if goal.remedy:
        say(f"  {advice_texts.remedy_heading(goal)}")
        for rise in goal.remedy.rises[:_FINDINGS_IN_A_SUMMARY]:
            say(f"    {advice_texts.rise_text(rise)}")


def _ratios(metrics: Metrics, goal: Goal) -> str:
    return (
        f"SPFM {figures.percent(metrics.spfm, goal.targets.spfm)}, "
        f"LFM {figures.percent(metrics.lfm, goal.targets.lfm)}"
    )


def print_findings(findings: Sequence[Finding], *, error: bool = False) -> None:
    for finding in findings:
        place, rule = (f"{finding.source}: ", "bold"), (f"[{finding.rule}]", "dim")
        if finding.waiver is None:
            say(place, marked(finding.severity), f": {finding.message} ", rule, error=error)
        else:
            waived = (f"waived {finding.severity}", "dim")
            say(place, waived, f": {finding.message} Reason: {finding.waiver} ", rule, error=error)
