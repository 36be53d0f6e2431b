"""Print a run's results, the verdict first."""

from collections.abc import Sequence

from fmedatool.analysis.contributors import lfm_reason
from fmedatool.analysis.integrity import of_rows
from fmedatool.analysis.metrics import outcomes, transient_misses
from fmedatool.analysis.units import units_of
from fmedatool.cli.finding_list import print_findings, print_in_brief
from fmedatool.cli.questions import print_questions
from fmedatool.cli.terminal import STYLES, marked, say
from fmedatool.model import figures
from fmedatool.model.findings import tally
from fmedatool.model.iec61508 import SFF
from fmedatool.model.integrity import Integrity
from fmedatool.model.names import counted, listed
from fmedatool.model.project import SheetReading
from fmedatool.model.results import MISSED, Assessment, Goal, Metrics
from fmedatool.model.terms import BASIS_WORDS, column_words
from fmedatool.writers import advice_texts, verdict_texts
from fmedatool.writers.budget_texts import budget_lines

_SEQUENCES_SHOWN, _RISES_SHOWN, _GOALS_IN_FULL, _COLUMNS_SHOWN = 3, 5, 6, 16


def print_summary(assessment: Assessment) -> None:
    _print_verdict(assessment)
    goals = assessment.goals
    if len(goals) > _GOALS_IN_FULL:
        _print_goal_lines(goals)
        goals = tuple(goal for goal in goals if goal.verdict == MISSED)[:_GOALS_IN_FULL]
    for goal in goals:
        say()
        _print_goal(goal)
    say()
    findings = [finding for finding in assessment.findings if not finding.is_question]
    named = print_in_brief(own for own in findings if own.severity != "note" and own.waiver is None)
    print_questions(assessment.project.questions)
    hint = ' ("fmedatool check" lists them all)' * (named < len(findings))
    say(tally(assessment.findings), hint)
    _print_readings(assessment.project.readings, "report.html shows each column")


def print_check(assessment: Assessment) -> None:
    _print_verdict(assessment)
    _print_goal_lines(assessment.goals)
    say()
    print_findings(finding for finding in assessment.findings if not finding.is_question)
    print_questions(assessment.project.questions)
    say(tally(assessment.findings))
    _print_readings(assessment.project.readings, "the report of a run shows each column")


def _print_verdict(assessment: Assessment) -> None:
    settings = assessment.project.settings
    verdict, sentence = verdict_texts.headline(assessment)
    say((f"{settings.name}: ", "bold"), (sentence, STYLES.get(verdict, "bold")))
    if off := verdict_texts.switched_off(settings):
        say((off, "bold yellow"))


def _print_goal_lines(goals: Sequence[Goal]) -> None:
    for goal in goals:
        metrics = ", ".join(f"{own.name} {figures.figure_of(goal, own)}" for own in goal.shown)
        say(f"  {goal.name}: ", marked(goal.verdict), f" ({figures.level_of(goal)}; {metrics})")


def _print_readings(readings: Sequence[SheetReading], hint: str) -> None:
    """One line for each FMEDA. Where nothing proves its columns, the user must check them."""
    lines = []
    others: dict[str, list[str]] = {}
    unread: dict[str, list[str]] = {}
    for own in readings:
        sheet = f"[{own.source.sheet}]" if own.source.sheet else ""
        if own.kind is None:
            unread.setdefault(own.source.file, []).append(sheet)
            continue
        what = f"{own.kind}, {counted(own.rows, 'row')}"
        if own.kind != "FMEDA":
            others.setdefault(own.source.file, []).append(f"{sheet} {what}".strip())
            continue
        lines.append(f"{own.source}: {what}" + f"; {own.proof}" * bool(own.proof))
        if not (own.proof and own.proof.is_proved):
            columns = [f"{c.letter} {column_words(c.meaning or 'not used')}" for c in own.columns]
            lines.append(f"  {listed(columns, _COLUMNS_SHOWN)}")
    lines += [f"{file}: {'; '.join(tables)}" for file, tables in others.items()]
    lines += [
        f"{file} {listed(sheets, 8)}".strip() + ": not read as an FMEDA"
        for file, sheets in unread.items()
    ]
    if lines:
        say((f"\nHow the sheets were read ({hint}):", "dim"))
    for line in lines:
        say((f"  {line}", "dim"))


