"""Turn gates that refer to each other by name into fault trees. Every tree reader ends here."""

from collections import Counter
from dataclasses import dataclass, field

from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.quantity import Quantity
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, Node, events_under
from fmedatool.readers.reading import UNUSED_NAME, Reading
from fmedatool.readers.trees.names import Names, Scope

CONFLICTING_DEFINITION = Rule(
    "conflicting-definition",
    summary="One event seems to be defined twice, differently.",
    why="Each goal is analysed with its own definition, so one is probably out of date. Names "
    "that differ only in letter case are two independent events.",
    file="tree.xml",
    bad="</define-fault-tree>\n"
    '<define-fault-tree name="SG2">\n'
    '  <define-gate name="Top"><basic-event name="Driver stuck"/></define-gate>\n'
    '  <define-basic-event name="Driver stuck"/>\n'
    "</define-fault-tree>",
    good="</define-fault-tree>",
)
REPEATED_INPUT = Rule(
    "repeated-input",
    summary="A gate lists one input twice.",
    why="It is one event in both places, and casts two votes. Often another input was meant.",
    file="tree.xml",
    bad='<or><basic-event name="Driver stuck"/><basic-event name="Driver stuck"/>',
    good='<or><basic-event name="Driver stuck"/>',
)


@dataclass(slots=True)
class Reference:
    name: str
    source: Source
    expects: str = "event"
    """`gate`, `basic-event`, `house-event`, or `event` for any."""


@dataclass(slots=True, eq=False)
class GateDraft:
    name: str
    kind: GateKind
    source: Source
    scope: Scope
    inputs: list["Reference | GateDraft | Event"] = field(default_factory=list)
    label: str = ""
    minimum: int = 0
    coverage: Quantity | None = None
    maximum: int = 0


