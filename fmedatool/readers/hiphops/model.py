"""Put a model into the sheets of an architecture. Each row keeps the line that it came from."""

from dataclasses import dataclass

from fmedatool.model.architecture_tables import (
    NEVER,
    NOT_DESCRIBED,
    MadeTable,
    blank_tables,
    quoted,
)
from fmedatool.model.problems import Problems
from fmedatool.model.settings import ASILS
from fmedatool.model.source import Source
from fmedatool.readers.architecture.causes import UNPRODUCED_DEVIATION
from fmedatool.readers.grids.formats import HIPHOPS_RESULTS
from fmedatool.readers.grids.xml_document import parse_xml
from fmedatool.readers.hiphops.blocks import Block, Line, Structure
from fmedatool.readers.hiphops.coverages import Coverages
from fmedatool.readers.hiphops.laws import law_cells
from fmedatool.readers.hiphops.logic import Logic, Signal
from fmedatool.readers.hiphops.names import Namer
from fmedatool.readers.hiphops.offers import figures_of, offers, own_figures
from fmedatool.readers.hiphops.parts import Part
from fmedatool.readers.hiphops.remarks import Remarks
from fmedatool.readers.hiphops.silent_ports import silences
from fmedatool.readers.reading import Reading


@dataclass(frozen=True, slots=True)
class Model:
    name: str
    tables: list[MadeTable]
    risk_time: dict[float, Source]
    """Empty where the model has none."""


def read_model(data: bytes, file: str, reading: Reading) -> Model:
    """Raises all its problems at once."""
    root = Part(parse_xml(data, file))
    if root.tag == HIPHOPS_RESULTS:
        raise root.error("these are the results of a HiP-HOPS analysis. Name its model instead.")
    tables, hours = _Translation(root, reading).tables(), root.number("RiskTime")
    return Model(root.text("Name"), tables, {hours: root.one("RiskTime").source} if hours else {})


