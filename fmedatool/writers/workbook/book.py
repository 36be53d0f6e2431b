"""Put the sheets together."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fmedatool.analysis.part_classes import part_classes
from fmedatool.analysis.units import units_of
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.model.decisions import Decision, Pick
from fmedatool.model.names import listed
from fmedatool.model.project import InputFile
from fmedatool.model.quantity import Quantity
from fmedatool.model.questions import Question
from fmedatool.model.results import Assessment, Goal
from fmedatool.writers.results_json import FORMAT
from fmedatool.writers.workbook.advice_sheets import write_proposal, write_weak_points
from fmedatool.writers.workbook.chain_sheet import write_chain
from fmedatool.writers.workbook.classes_sheet import write_classes
from fmedatool.writers.workbook.coherence_sheet import write_coherence
from fmedatool.writers.workbook.complete_sheet import CompleteSheet
from fmedatool.writers.workbook.cut_sets_sheet import write_cut_sets
from fmedatool.writers.workbook.effects_sheet import write_effects
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.mechanisms_sheet import write_mechanisms
from fmedatool.writers.workbook.probability_sheets import write_importance, write_steps
from fmedatool.writers.workbook.provenance_sheet import write_provenance, write_stopped_provenance
from fmedatool.writers.workbook.questions_sheet import write_questions
from fmedatool.writers.workbook.sheet import Book, open_book
from fmedatool.writers.workbook.summary_goal import TRANSIENT, Basis, GoalBlock, Links
from fmedatool.writers.workbook.summary_sheet import write_summary
from fmedatool.writers.workbook.units_sheet import write_units


def write_workbook(
    assessment: Assessment,
    path: Path,
    pending: Sequence[Decision] = (),
    picks: Mapping[str, Pick] | None = None,
) -> None:
    """`pending` and `picks` hold what was typed into the workbooks that this one replaces."""
    title = "PROPOSAL: " * (assessment.proposal is not None) + assessment.project.settings.name
    with open_book(path, title, is_draft=assessment.is_draft) as book:
        book.workbook.set_custom_property("fmedatool format", FORMAT)
        with_deep_stack(lambda: _write_sheets(book, assessment, pending, picks or {}))


def write_questions_workbook(
    name: str,
    inputs: Sequence[InputFile],
    questions: Sequence[Question],
    picks: Mapping[str, Pick],
    path: Path,
) -> None:
    """For a run that stopped: its questions, and enough to find the project by."""
    with open_book(path, name, is_draft=False) as book:
        book.workbook.set_custom_property("fmedatool format", FORMAT)
        write_questions(book.add_sheet("Questions"), questions, picks)
        write_stopped_provenance(book.add_sheet("Provenance"), inputs)


def _write_sheets(
    book: Book, assessment: Assessment, pending: Sequence[Decision], picks: Mapping[str, Pick]
) -> None:
    # Sheets are made in the order of their tabs, and filled in the order of their references.
    summary = book.add_sheet("Summary")
    if assessment.proposal is not None:
        write_proposal(book.add_sheet("Proposal"), assessment.proposal)
    if assessment.project.questions:
        write_questions(book.add_sheet("Questions"), assessment.project.questions, picks)
    coherence = book.add_sheet("Coherence")
    units = {goal: own for goal in assessment.goals if (own := units_of(goal))}
    units_sheet = book.add_sheet("Units") if units else None
    inputs = Inputs(book.add_sheet("Inputs"))
    lifetime = assessment.project.settings.lifetime
    inputs.enter(lifetime, use="PMHF", style="count")
    _list_coverages(inputs, assessment.goals)
    lifetime_cell = inputs.formula(lifetime, summary)

    fmedas, blocks = {}, []
    for goal in assessment.goals:
        sheet = book.add_sheet(f"FMEDA {goal.name}")
        fmeda = fmedas[goal] = FmedaSheet(
            sheet, goal.rows, goal.metrics, inputs, units.get(goal, ())
        )
        bases = {goal.basis: Basis(goal.metrics, fmeda, fmeda.total("rate"))}
        transient = {}
        if goal.transient is not None:
            sheet = book.add_sheet(f"Transient {goal.name}")
            apart = FmedaSheet(sheet, goal.transient_rows, goal.transient, inputs)
            transient[TRANSIENT] = Basis(goal.transient, apart, apart.total("rate"))
        if goal.merged:
            complete = CompleteSheet(book.add_sheet(f"Complete {goal.name}"), goal, fmeda, inputs)
            bases.setdefault(
                "elements", Basis(goal.bases["elements"], fmeda, complete.elements_total)
            )
        if goal.has_tree:
            bases.setdefault("tree", Basis(goal.bases["tree"], fmeda, fmeda.tree_total()))
        probability = None
        if goal.top and goal.top.steps:
            probability = write_steps(book.add_sheet(f"PMHF {goal.name}"), goal.top.steps, inputs)
        if goal.chain:
            write_chain(book.add_sheet(f"Markov {goal.name}"), goal.name, goal.chain)
        links = Links(
            lifetime_cell, probability, inputs.checksum(), bool(assessment.project.questions)
        )
        blocks.append(GoalBlock(summary, goal, bases | transient, links))
        rules = assessment.project.settings.rules.classes
        if parts := part_classes(goal, rules):
            write_classes(book.add_sheet(f"Classes {goal.name}"), goal, parts, rules, fmeda, inputs)
    if units_sheet:
        write_units(units_sheet, units, fmedas)
    write_mechanisms(book.add_sheet("Mechanisms"), fmedas, inputs)
    if any(goal.weak_points for goal in assessment.goals):
        write_weak_points(book.add_sheet("Weak points"), assessment.goals)
    if with_trees := [goal for goal in assessment.goals if goal.has_tree]:
        write_effects(book.add_sheet("Effects"), assessment)
        write_cut_sets(book.add_sheet("Cut sets"), with_trees)
        write_importance(book.add_sheet("Importance"), with_trees)
    write_provenance(book.add_sheet("Provenance"), assessment, lifetime_cell)
    write_summary(summary, assessment, blocks, fmedas)
    write_coherence(coherence, assessment.findings, pending)
    inputs.finish()


def _list_coverages(inputs: Inputs, goals: tuple[Goal, ...]) -> None:
    """The coverages of the trees' gates go on the Inputs sheet, where they are easy to find."""
    uses: dict[Quantity, dict[str, dict[str, None]]] = {}
    for goal in goals:
        for protection in goal.protections if goal.has_tree else ():
            coverage = protection.coverage
            is_lowest = coverage.operator == "min" and coverage.source is None
            for given in coverage.operands if is_lowest else (coverage,):
                modes = uses.setdefault(given, {}).setdefault(protection.mechanism, {})
                modes[protection.row.failure_mode] = None
    for coverage, modes_of in uses.items():
        lines = [f"{name} covers {listed(list(modes), 3)}" for name, modes in modes_of.items()]
        lines[6:] = [f"and {len(lines) - 6} more mechanisms"] if len(lines) > 6 else []
        inputs.enter(coverage, f"Coverage by {next(iter(modes_of))}", "\n".join(lines), "coverage")