class TreeLinker:
    """Recurses once per level of gates, so call `link` through `with_deep_stack`."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._gates: Names[GateDraft] = Names()
        self._events: Names[Event | GateDraft] = Names()
        self._drafts: list[GateDraft] = []
        self._events_by_name: dict[str, list[Event]] = {}
        self._linked: dict[GateDraft, Gate] = {}
        self._path: dict[GateDraft, None] = {}
        self._used: set[GateDraft | Event] = set()

    def define_gate(self, name: str, draft: GateDraft, scope: Scope) -> None:
        self._gates.define(name, draft, scope, draft.source)
        self._drafts.append(draft)

    def define_event(self, name: str, event: Event, scope: Scope) -> None:
        """An event that several trees define alike is one event."""
        namesakes = self._events_by_name.setdefault(event.name, [])
        same = next(
            (other for other in namesakes if _definition(other) == _definition(event)), None
        )
        self._events.define(name, same or event, scope, event.source)
        if same is None:
            namesakes.append(event)

    def define_stand_in(self, name: str, draft: GateDraft, scope: Scope) -> None:
        """A gate that is referred to as an event: a house event, or a common-cause member."""
        self._events.define(name, draft, scope, draft.source)

    def adopt_event(self, event: Event) -> None:
        """For an event that its reader has put into the gates itself."""
        self._events_by_name.setdefault(event.name, []).append(event)

    def knows(self, name: str, scope: Scope) -> bool:
        return bool(self._gates.candidates(name, scope) or self._events.candidates(name, scope))

    def link(self) -> list[FaultTree]:
        for draft in self._drafts:
            self._gate(draft)
        tops = [draft for draft in self._drafts if draft not in self._used]
        trees = [FaultTree(name, self._linked[top]) for name, top in self._goal_names(tops)]
        self._check_events(trees)
        return trees

    def _gate(self, draft: GateDraft) -> Gate:
        if draft not in self._linked:
            self._path[draft] = None
            inputs = []
            for given in draft.inputs:
                with self._reading.problems.gathered():
                    inputs.append(self._input(given, draft))
            del self._path[draft]
            if len(set(inputs)) < len(inputs) and draft.kind is not GateKind.COVERAGE:
                self._report_repeat(draft, inputs)
            self._linked[draft] = Gate(
                draft.name,
                draft.kind,
                tuple(inputs),
                draft.source,
                draft.label,
                draft.minimum,
                draft.coverage,
                draft.maximum,
            )
        return self._linked[draft]

    def _report_repeat(self, draft: GateDraft, inputs: list[Node]) -> None:
        name = Counter(inputs).most_common(1)[0][0].name
        is_harmless = draft.kind in (GateKind.OR, GateKind.NOR)
        effect = "That changes nothing" if is_harmless else "It is one event, in both places"
        self._reading.findings.add(
            REPEATED_INPUT.case("harmless") if is_harmless else REPEATED_INPUT,
            draft.source,
            f'Gate "{draft.name}" lists "{name}" more than once. {effect}. Check whether another '
            "input was meant.",
            subject=draft.name,
            facts=(name,),
        )

    def _input(self, given: Reference | GateDraft | Event, user: GateDraft) -> Node:
        target = self._resolve(given, user.scope) if isinstance(given, Reference) else given
        self._used.add(target)
        if isinstance(target, Event):
            return target
        if target in self._path:
            path = list(self._path)
            names = [f'"{gate.name}"' for gate in (*path[path.index(target) :], target)]
            shown = names if len(names) <= 12 else [*names[:6], "...", *names[-5:]]
            message = f"gates form a cycle: {' -> '.join(shown)}. A gate cannot be its own input."
            raise InputError.at(
                given.source if isinstance(given, Reference) else user.source, message
            )
        return self._gate(target)

    def _resolve(self, reference: Reference, scope: Scope) -> GateDraft | Event:
        name, source, expects = reference.name, reference.source, reference.expects
        gates = self._gates.candidates(name, scope) if expects in ("gate", "event") else []
        events = self._events.candidates(name, scope) if expects != "gate" else []
        found: list[GateDraft | Event] = [*gates, *dict.fromkeys(events)]
        if len(found) == 1:
            return found[0]
        if gates and events:
            raise InputError.at(source, f'"{name}" is both a gate and an event. Rename one.')
        if found:
            raise (self._gates if gates else self._events).ambiguous(name, scope, source)
        if self.knows(name, scope):
            actual = "a basic event" if expects == "gate" else "a gate"
            raise InputError.at(source, f'"{name}" is used as a {expects} but defined as {actual}.')
        names = self._gates if expects == "gate" else self._events
        raise names.undefined(expects.replace("-", " "), name, source)

    def _goal_names(self, tops: list[GateDraft]) -> list[tuple[str, GateDraft]]:
        """A goal is named after its fault tree, or after its gate where the tree has several."""
        tops_in = Counter((top.scope.file, top.scope.path[:1]) for top in tops)
        named: dict[str, tuple[str, GateDraft]] = {}
        for top in tops:
            tree = top.scope.path[:1]
            name = tree[0] if tree and tops_in[top.scope.file, tree] == 1 else top.name
            other = named.setdefault(fold(name), (name, top))[1]
            if other is not top:
                self._reading.problems.add(
                    top.source,
                    f'there are two goals called "{name}": here and at {other.source}. '
                    "Rename one, or take the older copy out of the project.",
                )
        return list(named.values())

    def _check_events(self, trees: list[FaultTree]) -> None:
        findings = self._reading.findings
        first_called: dict[str, Event] = {}
        for event in (event for events in self._events_by_name.values() for event in events):
            name = event.name
            if event not in self._used:
                message = f'Event "{name}" is the input of no gate. Use it or remove it.'
                findings.add(UNUSED_NAME, event.source, message, subject=name)
            first = first_called.setdefault(fold(name), event)
            if first.name != name:
                doubt = f'is spelled "{first.name}" at {first.source}, and so is another event'
            elif first is not event and _figures(first) != _figures(event):
                doubt = f"has another rate or other tags at {first.source}; each tree uses its own"
            else:
                continue
            findings.add(
                CONFLICTING_DEFINITION,
                event.source,
                f'"{name}" {doubt}. If it is one failure, define it once.',
                subject=name,
                facts=(_figures(first), _figures(event)),
            )
        if any(len(namesakes) > 1 for namesakes in self._events_by_name.values()):
            for tree in trees:
                self._check_namesakes(tree)

    def _check_namesakes(self, tree: FaultTree) -> None:
        """Within one goal, two definitions would pass for two independent failures."""
        seen: dict[str, Event] = {}
        for event in events_under(tree.top):
            if (other := seen.setdefault(event.name, event)) is not event:
                self._reading.problems.add(
                    event.source,
                    f'{tree.name} uses two different events called "{event.name}": this one '
                    f"and that at {other.source}. Define it once.",
                )


def _figures(event: Event) -> tuple[object, ...]:
    numbers = (event.rate, event.probability, event.perceived, event.signalled, event.hours)
    return (
        *[number and number.value for number in numbers],
        event.first_order,
        event.second_order,
        event.law,
    )


def _definition(event: Event) -> tuple[object, ...]:
    parameters = [operand.name for operand in event.rate.operands] if event.rate else []
    return _figures(event), event.label, parameters
