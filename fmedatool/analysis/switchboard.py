"""Find a project's mechanisms and blocks, and set them as `fmeda.toml` says."""

import re
from collections.abc import Iterator, Sequence
from typing import TypeVar

from fmedatool.analysis.hierarchy import path_of
from fmedatool.analysis.sheet_rows import credited_shares
from fmedatool.model.credits import DIRECT, TRANSIENT, Credit, credit, credits_in
from fmedatool.model.designators import designators_in
from fmedatool.model.mechanism_list import MechanismList, mechanism_key
from fmedatool.model.names import did_you_mean, fold, listed
from fmedatool.model.problems import InputError
from fmedatool.model.project import Project
from fmedatool.model.quantity import Quantity
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.settings import Switch
from fmedatool.model.source import Source
from fmedatool.model.switches import BlockSwitch, MechanismSwitch
from fmedatool.model.tree import Event, Gate, GateKind, Node, has_negation, inputs_first

T = TypeVar("T")


class Switchboard:
    """The goals may be those before or after switching: only their shape matters."""

    def __init__(self, project: Project, goals: Sequence[Goal]) -> None:
        self.applied: list[Switch] = []
        self._project = project
        self._list = MechanismList(project.mechanisms)
        self._blocks: dict[tuple[str, ...], BlockSwitch] = {}
        self._by_spelling: dict[tuple[str, ...], BlockSwitch] = {}
        self._mechanisms: dict[str, MechanismSwitch] = {}
        self._named: dict[tuple[str, ...], tuple[MechanismSwitch, ...]] = {}
        self._fallbacks: dict[tuple[tuple[str, ...], str], list[Credit]] = {}
        trees = {inputs.name: inputs.tree for inputs in project.goals}
        self._aliases = _gates_over_one_event([tree.top for tree in trees.values() if tree])
        if not project.architecture:  # whose list is of types, each used many times
            for own in project.mechanisms:
                self._mechanism(own.name, own.source)
        for goal in goals:
            for row in goal.all_rows:
                if row.safety_related or row.is_switched_off:
                    self._add_block(path_of(row, project))
                    for claim in credits_of(row):
                        self.mechanisms_of(claim)
            if tree := trees[goal.name]:
                self._add_tree(goal, tree.top)
        self._by_name = self._block_names()
        self._add_hardware()
        self._set_switches()

    @property
    def mechanisms(self) -> list[MechanismSwitch]:
        return list(self._mechanisms.values())

    @property
    def blocks(self) -> list[BlockSwitch]:
        """Each before its own parts."""

        def walk(blocks: list[BlockSwitch]) -> Iterator[BlockSwitch]:
            for block in blocks:
                yield block
                yield from walk(block.parts)

        return list(walk([block for block in self._blocks.values() if block.parent is None]))

    def block_of(self, row: Row) -> BlockSwitch | None:
        is_counted = row.safety_related or row.is_switched_off
        return self._by_spelling.get(path_of(row, self._project)) if is_counted else None

    def mechanisms_of(self, claim: Credit) -> tuple[MechanismSwitch, ...]:
        if claim.mechanisms not in self._named:
            names = self._list.look_up(claim.mechanisms)
            found = (self._mechanism(name, claim.source or Source("")) for name in names)
            self._named[claim.mechanisms] = tuple(dict.fromkeys(found))
        return self._named[claim.mechanisms]

    def fallbacks_of(self, claim: Credit) -> list[Credit]:
        """For a claim of several mechanisms together, what the list gives each by itself."""
        key = (claim.mechanisms, claim.kind)
        if key not in self._fallbacks:
            several = self.mechanisms_of(claim)
            shares = [
                credit(share, (own.name,), claim.kind)
                for own in (several if len(several) > 1 else ())
                if (share := self.listed_share(own, claim.kind))
            ]
            self._fallbacks[key] = [own for own in shares if isinstance(own, Credit)]
        return self._fallbacks[key]

    def value_of(self, claim: Credit, without: MechanismSwitch | None = None) -> float:
        if all(own.counts and own is not without for own in self.mechanisms_of(claim)):
            return claim.claim.value
        left = [self.value_of(own, without) for own in self.fallbacks_of(claim)]
        return claim.if_off or min(claim.claim.value, max(left, default=0.0))

    def listed_share(self, mechanism: MechanismSwitch, kind: str) -> Quantity | None:
        """Of several rows in the list, the lowest is safe."""
        rows = self._list.look_up((mechanism.name,))[mechanism.name]
        if kind == TRANSIENT and not any(m.transient_coverage for m in self._project.mechanisms):
            kind = DIRECT
        shares: list[Quantity | None] = [
            None if own.absence else getattr(own, kind) for own in rows
        ]
        given = [own for own in shares if own is not None]
        is_known = given and len(given) == len(shares)
        return min(given, key=lambda own: own.value) if is_known else None

    def _mechanism(self, name: str, source: Source) -> MechanismSwitch:
        name = self._aliases.get(fold(name), name)
        rows = self._list.look_up((name,))[name]
        if rows and not self._project.architecture:
            name = rows[0].name
        elif self._project.architecture:
            kind = name.rpartition(" (")[0]
            rows = rows or self._list.look_up((kind,))[kind]
        key = fold(name) if rows or self._project.architecture else mechanism_key(name)
        if key not in self._mechanisms:
            own = MechanismSwitch(name, source)
            if rows:
                first = rows[0]
                words = dict.fromkeys(filter(None, (*first.names[1:], first.description)))
                own = MechanismSwitch(name, first.source, first, ". ".join(words))
            self._mechanisms[key] = own
        return self._mechanisms[key]

    def _add_block(self, path: tuple[str, ...]) -> BlockSwitch | None:
        if path and path not in self._by_spelling:
            key = tuple(map(fold, path))
            if key not in self._blocks:
                parent = self._add_block(path[:-1])
                self._blocks[key] = BlockSwitch(path, parent)
                if parent:
                    parent.parts.append(self._blocks[key])
            self._by_spelling[path] = self._blocks[key]
        return self._by_spelling.get(path)

    def _add_tree(self, goal: Goal, top: Gate) -> None:
        """A mechanism is made of the blocks whose faults make it fail."""
        row_of = {row.event: row for row in goal.rows}
        nodes = inputs_first([top])
        gates = [node for node in nodes if isinstance(node, Gate)]
        covering = {gate.inputs[1]: gate for gate in gates if gate.kind is GateKind.COVERAGE}
        for failure in covering:
            mechanism = self._mechanism(failure.name, failure.source)
            if mechanism.listed is None:
                mechanism.source = failure.source
            if failure.label != mechanism.name:
                mechanism.description = mechanism.description or failure.label
            for node in _in_the_function(failure):
                if isinstance(node, Event) and (block := self.block_of(row_of[node])):
                    mechanism.runs_on[block] = None
        for node in nodes if has_negation(top) else _redundant(top):
            if isinstance(node, Event) and (block := self.block_of(row_of[node])):
                for own in block.lineage:
                    own.needed_by = own.needed_by or goal.name

    def _block_names(self) -> dict[str, list[BlockSwitch]]:
        """A block answers to its own name, with any number of its parents before it."""
        names: dict[str, list[BlockSwitch]] = {}
        for key, block in self._blocks.items():
            spellings = (j.join(key[start:]) for start in range(len(key)) for j in (" / ", "."))
            for name in dict.fromkeys(spellings):
                names.setdefault(name, []).append(block)
        return names

    def _add_hardware(self) -> None:
        """What the list says that a mechanism runs on. With any part of that, it goes too."""
        of_designator: dict[str, list[BlockSwitch]] = {}
        hosted = [own for own in self._project.mechanisms if own.hardware]
        for block in self._blocks.values() if hosted else ():
            for designator in designators_in(block.path[-1]):
                of_designator.setdefault(designator, []).append(block)
        for own in hosted if not self._project.architecture else ():
            text = own.hardware[0] if own.hardware else ""
            pending = list(self._by_name.get(fold(text), ()))
            for piece in () if pending else map(str.strip, re.split(r"[,;+&]| and ", fold(text))):
                names = [piece] if piece in self._by_name else map(str.strip, piece.split("/"))
                pending += [block for name in names for block in self._by_name.get(name, ())]
            pending += [b for name in designators_in(text) for b in of_designator.get(name, ())]
            for block in pending:
                pending += block.parts
                self._mechanism(own.name, own.source).runs_on[block] = None

    def _set_switches(self) -> None:
        settings = self._project.settings
        for switch in settings.mechanism_switches:
            name = self._aliases.get(fold(switch.name), switch.name)
            rows = self._list.look_up((name,))[name]
            found = [
                own
                for own in self.mechanisms
                if fold(name) in (fold(own.name), fold(own.description))
                or own.listed in rows
                or own is self._mechanisms.get(mechanism_key(name))
            ]
            names = [own.name for own in self.mechanisms]
            for mechanism in self._found(switch, found, "mechanism", names):
                mechanism.is_on = mechanism.is_on and switch.is_on
        for switch in settings.block_switches:
            name = fold(switch.name)
            blocks = self._by_name.get(name, [])
            blocks = [own for own in blocks if fold(own.name) == name] or blocks
            if len(blocks) > 1:
                choices = listed([f'"{own.name}"' for own in blocks])
                message = f'several blocks are called "{switch.name}". Write one of {choices}.'
                raise InputError.at(switch.source, message)
            for block in self._found(switch, blocks, "block", [own.name for own in self.blocks]):
                if block.needed_by and not switch.is_on:
                    raise InputError.at(
                        switch.source,
                        f'"{block.name}" cannot be switched off: the fault tree of '
                        f"{block.needed_by} relies on it, and would take it for a block that never "
                        "fails. Change the tree instead.",
                    )
                block.is_on = block.is_on and switch.is_on

    def _found(self, switch: Switch, found: list[T], kind: str, names: list[str]) -> list[T]:
        if not found and not self._project.settings.may_be_for_others(switch.source):
            hint = did_you_mean(switch.name, names)
            raise InputError.at(switch.source, f'no goal counts a {kind} "{switch.name}".{hint}')
        self.applied += [switch] if found else []
        return found


