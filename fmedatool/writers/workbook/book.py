"""Put the sheets together."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from fmedatool.analysis.event_rates import event_rates
from fmedatool.analysis.hierarchy import Level
from fmedatool.analysis.part_classes import part_classes
from fmedatool.faulttree.deep import with_deep_stack
from fmedatool.model.decisions import Decision, Pick
from fmedatool.model.project import InputFile
from fmedatool.model.questions import Question
from fmedatool.model.results import Assessment, Goal
from fmedatool.model.settings import Settings
from fmedatool.writers.results_json import FORMAT
from fmedatool.writers.workbook.advice_sheets import write_proposal, write_weak_points
from fmedatool.writers.workbook.blocks_sheet import write_blocks
from fmedatool.writers.workbook.budget_sheet import budgeted, write_budgets
from fmedatool.writers.workbook.chain_sheet import write_chain
from fmedatool.writers.workbook.classes_sheet import write_classes
from fmedatool.writers.workbook.coherence_sheet import write_coherence
from fmedatool.writers.workbook.complete_sheet import CompleteSheet
from fmedatool.writers.workbook.cut_sets_sheet import write_cut_sets
from fmedatool.writers.workbook.effects_sheet import write_effects
from fmedatool.writers.workbook.events_sheet import write_events
from fmedatool.writers.workbook.fmeda_sheet import FmedaSheet
from fmedatool.writers.workbook.goals_sheet import write_goals
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.mechanisms_sheet import write_mechanisms
from fmedatool.writers.workbook.metric_formulas import Basis, GoalCells
from fmedatool.writers.workbook.probability_sheets import write_importance, write_steps
from fmedatool.writers.workbook.provenance_sheet import write_provenance, write_stopped_provenance
from fmedatool.writers.workbook.questions_sheet import write_questions
from fmedatool.writers.workbook.review_sheet import write_review
from fmedatool.writers.workbook.roll_up_sheet import write_roll_up
from fmedatool.writers.workbook.sheet import Book, open_book
from fmedatool.writers.workbook.sil_sheet import SilSheet
from fmedatool.writers.workbook.summary_sheet import write_summary
from fmedatool.writers.workbook.switch_cells import SwitchCells
from fmedatool.writers.workings import Workings


def write_workbook(
    assessment: Assessment,
    path: Path,
    pending: Sequence[Decision] = (),
    picks: Mapping[str, Pick] | None = None,
    workings: Workings | None = None,
) -> None:
    """`pending` and `picks` hold what was typed into the workbooks that this one replaces."""
    title = "PROPOSAL: " * (assessment.proposal is not None) + assessment.project.settings.name
    with open_book(path, title, is_draft=assessment.is_draft) as book:
        book.workbook.set_custom_property("fmedatool format", FORMAT)
        derived = workings or Workings(assessment)
        with_deep_stack(lambda: _write_sheets(book, assessment, derived, pending, picks or {}))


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
    book: Book,
    assessment: Assessment,
    workings: Workings,
    pending: Sequence[Decision],
    picks: Mapping[str, Pick],
) -> None:
    # Sheets are made in the order of their tabs, and filled in the order of their references.
    project, goals, settings = assessment.project, assessment.goals, assessment.project.settings
    summary, overview = book.add_sheet("Summary"), book.add_sheet("Goals")
    if assessment.proposal is not None:
        write_proposal(book.add_sheet("Proposal"), assessment.proposal)
    if project.questions:
        write_questions(book.add_sheet("Questions"), project.questions, picks)
    write_coherence(book.add_sheet("Coherence"), assessment.findings, pending)
    review, mechanisms = book.add_sheet("Review"), book.add_sheet("Mechanisms")
    levels, board = workings.levels, workings.board
    roll_up_sheet = book.add_sheet("Roll-up") if levels else None
    units = budgeted(levels)
    budget_sheet = book.add_sheet("PMHF budget") if units else None
    has_blocks = any(not block.needed_by for block in board.blocks)
    blocks = book.add_sheet("Blocks") if has_blocks else None
    switches = SwitchCells(board, mechanisms, blocks)
    inputs = Inputs(book.add_sheet("Inputs"), switches)
    inputs.enter(settings.lifetime, use="PMHF", style="count")
    lifetime = inputs.formula(settings.lifetime, summary)
    if blocks:
        write_blocks(blocks, switches)
    write_mechanisms(mechanisms, goals, workings.losses, switches, inputs)

    cells = [
        _write_goal(book, goal, levels.get(goal, ()), inputs, lifetime, settings) for goal in goals
    ]
    fmedas = {own.goal: own.fmeda for own in cells}
    write_review(review, fmedas, settings.rules.thresholds)
    if roll_up_sheet:
        roll_up = write_roll_up(roll_up_sheet, levels, fmedas)
        if budget_sheet:
            write_budgets(budget_sheet, units, cells, roll_up)
    if any(goal.weak_points for goal in goals):
        write_weak_points(book.add_sheet("Weak points"), goals)
    if with_trees := [goal for goal in goals if goal.has_tree]:
        write_effects(book.add_sheet("Effects"), assessment)
        write_cut_sets(book.add_sheet("Cut sets"), with_trees)
        write_importance(book.add_sheet("Importance"), with_trees)
    write_provenance(book.add_sheet("Provenance"), assessment, lifetime)
    heads = write_summary(summary, assessment, cells)
    write_goals(overview, summary, cells, heads)
    inputs.finish()


def _write_goal(
    book: Book,
    goal: Goal,
    levels: Sequence[Level],
    inputs: Inputs,
    lifetime: str,
    settings: Settings,
) -> GoalCells:
    fmeda = FmedaSheet(
        book.add_sheet(f"FMEDA {goal.name}"), goal, goal.rows, goal.metrics, inputs, levels
    )
    bases = {goal.basis: Basis(goal.metrics, fmeda, fmeda.total("rate"))}
    transient = probability = None
    if goal.transient is not None:
        sheet = book.add_sheet(f"Transient {goal.name}")
        apart = FmedaSheet(sheet, goal, goal.transient_rows, goal.transient, inputs)
        transient = Basis(goal.transient, apart, apart.total("rate"))
    sil = None
    if goal.integrity is not None:
        fmedas = [fmeda, transient.fmeda] if transient else [fmeda]
        sil = SilSheet(book.add_sheet(f"SIL {goal.name}"), goal.name, goal.integrity, fmedas).cells
    if goal.merged:
        complete = CompleteSheet(book.add_sheet(f"Complete {goal.name}"), goal, fmeda, inputs)
        bases.setdefault("elements", Basis(goal.bases["elements"], fmeda, complete.elements_total))
    if rates := event_rates(goal):
        write_events(book.add_sheet(f"Events {goal.name}"), rates, fmeda, inputs)
    if goal.has_tree:
        bases.setdefault("tree", Basis(goal.bases["tree"], fmeda, fmeda.tree_total()))
    if goal.top and goal.top.steps and goal.is_iso:
        probability = write_steps(book.add_sheet(f"PMHF {goal.name}"), goal, goal.top.steps, inputs)
    if goal.chain:
        write_chain(book.add_sheet(f"Markov {goal.name}"), goal.name, goal.chain)
    checksums, rules = inputs.checksums(), settings.rules.classes
    if parts := part_classes(goal, rules):
        write_classes(book.add_sheet(f"Classes {goal.name}"), goal, parts, rules, fmeda, inputs)
    return GoalCells(
        goal,
        bases,
        transient,
        lifetime,
        probability,
        checksums + (sil.checksums if sil else []),
        sil,
    )
