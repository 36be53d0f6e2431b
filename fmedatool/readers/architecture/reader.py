"""From the sheets of an architecture to one fault tree per hazard."""

import re
from collections.abc import Collection, Mapping, Sequence

from fmedatool.faulttree.synthesis import Synthesis
from fmedatool.model.architecture import (
    Architecture,
    Cause,
    Definition,
    Deviation,
    FailureLogic,
    Formula,
)
from fmedatool.model.modes import Mechanism
from fmedatool.model.names import fold
from fmedatool.model.problems import Problems
from fmedatool.model.progress import now_doing
from fmedatool.model.tree import FaultTree, GateKind
from fmedatool.readers.architecture.causes import Causes
from fmedatool.readers.architecture.components import Components, Place, key_of
from fmedatool.readers.architecture.events import Events
from fmedatool.readers.architecture.hazards import HazardRow
from fmedatool.readers.architecture.loose_ends import check_idle_components, check_loose_ends
from fmedatool.readers.architecture.mechanisms import covers_of
from fmedatool.readers.architecture.wiring import Wiring
from fmedatool.readers.layout.table import Table
from fmedatool.readers.reading import Reading
from fmedatool.readers.sheets.analyses import Analysis
from fmedatool.readers.sheets.cells import plain_cells

KINDS = ("components", "logic", "connections")


def read_architecture(
    tables: Mapping[str, Sequence[Table]],
    analyses: list[Analysis],
    mechanisms: list[Mechanism],
    hazards: list[HazardRow],
    reading: Reading,
) -> tuple[Architecture, list[FaultTree]]:
    """`tables` holds those of `KINDS`, and `analyses` the events."""
    now_doing("building the trees from the architecture")
    problems = reading.problems
    components = Components([plain_cells(table) for table in tables["components"]], problems)
    events, wiring = Events(components, problems), Wiring(components, reading)
    for analysis in analyses:
        events.add(analysis)
    for table in tables["logic"]:
        wiring.read_logic(plain_cells(table))
    components.check()
    for table in tables["connections"]:
        wiring.read_connections(plain_cells(table))
    wiring.finish()

    causes = Causes(components, events, wiring, reading)
    covers = covers_of(mechanisms, components, events, causes, reading)
    logic = FailureLogic(_definitions(wiring, causes, problems), covers)
    goals = _goals(hazards, causes)
    problems.raise_if_any()
    check_loose_ends(wiring, causes.used, reading)
    check_idle_components(wiring, events, causes, reading)
    synthesis = Synthesis(logic)
    architecture = Architecture(components.as_model(), wiring.as_model())
    return architecture, [synthesis.tree(goal) for goal in goals]


def _definitions(wiring: Wiring, causes: Causes, problems: Problems) -> dict[Deviation, Definition]:
    """A port has what its own logic gives it, or any connection brings."""
    definitions = {}
    for deviation, arriving in wiring.arriving.items():
        name, senders = wiring.deviation_name(deviation), sorted(arriving)
        any_sender = Formula(GateKind.OR, tuple(senders))
        definitions[deviation] = Definition(name, arriving[senders[0]], any_sender, is_wiring=True)
    for deviation, output in wiring.outputs.items():
        cause = causes.read(output.causes, output.causes_source, output.place)
        direct = cause.operands if isinstance(cause, Formula) else (cause,)
        if deviation not in definitions and deviation in direct:
            problems.add(output.causes_source, "a deviation cannot cause itself. Is it an input's?")
        if deviation in definitions:
            cause = _any_of([cause, *sorted(wiring.arriving[deviation])])
        name = wiring.deviation_name(deviation)
        definitions[deviation] = Definition(name, output.causes_source, cause)
    return definitions


def _goals(hazards: list[HazardRow], causes: Causes) -> list[Definition]:
    """Hazards that share a safety goal are one tree."""
    by_goal: dict[str, list[Definition]] = {}
    for row in hazards:
        if row.causes is not None:
            (text, source), hazard = row.causes, row.hazard
            label = "" if hazard.name == hazard.goal else hazard.name
            definition = Definition(hazard.goal, source, causes.read(text, source, Place()), label)
            by_goal.setdefault(fold(hazard.goal), []).append(definition)
    return [
        Definition(first.name, first.source, _any_of([own.cause for own in (first, *others)]))
        if others
        else first
        for first, *others in by_goal.values()
    ]


def _any_of(causes: list[Cause]) -> Formula:
    return Formula(GateKind.OR, tuple(causes))


def is_something_else(table: Table, described: Collection[str]) -> bool:
    """A revision history has From and To too, and a parts list Component and Type."""
    columns = {column.meaning: column.index for column in table.header.columns}
    if table.header.kind.name == "connections":
        texts = [str(value) for end in ("from", "to") for value in table.content(columns[end])]
        return None in columns and not any(re.search(r"\. ?[^\W\d]", text) for text in texts)
    if table.header.kind.name == "components" and columns.keys() == {"block", "type", None}:
        return not any(key_of(str(value)) in described for value in table.content(columns["type"]))
    return False
