"""Turn gates that refer to each other by name into fault trees. Every tree reader ends here."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from fmedatool.model.problems import InputError
from fmedatool.model.rule import Rule
from fmedatool.model.tree import Event, FaultTree, Gate, GateKind, Node
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.drafts import GateDraft, Reference
from fmedatool.readers.trees.names import Names, Scope
from fmedatool.readers.trees.namesakes import Kind, Namesakes, figures
from fmedatool.readers.trees.tops import Tops

__all__ = ["GateDraft", "Reference", "TreeLinker"]

REPEATED_INPUT = Rule(
    "repeated-input",
    summary="A gate lists one input twice.",
    why="It is one event in both places, and casts two votes. Often another input was meant.",
    file="tree.xml",
    bad='<or><basic-event name="Driver stuck"/><basic-event name="Driver stuck"/>',
    good='<or><basic-event name="Driver stuck"/>',
)


class TreeLinker:
    """Recurses once per level of gates, so call `link` through `with_deep_stack`."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._gates: Names[GateDraft] = Names()
        self._events: Names[Event | GateDraft] = Names()
        self._houses: Names[GateDraft] = Names()
        self._by_type: dict[str, Names[Any]] = {
            "gate": self._gates,
            "basic-event": self._events,
            "house-event": self._houses,
        }
        self._drafts: list[GateDraft] = []
        self._groups: dict[frozenset[object], Mapping[str, GateDraft]] = {}
        self._namesakes = Namesakes(reading)
        self._linked: dict[GateDraft, Gate] = {}
        self._path: dict[GateDraft, None] = {}
        self._used: set[GateDraft | Event] = set()
        self._tree_labels: dict[tuple[str, str], str] = {}
        self.goal_labels: dict[str, str] = {}
        """After `link`, the label of the fault tree that each goal is named after."""

    def label_tree(self, file: str, name: str, label: str) -> None:
        if label:
            self._tree_labels.setdefault((file, name), label)

    def define_gate(self, name: str, draft: GateDraft, scope: Scope) -> None:
        self._gates.define(name, draft, scope, draft.source)
        self._drafts.append(draft)
        self._namesakes.add(draft.name, Kind.GATE, draft)

    def define_event(self, name: str, event: Event, scope: Scope) -> None:
        """An event that several trees define alike is one event."""
        self._houses.refuse_second(name, scope, event.source)
        for other in self._namesakes.called(event.name, Kind.BASIC):
            if isinstance(other, Event) and _definition(other) == _definition(event):
                self._events.define(name, other, scope, event.source)
                return
        self._events.define(name, event, scope, event.source)
        self.adopt_event(event)

    def define_house(self, name: str, draft: GateDraft, scope: Scope) -> None:
        self._events.refuse_second(name, scope, draft.source)
        for other in self._namesakes.called(draft.name, Kind.HOUSE):
            if isinstance(other, GateDraft) and other.kind is draft.kind:
                self._houses.define(name, other, scope, draft.source)
                return
        self._houses.define(name, draft, scope, draft.source)
        self._namesakes.add(draft.name, Kind.HOUSE, draft)

    def define_group(self, members: Mapping[str, GateDraft], scope: Scope) -> None:
        """Each member is a gate that is referred to as a basic event. Like groups are one."""
        causes = frozenset(
            (
                name,
                frozenset(cause.name.removesuffix(" (common cause)").split(" + ")),
                figures(cause),
            )
            for name, draft in members.items()
            for cause in draft.inputs
            if isinstance(cause, Event)
        )
        first = self._groups.setdefault(causes, members) if causes else members
        for name, draft in members.items():
            with self._reading.problems.gathered():
                self._houses.refuse_second(name, scope, draft.source)
                self._events.define(name, first[name], scope, draft.source)
                if first is members:
                    self._namesakes.add(scope.shown(name), Kind.MEMBER, draft)

    def adopt_event(self, event: Event) -> None:
        """For an event that its reader has put into the gates itself."""
        self._namesakes.add(event.name, Kind.BASIC, event)

    def knows(self, name: str, scope: Scope) -> bool:
        return any(names.candidates(name, scope) for names in self._by_type.values())

    def link(self, declared: Iterable[str] = (), effects: Iterable[str] = ()) -> list[FaultTree]:
        """`declared` are the goals that the sheets list, and `effects` what their rows violate."""
        gates = {draft: self._gate(draft) for draft in self._drafts}
        tops = Tops(self._reading, gates, declared, effects).named(self._used)
        trees = [FaultTree(name, gates[top]) for name, top in tops]
        self.goal_labels = {
            name: self._tree_labels.get((top.scope.file, name), "") for name, top in tops
        }
        self._namesakes.check(trees, self._linked, self._used)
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
        names = self._by_type.get(expects) or self._nearest_type(reference, scope)
        found: list[GateDraft | Event] = names.candidates(name, scope)
        if len(found) == 1 or len(set(found)) == 1:
            return found[0]
        if found:
            raise names.ambiguous(name, scope, source)
        wanted = expects.replace("-", " ")
        for actual, others in self._by_type.items():
            if others.candidates(name, scope):
                message = (
                    f'"{name}" is used as a {wanted} but defined as a {actual.replace("-", " ")}.'
                )
                raise InputError.at(source, message)
        raise names.undefined(wanted, name, source)

    def _nearest_type(self, reference: Reference, scope: Scope) -> Names[Any]:
        """For a reference that states no type."""
        name = reference.name
        types = {kind: own for kind, own in self._by_type.items() if own.candidates(name, scope)}
        if len(types) < 2:
            return next(iter(types.values()), self._events)
        distances = {kind: own.distance(name, scope) for kind, own in types.items()}
        first, second, *_ = sorted(types, key=distances.__getitem__)
        if distances[first] == distances[second]:
            both = "a gate and an event" if first == "gate" else "a basic and a house event"
            raise InputError.at(reference.source, f'"{name}" is both {both}. Rename one.')
        return types[first]


def _definition(event: Event) -> tuple[object, ...]:
    parameters = [operand.name for operand in event.rate.operands] if event.rate else []
    return figures(event), event.label, parameters
