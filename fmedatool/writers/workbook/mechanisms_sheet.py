"""One line for each safety mechanism: its switch, its coverage, and what is lost without it."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

from fmedatool.analysis.losses import Loss
from fmedatool.analysis.switchboard import Switchboard, credits_of
from fmedatool.model.credits import DIRECT, LATENT, TRANSIENT, Credit
from fmedatool.model.metric import NOISE
from fmedatool.model.names import counted, listed
from fmedatool.model.results import Goal
from fmedatool.model.switches import MechanismSwitch
from fmedatool.writers.mechanism_texts import dependent_goals, what_is_lost
from fmedatool.writers.workbook.inputs import Inputs
from fmedatool.writers.workbook.sheet import Content, Live, Sheet, Typed
from fmedatool.writers.workbook.switch_cells import OFF, ON, SWITCH_COLUMN, SwitchCells
from fmedatool.writers.workbook.table_sheet import Column, TableSheet
from fmedatool.writers.workbook.text_size import width_for

_KINDS = {DIRECT: "Coverage", TRANSIENT: "Transient coverage", LATENT: "Latent coverage"}
_HOW_TO = (
    'Pick "off", and every row follows. Change a coverage, and the rows that claim that figure '
    "follow. To keep a mechanism off in later runs, write enabled = false under "
    '[mechanisms."NAME"] in fmeda.toml. Its own faults count until its block is switched off too.'
)
_FURTHER = (
    " Rows that claim another figure have theirs on Inputs. It is held to the one here only if "
    "that is the mechanism list's."
)
_LINKED = " A coverage in black comes from a parameter, which is typed on Inputs."
_SHARED = (
    "Where a row has one coverage for several mechanisms and one is off, it keeps at most the best "
    "that the mechanism list gives the others, or else none."
)
_OF_THIS_RUN = (
    "What is lost is worked out for this run, with one mechanism off at a time. A goal depends on "
    "a mechanism if it would then miss a target that it reaches now."
)


class _Claims:
    """Each different coverage that is claimed, with the modes that claim it."""

    def __init__(self, goals: Sequence[Goal], switches: SwitchCells, inputs: Inputs) -> None:
        self.first: dict[Hashable, Credit] = {}
        self.modes: dict[Hashable, dict[str, None]] = {}
        board = switches.board
        for row in (row for goal in goals for row in (*goal.rows, *goal.transient_rows)):
            for claim in credits_of(row):
                for own in (claim, *board.fallbacks_of(claim)):
                    key = inputs.claim_key(own)
                    if key not in self.first:
                        self.first[key], self.modes[key] = own, {}
                    if own is claim:
                        self.modes[key][row.full_name] = None
        self.usual: dict[tuple[MechanismSwitch, str], Credit] = {}
        self.others: list[Hashable] = []

        def rank(key: Hashable) -> tuple[bool, int]:
            """The list's own figure first, and else the one that most modes claim."""
            claim = self.first[key]
            in_list = board.listed_share(board.mechanisms_of(claim)[0], claim.kind)
            return in_list is None or in_list.value != claim.claim.value, -len(self.modes[key])

        for key in sorted(self.first, key=rank):
            claim = self.first[key]
            first, *further = board.mechanisms_of(claim)
            if further or self.usual.setdefault((first, claim.kind), claim) is not claim:
                self.others.append(key)

    def limits_of(self, claim: Credit, board: Switchboard) -> list[Credit]:
        """The coverages on the mechanisms' lines, if they are the list's and allow this claim."""
        limits = []
        for mechanism in board.mechanisms_of(claim):
            usual = self.usual.get((mechanism, claim.kind))
            in_list = board.listed_share(mechanism, claim.kind)
            if usual is None or in_list is None or in_list.value != usual.claim.value:
                return []
            limits.append(usual)
        most = 1 - math.prod(1 - own.claim.value for own in limits)
        return limits if claim.claim.value <= most + NOISE else []


def write_mechanisms(
    sheet: Sheet,
    goals: Sequence[Goal],
    losses: Mapping[MechanismSwitch, Sequence[Loss]],
    switches: SwitchCells,
    inputs: Inputs,
) -> None:
    board, claims = switches.board, _Claims(goals, switches, inputs)
    further = Counter(m for key in claims.others for m in board.mechanisms_of(claims.first[key]))
    kinds = [kind for kind in _KINDS if any(own == kind for _, own in claims.usual)]
    table = TableSheet(sheet, _columns(board.mechanisms, kinds, bool(further)), naming=range(1))
    has_links = False
    for mechanism, row in switches.mechanism_rows.items():
        formula = (
            f'IF(TRIM({SWITCH_COLUMN}{row})="{ON}",{switches.of_all(mechanism.runs_on) or 1},0)'
        )
        cells: dict[str, Content] = {
            "name": mechanism.name,
            "switch": Typed(ON if mechanism.is_on else OFF),
            "counts": Live(formula, int(mechanism.counts)),
            "description": mechanism.description,
            "further": further[mechanism] or None,
            "rows": len({own.source for loss in losses[mechanism] for own in loss.rows}),
            "lost": what_is_lost(mechanism, losses[mechanism]),
            "goals": dependent_goals(losses[mechanism]),
            "rationale": mechanism.rationale,
            "source": str(mechanism.source),
        }
        for kind in kinds:
            if claim := claims.usual.get((mechanism, kind)):
                cells[kind] = inputs.type_claim(claim, table, kind)
                has_links |= isinstance(cells[kind], Live)
        table.add(cells)
    last = table.end_table()
    for key in claims.others:
        claim, modes = claims.first[key], list(claims.modes[key])
        names = " + ".join(own.name for own in board.mechanisms_of(claim))
        use = f"{counted(len(modes), 'mode')}: {listed(modes, 3)}" if modes else _SHARED
        inputs.enter_claim(claim, f"{_KINDS[claim.kind]} by {names}", use)
        if limits := claims.limits_of(claim, board):
            inputs.cap(claim, limits)
    if not switches.mechanism_rows:
        table.remark("No safety mechanism covers any failure mode.")
        return
    sheet.offer(table.span("switch", 2, last), [ON, OFF])
    sheet.colour_words(table.span("switch", 2, last), {OFF: "warning"})
    is_shared = any(len(board.mechanisms_of(own)) > 1 for own in claims.first.values())
    for remark in (
        _HOW_TO + _FURTHER * bool(further) + _LINKED * has_links,
        *[_SHARED] * is_shared,
        _OF_THIS_RUN,
    ):
        table.remark(remark)


def _columns(
    mechanisms: Sequence[MechanismSwitch], kinds: Sequence[str], has_further: bool
) -> list[Column]:
    def text(key: str, header: str, texts: Sequence[str]) -> list[Column]:
        given = list(filter(None, texts))
        return [Column(key, header, width_for(given, 16, 36))] if given else []

    return [
        Column("name", "Mechanism", width_for([own.name for own in mechanisms], 12, 36)),
        Column("switch", "Switch", 8, "flag"),
        Column("counts", "Counts: 1 or 0", 8, "flag"),
        *text("description", "Description", [own.description for own in mechanisms]),
        *(Column(kind, _KINDS[kind], 11, "coverage") for kind in kinds),
        *([Column("further", "Further coverages, on Inputs", 11, "count")] if has_further else []),
        Column("rows", "Modes that claim it", 8, "count"),
        Column("lost", "What is lost without it", 58),
        Column("goals", "Goals that depend on it", 18),
        *text("rationale", "Rationale", [own.rationale for own in mechanisms]),
        Column("source", "Source", width_for([own.source for own in mechanisms], 12, 24)),
    ]