def _print_goal(goal: Goal) -> None:
    level = "" if not (goal.asil or goal.sil) else f" ({figures.level_of(goal)})"
    say((f"{goal.name}{level}: ", "bold"), marked(goal.verdict))
    results = outcomes(goal)
    for metric in goal.shown:
        judged: tuple[str | tuple[str, str], ...] = ()
        if (target := goal.target_of(metric)) is not None:
            bound = f"{'<' if metric.must_stay_below else '>='} {figures.bound(metric, target)}"
            judged = (f"   target {bound:<10} ", marked(results[metric.name]))
        value = figures.shown(metric, goal.value_of(metric), target)
        say(f"  {metric.name} {value:>{17 - len(metric.name)}}", *judged)
    if goal.is_iso:
        _print_iso_details(goal)
    if goal.integrity:
        _print_iec_details(goal, goal.integrity)
    if claims := figures.stated_metrics(goal):
        say(f"  {claims}")
    if urgent := [point.name for point in goal.weak_points if point.must_be_protected]:
        say(f"  must be protected: {listed(urgent)}")
    if goal.remedy:
        say(f"  {advice_texts.remedy_heading(goal)}")
        for rise in goal.remedy.rises[:_RISES_SHOWN]:
            say(f"    {advice_texts.rise_text(rise)}")
        if rest := goal.remedy.rises[_RISES_SHOWN:]:
            say(f"    and {len(rest):,} more: see the Weak points sheet of fmeda.xlsx")


def _print_iso_details(goal: Goal) -> None:
    say(
        f"  total {figures.fit(goal.total_fit)}, "
        f"single-point {figures.fit(goal.single_point_fit)}, "
        f"latent {figures.fit(goal.latent_fit)}"
    )
    method = figures.pmhf_label(goal, goal.pmhf_method)
    say(f"  counted: {BASIS_WORDS[goal.basis]}; PMHF by {method}")
    if reason := lfm_reason(goal):
        say(f"  {reason}")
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
    _print_budgets(goal)
    for basis, own in goal.bases.items():
        if basis != goal.basis:
            total = figures.fit(own.total_fit)
            say(f"  counting {BASIS_WORDS[basis]}: total {total}, {_ratios(own, goal)}")
    if goal.transient:
        misses = [p for m in transient_misses(goal) for p in (f"; {m} target ", marked(MISSED))]
        say(f"  transient faults: {figures.transient_figures(goal)}", *misses)


def _print_iec_details(goal: Goal, integrity: Integrity) -> None:
    say(f"  {figures.rates_by_class(integrity)}")
    say(f"  {figures.arrangement(integrity)}")
    for unit in units_of(goal):
        own = of_rows(integrity, unit.rows)
        say(
            f"    {unit.name}: λDU {figures.fit(own.fit_of('du'))}, SFF "
            f"{figures.percent(own.value_of(SFF))}"
        )


def _print_budgets(goal: Goal) -> None:
    if lines := budget_lines(goal):
        say("  each one's part of the PMHF:")
    for line in lines:
        share = f", {line.share} of the target" if line.share else ""
        judged = (f"; budget {line.budget} ", marked(line.outcome)) if line.budget else ()
        say(f"    {line.name}: {line.pmhf}{share}", *judged)


def _ratios(metrics: Metrics, goal: Goal) -> str:
    return (
        f"SPFM {figures.percent(metrics.spfm, goal.targets.spfm)}, "
        f"LFM {figures.percent(metrics.lfm, goal.targets.lfm)}"
    )
