"""What is legal in a tree but probably not meant."""

from collections.abc import Iterable

from fmedatool.analysis.orders import Dependence
from fmedatool.faulttree.claims import Claim, Claims
from fmedatool.model.findings import Findings
from fmedatool.model.names import listed
from fmedatool.model.rule import Rule
from fmedatool.model.tree import CONJUNCTIONS, Event, Node, events_under

CLAIM_THROUGH_AND = Rule(
    "claim-through-and",
    summary="A coverage claim meets an AND gate.",
    why="Only the first input of the AND gets the coverage, so the order of its inputs matters.",
    file="tree.xml",
    bad="<coverage>\n"
    '  <and><basic-event name="Wrong command"/><basic-event name="Driver stuck"/></and>',
    good='<coverage>\n  <basic-event name="Wrong command"/>',
)
CLAIM_STOPPED = Rule(
    "claim-stopped",
    summary="A coverage claim meets a gate that it cannot pass.",
    why="Claims pass through OR, AND and coverage gates only. What lies below gets no credit.",
    file="tree.xml",
    bad='<coverage>\n  <atleast min="1"><basic-event name="Wrong command"/></atleast>',
    good='<coverage>\n  <basic-event name="Wrong command"/>',
)
CONFLICTING_COVERAGE = Rule(
    "conflicting-coverage",
    summary="One mechanism claims different coverages of one event.",
    why="The lowest counts.",
    file="tree.xml",
    bad='<gate name="Processing"/>\n'
    "<coverage>\n"
    '  <basic-event name="Wrong command"/><basic-event name="Loss of watchdog"/><fl'
    'oat value="60%"/>\n'
    "</coverage>",
    good='<gate name="Processing"/>',
)
SIGNALLED_WITHOUT_COVERAGE = Rule(
    "signalled-without-coverage",
    summary="An event is tagged as signalled, but no mechanism covers it.",
    why="The share is credited, though the tree does not show what would signal it.",
    file="tree.xml",
    bad='<define-basic-event name="Loss of watchdog" signalisation-rate="90%"/>',
    good='<define-basic-event name="Loss of watchdog"/>',
)
COVERED_SECOND_ORDER = Rule(
    "covered-second-order",
    summary="A second-order mechanism is itself covered.",
    why="Its multi-point faults count as safe anyway. Most likely the tag is on the wrong event.",
    file="tree.xml",
    bad='<define-basic-event name="Wrong command" safety-mechanism-type="second-order">',
    good='<define-basic-event name="Wrong command" signalisation-rate="100%">',
)
OWN_MECHANISM = Rule(
    "own-mechanism",
    summary="An event takes out the mechanism that covers it.",
    why="A fault that disables its own mechanism is not covered by it.",
    file="tree.xml",
    bad='<basic-event name="Wrong command"/>\n  <basic-event name="Wrong command"/>',
    good='<basic-event name="Wrong command"/>\n  <basic-event name="Loss of watchdog"/>',
)
DEPENDENT_MECHANISM = Rule(
    "dependent-mechanism",
    summary="What takes out a mechanism also violates the goal.",
    why="Such a mechanism is not independent of what it guards against. What it catches is "
    "multi-point all the same. An assessor will ask for an analysis of dependent failures.",
    file="tree.xml",
    bad='<basic-event name="Wrong command"/>\n  <basic-event name="Driver stuck"/>',
    good='<basic-event name="Wrong command"/>\n  <basic-event name="Loss of watchdog"/>',
)
TWIN_MECHANISMS = Rule(
    "twin-mechanisms",
    summary="Two mechanisms that cover one event fail by the same events.",
    why="Mechanisms with different names are taken to catch faults independently. One "
    "mechanism under two names is credited twice.",
    file="tree.xml",
    bad="<coverage>\n"
    "  <coverage>\n"
    '    <basic-event name="Wrong command"/>\n'
    '    <or><basic-event name="Loss of watchdog"/></or>\n'
    '    <parameter name="DC"/>\n'
    "  </coverage>",
    good='<coverage>\n  <basic-event name="Wrong command"/>',
)
FULL_COVERAGE = Rule(
    "full-coverage",
    summary="A coverage gate, or a row against single-point faults, claims 100 %.",
    why="The claim is followed, but it needs a rationale that an assessor accepts.",
    file="tree.xml",
    bad='<float value="100"/>',
    good='<float value="99"/>',
)


class TreeRules:
    def __init__(self, goal: str, findings: Findings) -> None:
        self._goal = goal
        self._findings = findings
        self._events_of: dict[Node, frozenset[Event]] = {}

    def check(self, claims: Claims, dependences: Iterable[Dependence]) -> None:
        for gate, claiming in claims.obstacles:
            what = f'The coverage claimed by "{claiming.name}"'
            if gate.kind in CONJUNCTIONS:
                self._add(
                    CLAIM_THROUGH_AND,
                    gate,
                    f'{what} passes through AND gate "{gate.name}" to its first input only, '
                    f'"{gate.inputs[0].name}". Put first the input that the mechanism watches.',
                    gate.inputs[0].name,
                )
            else:
                self._add(
                    CLAIM_STOPPED,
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
        for dependence in dependences:
            self._report(dependence)

    def _report(self, dependence: Dependence) -> None:
        names = [f'"{event.name}"' for event in dependence.events]
        how = "alone" if dependence.are_enough_alone else "with no fault that it covers"
        self._add(
            DEPENDENT_MECHANISM,
            dependence.mechanism,
            f'"{dependence.mechanism.name}" is not independent: it fails with {listed(names)}, '
            f"which can violate {self._goal} {how}. "
            "Run it on other hardware, or record why the dependence is acceptable.",
            *sorted(names),
        )

    def _check_tags(self, event: Event, claims: tuple[Claim, ...]) -> None:
        if event.part_of and event.part_of.signalled is event.signalled:
            event = event.part_of  # one finding for all its parts
        is_explained = claims or event.signalled_by
        if event.signalled is not None and event.signalled.value > 0 and not is_explained:
            self._add(
                SIGNALLED_WITHOUT_COVERAGE,
                event,
                f'"{event.name}" is {event.signalled.value * 100:g} % signalled, but no coverage '
                "gate says by which mechanism. The share is credited. Add the coverage gate, or "
                "remove the tag.",
                event.signalled.value,
            )
        if event.second_order and claims:
            self._add(
                COVERED_SECOND_ORDER,
                event,
                f'"{event.name}" is a second-order mechanism, whose multi-point faults count as '
                "safe, yet it is covered. Remove the coverage gate, or tag it as first order.",
            )

    def _check_claim(self, event: Event, claim: Claim) -> None:
        mechanism = claim.mechanism
        coverages = sorted({gate.coverage.value for gate in claim.gates if gate.coverage})
        if len(coverages) > 1:
            self._add(
                CONFLICTING_COVERAGE,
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
                OWN_MECHANISM,
                event,
                f'"{event.name}" also takes out "{mechanism.name}", the mechanism that covers it. '
                "Check the second input of the coverage gate.",
                mechanism.name,
            )
        for gate in claim.gates:
            if gate.coverage is not None and gate.coverage.value == 1:
                self._add(
                    FULL_COVERAGE,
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
                    TWIN_MECHANISMS,
                    mechanism,
                    f'"{mechanism.name}" and "{twin.name}" fail by the same events, and are both '
                    "credited as independent. If they are one mechanism, refer to it by one name.",
                    twin.name,
                )

    def _add(self, rule: Rule, node: Node, message: str, *facts: object) -> None:
        self._findings.add(
            rule, node.source, message, subject=node.name, goal=self._goal, facts=facts
        )
