"""A goal's own Markov chain, from its tree, tags, tests and repair times."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from fmedatool.analysis.inhibition import Inhibition, inhibitions
from fmedatool.analysis.patterns import second_order_mechanisms, upkeep_of
from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree.chain.system import Fault, System
from fmedatool.faulttree.expansion import Slice, WithOrder
from fmedatool.model.chain import Chain
from fmedatool.model.laws import Inspected, PeriodicTest, Repairable, Spares, Weibull
from fmedatool.model.names import fold
from fmedatool.model.quantity import PER_HOUR_PER_FIT
from fmedatool.model.settings import Settings
from fmedatool.model.tree import Event, Gate, events_under, inputs_first

# Shares of a chain's limits. Where memory runs out, wider bounds must do.
_WITH_MEMORY_TO_SPARE, _LEAST = (1.0, 0.1), 0.01
_LAWS = {
    Weibull: "a Weibull law",
    PeriodicTest: "a periodic test of its own",
    Inspected: "an inspection interval",
    Spares: "spares",
}


@dataclass(frozen=True, slots=True)
class Upkeeps:
    repair_hours: float | None
    intervals: Mapping[str, float | None]
    """The hours between tests, by second-order mechanism."""


@dataclass(frozen=True, slots=True)
class SolvedChain:
    chain: Chain
    parts: Mapping[Event, float]
    inhibitions: tuple[Inhibition, ...] = ()
    lacks: tuple[str, ...] = ()
    """The settings without which a report or a test got no credit."""


def upkeeps_of(tree: Quantified, settings: Settings) -> Upkeeps:
    """One repair renews all, so the slowest that is given counts."""
    testers = second_order_mechanisms(tree)
    own = {name: upkeep_of(node, settings) for name, node in testers.items()}
    named = {
        fold(name)
        for node in inputs_first([tree.expansion.gate])
        for name in (node.name, node.label)
    }
    given = [upkeep for name, upkeep in settings.upkeep_of.items() if fold(name) in named]
    repairs = [upkeep.repair for upkeep in (settings.upkeep, *given) if upkeep.repair]
    return Upkeeps(
        max(repairs, default=None), {name: upkeep.interval for name, upkeep in own.items()}
    )


def obstacle(tree: Quantified) -> tuple[Event, str] | None:
    """An event whose law a chain cannot hold, and that law."""
    for event in tree.expansion.variables:
        law = tree.law_of(event)
        if isinstance(law, Repairable) and law.on_demand:
            return event, "a probability of failing on demand beside its rate"
        if law is not None and not isinstance(law, Repairable) and not _is_exponential(law):
            return event, _LAWS.get(type(law), "a pattern")
        if not event.is_condition and tree.hours_of(event) != tree.lifetime.value:
            return event, "a time at risk of its own"
        if event.is_condition and tree.depends_on_time([event]):
            return event, "a probability that depends on time"
    return None


def _is_exponential(law: object) -> bool:
    return isinstance(law, Weibull) and law.shape == 1 and not law.shift


def goal_chain(tree: Quantified, upkeeps: Upkeeps, effort: float = 1.0) -> SolvedChain:
    """A tested mechanism is lost from its failure to its repair, whatever its tester does."""
    classic = tree.expansion
    testers = second_order_mechanisms(tree)
    expander = WithOrder(classic.gate, testers)
    top, inhibited = expander.expansion().top, inhibitions(classic)
    inhibitors: dict[Event, list[int]] = {}
    for own in inhibited:
        for event in own.events:
            inhibitors.setdefault(event, []).append(expander.node(own.mechanism, ()))
    faults, lacks = {}, dict[str, None]()
    monitors = _Monitors(expander)
    slices_of: dict[Event, list[int]] = {}
    for variable, piece in expander.slices.items():
        slices_of.setdefault(piece.event, []).append(variable)
    for variable, piece in expander.slices.items():
        event, fault = piece.event, _plain_fault(tree, piece)
        claims = [own for own in classic.claims.on_event[event] if own.mechanism.name in testers]
        catching = [
            own.mechanism for bit, own in enumerate(piece.claims) if piece.caught >> bit & 1
        ]
        perceived = event.perceived.value if event.perceived else 0.0
        # What only a test sees is not reported at once.
        is_seen = catching or not (piece.claims or claims)
        signalled = event.signalled.value if event.signalled and is_seen else 0.0
        tests = [
            (own.coverage.value / hours, expander.node(own.mechanism, ()))
            for own in claims
            if (hours := upkeeps.intervals[own.mechanism.name])
        ]
        if fault.rate and not fault.repair:
            lacks |= dict.fromkeys(["test_interval_hours"] * (len(tests) < len(claims)))
            is_reported = claims or perceived or signalled
            lacks |= dict.fromkeys(
                ["repair_hours"] * bool(is_reported and not upkeeps.repair_hours)
            )
        watchers = [expander.node(own, ()) for own in catching]
        if event.revealer and signalled:
            watchers = [monitors.failure_of(event.revealer)]
        faults[variable] = replace(
            fault,
            perceived=fault.rate * perceived,
            noticed=fault.rate * max(perceived, signalled),
            watchers=tuple(watchers),
            tests=tuple(tests) if fault.rate else (),
            inhibitors=tuple(inhibitors.get(event, ())),
            rivals=tuple(own for own in slices_of[event] if own != variable),
        )
    renewal = 1 / upkeeps.repair_hours if upkeeps.repair_hours else 0.0
    solved = _solved(tree, expander, top, faults | monitors.faults, renewal, effort)
    return replace(solved, inhibitions=tuple(inhibited), lacks=tuple(lacks))


class _Monitors:
    """Mechanisms that only reveal faults. What they fail with need not be in the tree."""

    def __init__(self, expander: WithOrder) -> None:
        self._circuit = expander.circuit
        self._variables = {event.name: list(own) for event, own in expander.variables.items()}
        self.faults: dict[int, Fault] = {}

    def failure_of(self, monitor: Gate) -> int:
        causes = [own for event in events_under(monitor) for own in self._variables_of(event)]
        return self._circuit.any_of(causes)

    def _variables_of(self, event: Event) -> list[int]:
        if event.name not in self._variables:
            variable = self._circuit.variable()
            if event.rate is not None:
                self.faults[variable] = Fault(event.name, event.rate.value * PER_HOUR_PER_FIT)
            else:  # with no figure at all, the monitor earns nothing
                chance = event.probability.value if event.probability else 1.0
                self.faults[variable] = Fault(event.name, 0.0, chance=chance)
            self._variables[event.name] = [variable]
        return self._variables[event.name]


def chain_of_the_tree(tree: Quantified) -> SolvedChain:
    """The tree as it stands, with no reports or tests: what it adds is the order of events."""
    expander = WithOrder(tree.expansion.gate, tree.expansion.ignored)
    top = expander.expansion().top
    faults = {variable: _plain_fault(tree, piece) for variable, piece in expander.slices.items()}
    return _solved(tree, expander, top, faults, 0.0, 1.0)


def _plain_fault(tree: Quantified, piece: Slice) -> Fault:
    event, rate = piece.event, tree.rates[piece.event]
    if event in tree.absent:
        return Fault(piece.name, 0.0)
    if event.is_condition and event.probability is not None:
        return Fault(piece.name, 0.0, chance=event.probability.value * piece.share)
    law = tree.law_of(event)
    per_hour = (rate.value if rate else 0.0) * PER_HOUR_PER_FIT * piece.share
    return Fault(
        piece.name, per_hour, repair=law.repair_rate if isinstance(law, Repairable) else 0.0
    )


def _solved(
    tree: Quantified,
    expander: WithOrder,
    top: int,
    faults: Mapping[int, Fault],
    renewal: float,
    effort: float,
) -> SolvedChain:
    from fmedatool.faulttree.chain.bounds import solve_chain

    orders = {variable: pair for pair, variable in expander.out_of_order.items()}
    system = System(expander.circuit, top, faults, orders, renewal)
    solution = None
    for share in _WITH_MEMORY_TO_SPARE:
        with suppress(MemoryError):
            solution = solution or solve_chain(system, tree.lifetime.value, effort * share)
    chain, of_variables = solution or solve_chain(system, tree.lifetime.value, effort * _LEAST)
    parts: dict[Event, float] = {}
    for variable, chance in of_variables.items():
        if piece := expander.slices.get(variable):
            parts[piece.event] = parts.get(piece.event, 0.0) + chance
    return SolvedChain(chain, parts)
