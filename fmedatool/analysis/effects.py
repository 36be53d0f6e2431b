"""The FMEA that the trees imply: what each mode causes alone, and what with others."""

from collections.abc import Mapping, Sequence
from itertools import islice

from fmedatool.analysis.common_causes import common_causes
from fmedatool.analysis.quantified import Quantified
from fmedatool.faulttree import family
from fmedatool.faulttree.diagram import Nested
from fmedatool.model import limits
from fmedatool.model.project import Project
from fmedatool.model.results import Effect, Goal, ModeEffects
from fmedatool.model.tree import Event, Gate

_PARTNERS_SHOWN = 5


def effects_on(
    top: Gate, tree: Quantified, sets: Nested, orders: Mapping[int, int], max_order: int
) -> dict[Event, Effect]:
    """`orders` gives the size of each slice's smallest cut set."""
    slices = tree.expansion.slices
    ranking = {variable: tree.probabilities.get(variable, 1.0) for variable in slices}
    most = limits.CUT_SETS_SEARCHED_FOR_PARTNERS
    found = list(islice(family.most_probable_first(sets, ranking, max_order), most))
    partners: dict[Event, dict[tuple[str, ...], None]] = {}
    for members in found:
        events = [slices[member].event for member in members]
        for event in events if len(events) > 1 else ():
            own = partners.setdefault(event, {})
            if len(own) <= _PARTNERS_SHOWN:
                names = {other.name for other in events if other is not event}
                # Another slice of the same event may need more partners; that adds nothing.
                if names and not any(map(names.issuperset, own)):
                    own[tuple(sorted(names))] = None
    defeated, effects = common_causes(top), {}
    for event, variables in tree.expansion.variables.items():
        sizes = [orders[variable] for variable in variables if variable in orders]
        if sizes or event in defeated:
            shown = list(partners.get(event, ()))
            is_further = max(sizes, default=0) > 1
            has_more = len(shown) > _PARTNERS_SHOWN or (is_further and len(found) == most)
            effects[event] = Effect(
                1 in sizes,
                is_further,
                tuple(shown[:_PARTNERS_SHOWN]),
                has_more,
                defeated.get(event, ()),
            )
    return effects


def fmea_of(project: Project, goals: Sequence[Goal]) -> tuple[ModeEffects, ...]:
    """Every mode once, whichever trees hold it. Those of the sheets come first, in their order."""
    lines: dict[tuple[str, str, str], ModeEffects] = {}

    def effects_of(owner: str, block: str, name: str, fit: float | None) -> dict[str, Effect]:
        if (owner, block, name) not in lines:
            lines[owner, block, name] = ModeEffects(block, name, fit, {}, owner)
        return lines[owner, block, name].on_goal

    for table in dict.fromkeys(t for goal in project.goals if goal.tree for t in goal.tables):
        for mode in project.tables[table] if not table.is_transient else ():
            effects_of(mode.owner, mode.block, mode.name, mode.rate.value if mode.rate else None)
    for goal in goals:
        for row in goal.rows if goal.has_tree else ():
            if row.event and row.event.is_stand_in and not row.fit:
                continue
            own = effects_of(row.owner, row.block, row.failure_mode, row.fit)
            if row in goal.effects:
                own[goal.name] = _joined(own.get(goal.name), goal.effects[row])
    return tuple(lines.values())


def _joined(first: Effect | None, second: Effect) -> Effect:
    """Two rows of one name share a line."""
    if first is None:
        return second
    return Effect(
        first.is_direct or second.is_direct,
        first.is_further or second.is_further,
        tuple(dict.fromkeys(first.partners + second.partners)),
        first.has_more_partners or second.has_more_partners,
        tuple(dict.fromkeys(first.common_cause + second.common_cause)),
    )
