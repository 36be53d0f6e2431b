"""One name with several definitions: the nearest wins, but the others must not go unnoticed."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from fmedatool.model.names import fold
from fmedatool.model.rule import Rule
from fmedatool.model.tree import Event, FaultTree, Gate, Node, inputs_first
from fmedatool.readers.reading import UNUSED_NAME, Reading
from fmedatool.readers.trees.drafts import GateDraft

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


class Kind(StrEnum):
    GATE = "gate"
    BASIC = "basic event"
    HOUSE = "house event"
    MEMBER = "member of a common-cause group"


@dataclass(slots=True, eq=False)
class Definition:
    name: str
    kind: Kind
    item: GateDraft | Event


class Namesakes:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._by_name: dict[str, list[Definition]] = {}

    def add(self, name: str, kind: Kind, item: GateDraft | Event) -> None:
        self._by_name.setdefault(name, []).append(Definition(name, kind, item))

    def called(self, name: str, kind: Kind) -> list[GateDraft | Event]:
        return [own.item for own in self._by_name.get(name, ()) if own.kind is kind]

    def check(
        self, trees: list[FaultTree], gates: Mapping[GateDraft, Gate], used: Collection[object]
    ) -> None:
        self._check_events(used)
        self._check_members(used)
        shared = [namesakes for namesakes in self._by_name.values() if len(namesakes) > 1]
        by_node: dict[Node, Definition] = {
            node: own
            for namesakes in shared
            for own in namesakes
            if (node := own.item if isinstance(own.item, Event) else gates.get(own.item))
        }
        for tree in trees if shared else ():
            seen: dict[str, list[tuple[Definition, Node]]] = {}
            for node in inputs_first(tree.top.inputs):
                if own := by_node.get(node):
                    for other, its_node in seen.setdefault(own.name, []):
                        self._check_in_goal(tree.name, (own, other), (node, its_node))
                    seen[own.name].append((own, node))
        for namesakes in shared:
            self._check_placeholders(namesakes, used)
            self._check_across_goals([own for own in namesakes if own.kind is not Kind.GATE], used)

    def _check_placeholders(self, namesakes: list[Definition], used: Collection[object]) -> None:
        """An event that stood in for a sub-tree hides it, once that is drawn."""
        events = [own for own in namesakes if own.kind is Kind.BASIC and own.item in used]
        for gate in namesakes if events else ():
            event = events[0]
            is_apart = gate.item.source.file != event.item.source.file
            if gate.kind is Kind.GATE and gate.item not in used and is_apart:
                self._reading.findings.add(
                    CONFLICTING_DEFINITION,
                    event.item.source,
                    f'"{event.name}" is an event here, so the gate of that name at '
                    f"{gate.item.source} is the input of no gate. If the event only stood in for "
                    "it, remove the event.",
                    subject=event.name,
                    facts=(gate.kind.value,),
                )

    def _of_kind(self, kind: Kind) -> Iterator[Definition]:
        return (own for group in self._by_name.values() for own in group if own.kind is kind)

    def _check_events(self, used: Collection[object]) -> None:
        findings = self._reading.findings
        first_called: dict[str, Event] = {}
        for own in self._of_kind(Kind.BASIC):
            name, event = own.name, own.item
            assert isinstance(event, Event)
            if event not in used:
                message = f'Event "{name}" is the input of no gate. Use it or remove it.'
                findings.add(UNUSED_NAME, event.source, message, subject=name)
            first = first_called.setdefault(fold(name), event)
            if first.name != name:
                doubt = f'is spelled "{first.name}" at {first.source}, and so is another event'
            elif first is not event and figures(first) != figures(event):
                doubt = f"has another rate or other tags at {first.source}; each tree uses its own"
            else:
                continue
            findings.add(
                CONFLICTING_DEFINITION,
                event.source,
                f'"{name}" {doubt}. If it is one failure, define it once.',
                subject=name,
                facts=(figures(first), figures(event)),
            )

    def _check_members(self, used: Collection[object]) -> None:
        """A group whose member is hidden by another definition would lose its common cause."""
        unused = [own for own in self._of_kind(Kind.MEMBER) if own.item not in used]
        hiding: dict[str, Definition] = {}
        for name, namesakes in self._by_name.items() if unused else ():
            for own in (own for own in namesakes if own.item in used):
                parts = fold(name).split(".")
                hiding |= {".".join(parts[start:]): own for start in range(len(parts))}
        for member in unused:
            other = hiding.get(fold(member.name))
            # A private group's member has its containers before its name.
            bare = member.name.rpartition(".")[2]
            other = other or next(
                (o for o in self._by_name.get(bare, ()) if o.item in used and o.kind is Kind.BASIC),
                None,
            )
            if other and (other.kind is not Kind.MEMBER or other.name == member.name):
                self._reading.problems.add(
                    other.item.source,
                    f'"{other.name}" is also defined by the common-cause group at '
                    f"{member.item.source}, which would not count. Define it once: a group defines "
                    "its members.",
                )
            else:
                self._reading.findings.add(
                    UNUSED_NAME,
                    member.item.source,
                    f'Member "{member.name}" of this common-cause group is the input of no gate. '
                    "Use it or remove it.",
                    subject=member.name,
                )

    def _check_in_goal(
        self, goal: str, pair: tuple[Definition, Definition], nodes: tuple[Node, Node]
    ) -> None:
        """Within one goal, two definitions of an event would pass for two independent ones."""
        own, other = pair
        kinds = {own.kind, other.kind}
        if Kind.GATE not in kinds:
            what = "house events" if kinds == {Kind.HOUSE} else "events"
            self._reading.problems.add(
                own.item.source,
                f'{goal} uses two different {what} called "{own.name}": this one and that defined '
                f"at {other.item.source}. Define it once.",
            )
        # A gate may be named after the event that it covers.
        elif not _is_above(*nodes) and _outline(nodes[0]) != _outline(nodes[1]):
            self._report(own, other, f"and {goal} uses both")

    def _check_across_goals(self, namesakes: list[Definition], used: Collection[object]) -> None:
        for own in namesakes[1:]:
            first = namesakes[0]
            kinds = {own.kind, first.kind}
            if kinds != {Kind.BASIC}:
                is_split = kinds == {Kind.MEMBER, Kind.BASIC} and all(
                    one.item in used for one in (own, first)
                )
                case = "common-cause" if is_split else ""
                self._report(own, first, "and each gate uses the nearest", case)

    def _report(self, own: Definition, other: Definition, effect: str, case: str = "") -> None:
        what = f"a different {other.kind}" if own.kind is other.kind else f"a {other.kind}"
        self._reading.findings.add(
            CONFLICTING_DEFINITION.case(case),
            own.item.source,
            f'"{own.name}" is a {own.kind} here and {what} at {other.item.source}, {effect}. If it '
            "is one thing, define it once.",
            subject=own.name,
            facts=(own.kind.value, other.kind.value),
        )


def _is_above(node: Node, other: Node) -> bool:
    return isinstance(node, Gate) and isinstance(other, Event) and other in inputs_first([node])


def _outline(node: Node) -> tuple[object, ...]:
    if isinstance(node, Event):
        return ()
    coverage = node.coverage and node.coverage.value
    return node.kind, node.minimum, node.maximum, coverage, sorted(own.name for own in node.inputs)


def figures(event: Event) -> tuple[object, ...]:
    numbers = (event.rate, event.probability, event.perceived, event.signalled, event.hours)
    return (
        *[number and number.value for number in numbers],
        event.second_order,
        event.law,
        # Last, and only if set: these are facts of a waiver's key.
        *(["first order"] if event.first_order else []),
    )