class _Translation:
    def __init__(self, model: Part, reading: Reading) -> None:
        self._model, self._findings = model, reading.findings
        self._words = words = reading.settings.rules.words
        self._problems, self._remarks = Problems(), Remarks()
        self._namer = Namer(words)
        self._structure = Structure(model, self._namer, self._problems)
        self._problems.raise_if_any()
        self._logic = Logic(self._structure, self._namer.given, self._problems)
        self._hazards = [own for own in model.all("Hazards", "Hazard") if own.children]
        names = [own.name() for own in self._hazards]
        self._coverages = Coverages(self._logic, names, self._remarks)
        self._tables = blank_tables()
        self._blocks: dict[Block, None] = {}
        self._fixed_costs: list[Block] = []
        self._events: set[Part] = set()
        self._lines: list[Line] = []
        self._outputs: dict[object, tuple[Signal, list[str], Part, str]] = {}
        self._system_outputs: list[tuple[Signal, Part]] = []

    def tables(self) -> list[MadeTable]:
        for root in self._structure.roots:
            self._add(root)
        self._add_hazards()
        self._add_what_is_named()
        self._problems.raise_if_any()
        self._coverages.write(self._tables["Mechanisms"])
        self._write_structure()
        self._remark_on_the_rest()
        self._remarks.report(self._findings)
        return [table for table in self._tables.values() if table.rows]

    def _add(self, block: Block) -> None:
        self._blocks[block] = None
        with self._problems.gathered():
            self._add_own_data(block)
        if block.block_type != "NotRefined":
            self._add_subsystem(block, block.lines)
        elif block.children:
            message = (
                "These are NotRefined, so only their own logic counts, not their subsystem: {}."
            )
            self._leave_out(block.implementation.one("System"), "NotRefined", message, block)
        with self._problems.gathered():
            self._add_options(block)

    def _add_subsystem(self, block: Block, lines: list[Line]) -> None:
        self._lines += lines
        for child in block.children:
            self._add(child)

    def _add_own_data(self, block: Block) -> None:
        data = block.data
        for held in data.one("PotentialCCFs").children:
            if held.content:
                name = held.text("Name") or held.content
                raise held.error(
                    f'what a <{held.tag}> holds ("{name}") is not read. Name the common cause in '
                    "the causes of each component that it affects."
                )
        deviations = [
            own for own in data.all("OutputDeviations", "OutputDeviation") if own.children
        ]
        for part in deviations:
            with self._problems.gathered():
                self._add_output(block, part)
        if block.block_type != "Refined":
            for name, event in block.events:
                self._add_event(block, name, event)
        elif block.events:
            message = "These are Refined, so only their subsystem counts, not their own events: {}."
            self._leave_out(data.one("BasicEvents"), "Refined", message, block)
        for part in data.all("DiagnosticCoverages", "DiagnosticCoverage"):
            with self._problems.gathered():
                if part.children:
                    self._coverages.read(part, block)

    def _leave_out(self, part: Part, subject: str, message: str, block: Block) -> None:
        if part.content:
            is_all = block.block_type == "Refined" and not block.children
            self._remarks.add(subject, "" if is_all else "note", message, part, block.name)

    def _add_output(self, block: Block, part: Part) -> None:
        signal = self._logic.output(part, block)
        part.number("Severity")
        is_alternative = any(own.stands_for for own in block.lineage)
        if part.flag("SystemOutport") and not is_alternative:
            self._system_outputs.append((signal, part))
        elif part.flag("SystemOutport") and not self._hazards:
            message = (
                "These system outputs are given in an alternative. Only those of the current "
                "implementation are hazards, with their own severity: {}."
            )
            self._remarks.add(
                "system outputs of alternatives", "", message, part, signal.seen_from(None)
            )
        if block.block_type == "Refined":
            message = "These are Refined, so only their subsystem counts, not their own logic: {}."
            for tag in ("Causes", "FailureExpression", "Logic"):
                self._leave_out(part.one(tag), "Refined logic", message, block)
            return
        text, start = self._logic.causes(part, block)
        if text:
            entry = signal, list[str](), start, part.text("Description")
            self._outputs.setdefault(signal.key, entry)[1].append(text)

    def _add_event(self, block: Block, name: str, event: Part) -> None:
        if event in self._events:
            return
        self._events.add(event)
        with self._problems.gathered():
            cells = {"rate": None} | law_cells(event.one("UnavailabilityFormula"))
            if (hours := block.component.number("RiskTime")) and cells["rate"]:
                cells.setdefault("time_at_risk", hours)
            if remark := event.text("Description"):
                cells["remark"] = remark
            self._tables["Events"].add(event.line, block=block.name, mode=name, **cells)

    def _add_options(self, block: Block) -> None:
        block.component.number("RiskTime")
        offered = offers(block)
        for other in (own for own in block.alternatives if own not in offered):
            message = "These alternatives are kept out of the optimisation, as the model says: {}."
            self._remarks.add("alternatives", "note", message, other.implementation, other.name)
            other.implementation.pass_over()
        if any(own_figures(block)) and not any(
            own.stands_for or offers(own) for own in block.lineage
        ):
            self._fixed_costs.append(block)
        for other in offered:
            part, (cost, weight) = other.implementation, figures_of(other)
            self._tables["Options"].add(
                part.line,
                block=quoted(block.name),
                option=self._namer.name(part.text("Name") or "Current", (block, "options")),
                type=other.name if other.stands_for else None,
                cost=cost,
                weight=weight,
            )
            if other.stands_for:
                self._add(other)

    def _add_hazards(self) -> None:
        table = self._tables["Hazards"]
        for part in self._hazards:
            with self._problems.gathered():
                text, start = self._logic.causes(part, None)
                level = part.whole("SafetyRequirement", len(ASILS) - 1)
                table.add(
                    start.line,
                    hazard=part.name(),
                    causes=text or None,
                    asil=ASILS[level] if level else None,
                    severity=part.number("Severity") or None,
                    description=part.text("Description") or None,
                )
        for signal, part in self._system_outputs:
            name = signal.seen_from(None)
            if self._hazards:
                message = (
                    "The model has hazards, so these system outputs are none of their own: {}."
                )
                self._remarks.add("system outputs", "note", message, part, name)
            elif all(row["hazard"] != name for row in table.rows):
                self._logic.signals.append((signal, part))
                severity = part.number("Severity") or None
                table.add(part.line, hazard=name, causes=quoted(name), asil=None, severity=severity)

    def _add_what_is_named(self) -> None:
        """A cause may reach into what a block type leaves out. That then counts for it."""
        count = 0
        while count < (count := len(self._logic.signals) + len(self._logic.events)):
            named = [own.port.block for own, _ in self._logic.signals]
            for block in (*named, *(own for own, _, _ in self._logic.events)):
                while block not in self._blocks:
                    outer = block
                    while outer not in self._blocks and outer.parent:
                        outer = outer.parent
                    inner = [own for own in outer.lines if own.receiver.block is not outer]
                    self._add_subsystem(outer, inner)
            for event in list(self._logic.events):
                self._add_event(*event)

    def _write_structure(self) -> None:
        logic, outputs = self._tables["Logic"], [own[0] for own in self._outputs.values()]
        with_data = {signal.port.block for signal in outputs}
        with_data |= {b for b in self._blocks if b.events or b.lines or b.children}
        bare = [block for block in self._blocks if block not in with_data]
        for block in bare:
            message = "These components have no failure data, so they produce no deviation: {}."
            self._remarks.add("no failure data", "", message, block.component, block.name)
        rows = [(s, " OR ".join(texts), at, why) for s, texts, at, why in self._outputs.values()]
        usual, named = self._words["failure_classes"], self._logic.signals
        for signal, part, is_news in silences(
            self._blocks, set(bare), self._lines, outputs, named, usual
        ):
            cause = NOT_DESCRIBED if signal.port.block in bare else NEVER
            rows.append((signal, cause, part, "Nothing in the model produces it."))
            if is_news:
                name = signal.seen_from(None)
                message = f'"{name}" counts as never occurring: nothing produces it.'
                self._findings.add(UNPRODUCED_DEVIATION, part.source, message, subject=name)
        for signal, causes, part, remark in rows:
            block, deviation = signal.port.block, signal.seen_from(signal.port.block)
            logic.add(
                part.line,
                block=block.name,
                deviation=deviation,
                causes=causes,
                remark=remark or None,
            )
        for line in self._lines:
            ends = {"from": quoted(str(line.sender)), "to": quoted(str(line.receiver))}
            self._tables["Connections"].add(line.part.line, **ends)
        for block in self._blocks:
            if not block.stands_for and (block.parent or block.inputs or block.outputs):
                self._tables["Components"].add(
                    block.component.line, block=block.name, type=None, host=None
                )

    def _remark_on_the_rest(self) -> None:
        model, remarks = self._model, self._remarks
        hours = model.number("RiskTime")
        lifetime = (
            f"Its risk time, {hours:g} hours, is the lifetime unless the project has another."
        )
        message = "The model stores no units: rates are taken as per hour, and times as hours. "
        remarks.add(
            "units", "note", (message + lifetime * bool(hours)).strip(), model.one("RiskTime")
        )
        if order := model.number("MaxCutSetOrder"):
            message = f'The order limit of {order:g} is not used. "tree --max-order" sets one.'
            remarks.add("order", "note", message, model.one("MaxCutSetOrder"))
        if model.text("OptimisationParams"):
            message = 'The settings of the optimisation are not used. "optimise" has its own.'
            remarks.add("optimisation", "note", message, model.one("OptimisationParams"))
        for block in self._fixed_costs:
            message = "The cost and weight of a design leave out what has no alternative: {}."
            case = "" if self._tables["Options"].rows else "note"
            remarks.add("fixed cost", case, message, block.implementation, block.name)
        for wanted, name in self._namer.changed.items():
            message = "These names could be mistaken, and were changed: {}."
            remarks.add("names", "note", message, model, f'"{wanted}" to "{name}"')
        for port, part in self._structure.undeclared:
            message = "These ports are used, but their components do not list them: {}."
            remarks.add("ports", "", message, part, str(port))
        message = "These connections lack an end, and carry nothing: {}."
        remarks.add_lines("lines", message, self._structure.loose_lines)
        message = "An older copy of the causes names something else, and is not used: {}."
        remarks.add_lines("copies", message, self._logic.differing)
        for part in model.unread():
            remarks.add_lines(part.tag, f"<{part.tag}> is not read: {{}}.", [part])