def credits_of(row: Row) -> Iterator[Credit]:
    signalled = row.event.signalled if row.event else None
    return credits_in((*credited_shares(row), row.detected_share, signalled))


def _gates_over_one_event(tops: Sequence[Gate]) -> dict[str, str]:
    """A gate that only wraps or tests an event is the mechanism that another tree calls so.

    A tree that uses both credits them as two.
    """
    trees = [
        [
            node.inputs[1]
            for node in inputs_first([top])
            if isinstance(node, Gate) and node.kind is GateKind.COVERAGE
        ]
        for top in (tops if len(tops) > 1 else ())
    ]
    bare = [{own.name for own in failures if isinstance(own, Event)} for failures in trees]
    anywhere, aliases = set[str]().union(*bare), {}
    for failures, here in zip(trees, bare, strict=True) if anywhere else ():
        for failure in dict.fromkeys(failures):
            events = [own.name for own in _in_the_function(failure) if isinstance(own, Event)]
            if len(events) == 1 and events[0] in anywhere and events[0] not in here:
                aliases[fold(failure.name)] = events[0]
    return aliases


def _in_the_function(root: Node) -> list[Node]:
    """All under it, but for the failures of the mechanisms that guard it."""
    nodes, seen = [root], {root}
    for node in nodes:
        if isinstance(node, Gate):
            inputs = node.inputs[:1] if node.kind is GateKind.COVERAGE else node.inputs
            nodes += [own for own in dict.fromkeys(inputs) if own not in seen]
            seen.update(inputs)
    return nodes


def _redundant(top: Gate) -> list[Node]:
    """What lies under a gate that needs several inputs to fail."""
    return inputs_first(
        node
        for node in _in_the_function(top)
        if isinstance(node, Gate)
        and node.kind not in (GateKind.OR, GateKind.COVERAGE)
        and len(node.inputs) > 1
    )
