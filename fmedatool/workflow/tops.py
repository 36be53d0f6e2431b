"""Which tops `fmedatool tree` analyses: every goal's, or the gates that were named."""

from collections.abc import Sequence
from dataclasses import dataclass

from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.problems import InputError, Problems
from fmedatool.model.project import GoalInputs
from fmedatool.model.source import Source
from fmedatool.model.tree import Event, FaultTree, Gate, inputs_first


@dataclass(frozen=True, slots=True)
class Top:
    goal: GoalInputs
    """Its rows give the events their rates."""
    whole: FaultTree
    tree: FaultTree
    """The goal's whole tree, or a part of it."""


def named_tops(goals: Sequence[Top], names: Sequence[str]) -> list[list[Top]]:
    """For each name, the goal of that name, or else every such gate under each goal."""
    problems, found = Problems(), []
    for name in names:
        with problems.gathered():
            found.append(_called(name, goals))
    problems.raise_if_any()
    return found


def _called(name: str, goals: Sequence[Top]) -> list[Top]:
    if own := [goal for goal in goals if fold(goal.tree.name) == fold(name)]:
        return own
    nodes = [(goal, node) for goal in goals for node in inputs_first([goal.tree.top])]
    alike = [(goal, node) for goal, node in nodes if fold(node.name) == fold(name)]
    gates = [(goal, node) for goal, node in alike if isinstance(node, Gate)]
    if gates := [(goal, gate) for goal, gate in gates if gate.name == name] or gates:
        return [Top(goal.goal, goal.whole, FaultTree(gate.name, gate)) for goal, gate in gates]
    tops = [goal.tree.name for goal in goals]
    if alike:
        message = f'"{name}" is a basic event; expected a gate.'
    else:
        known = [*tops, *(node.name for _, node in nodes if not isinstance(node, Event))]
        # A private gate is named after its tree as well.
        scoped = [own for own in known if fold(own).endswith(f".{fold(name)}")]
        hint = did_you_mean(scoped[0], scoped) if scoped else did_you_mean(name, known)
        message = f'there is no goal or gate "{name}".{hint}'
    raise InputError.at(Source("--top"), f"{message} The tops are {listed(tops, 10)}.")
