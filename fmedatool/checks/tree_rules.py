"""What is legal in a tree but probably not meant."""

from fmedatool.faulttree.claims import Claim, Claims
from fmedatool.model.findings import Findings
from fmedatool.model.names import listed
from fmedatool.model.tree import Event, GateKind, Node, events_under


class TreeRules:
    def __init__(self, goal: str, findings: Findings) -> None:
        self._goal = goal
        self._findings = findings
        self._events_of: dict[Node, frozenset[Event]] = {}

    def check(self, claims: Claims) -> None:
        for gate, claiming in claims.obstacles:
            what = f'The coverage claimed by "{claiming.name}"'
            if gate.kind is GateKind.AND:
                self._add(
                    "claim-through-and",
                    gate,
                    f'{what} passes through AND gate "{gate.name}" to its first input only, '
                    f'"{gate.inputs[0].name}". Put first the input that the mechanism watches.',
                    gate.inputs[0].name,
                )
            else:
                self._add(
                    "claim-stopped",
                    gate,
                    f'{what} stops at {gate.kind} gate "{gate.name}", so what is below gets no '
                    "credit. Put coverage gates on that gate's inputs instead.",
                )
        for event, own in claims.on_event.items():
            self._check_tags(event, own)
            for claim in own:
                self._check_claim(event, claim)
            if len(own) > 1:
                self._check_twins(own)

    def _check_tags(self, event: Event, claims: tuple[Claim, ...]) -> None:
        is_explained = claims or event.signalled_by
        if event.signalled is not None and event.signalled.value > 0 and not is_explained:
            self._add(
                "signalled-without-coverage",
                event,
                f'"{event.name}" is {event.signalled.value * 100:g} % signalled, but no coverage '
                "gate says by which mechanism. The share is credited. Add the coverage gate, or "
                "remove the tag.",
                event.signalled.value,
            )
        if event.second_order and claims:
            self._add(
                "covered-second-order",
                event,
                f'"{event.name}" is a second-order mechanism, whose multi-point faults count as '
                "safe, yet it is covered. Remove the coverage gate, or tag it as first order.",
            )

    def _check_claim(self, event: Event, claim: Claim) -> None:
        mechanism = claim.mechanism
        coverages = sorted({gate.coverage.value for gate in claim.gates if gate.coverage})
        if len(coverages) > 1:
            self._add(
                "conflicting-coverage",
                event,
                f'"{mechanism.name}" claims {listed([f"{c * 100:g} %" for c in coverages])} of '
                f'"{event.name}" (at {listed([gate.source for gate in claim.gates])}). The lowest '
                "counts. Use one coverage in all these gates.",
                mechanism.name,
                *coverages,
            )
        if mechanism not in self._events_of:
            self._events_of[mechanism] = frozenset(events_under(mechanism))
        if event in self._events_of[mechanism]:
            self._add(
                "own-mechanism",
                event,
                f'"{event.name}" also takes out "{mechanism.name}", the mechanism that covers it. '
                "Check the second input of the coverage gate.",
                mechanism.name,
            )
        for gate in claim.gates:
            if gate.coverage is not None and gate.coverage.value == 1:
                self._add(
                    "full-coverage",
                    gate,
                    f'"{gate.name}" claims 100 % coverage by "{mechanism.name}". An assessor will '
                    "ask why nothing escapes: record the reason, or claim less.",
                    mechanism.name,
                )

    def _check_twins(self, claims: tuple[Claim, ...]) -> None:
        first_with: dict[frozenset[Event], Node] = {}
        for mechanism in (claim.mechanism for claim in claims):
            twin = first_with.setdefault(self._events_of[mechanism], mechanism)
            if twin is not mechanism:
                self._add(
                    "twin-mechanisms",
                    mechanism,
                    f'"{mechanism.name}" and "{twin.name}" fail by the same events, and are both '
                    "credited as independent. If they are one mechanism, refer to it by one name.",
                    twin.name,
                )

    def _add(self, rule: str, node: Node, message: str, *facts: object) -> None:
        self._findings.add(
            rule, node.source, message, subject=node.name, goal=self._goal, facts=facts
        )
