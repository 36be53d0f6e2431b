"""Which gates are the tops of goals, and what those goals are called."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

from fmedatool.model.goal_names import GoalNames
from fmedatool.model.names import fold
from fmedatool.model.rule import Rule
from fmedatool.model.tree import Gate, inputs_first
from fmedatool.readers.reading import Reading
from fmedatool.readers.trees.drafts import GateDraft

UNLINKED_GATE = Rule(
    "unlinked-gate",
    summary="A tree has a second top: a gate that no other gate uses.",
    why="If the gate was meant as an input, its events are missing from the goal's figures.",
    file="tree.xml",
    bad='<or><basic-event name="Driver stuck"/></or>',
    good='<or><basic-event name="Driver stuck"/><gate name="Processing"/></or>',
)

_TOP = re.compile(r"top(?![a-z])|topevent|root$")


class Tops:
    """A goal is named after its fault tree, or after its gate where the tree has several tops.

    A goal that the project declares keeps its name and its tree in any case.
    """

    def __init__(
        self,
        reading: Reading,
        gates: Mapping[GateDraft, Gate],
        declared: Iterable[str],
        effects: Iterable[str],
    ) -> None:
        """`gates` are those with a name. `effects` are the undesired events of the FMEDA's rows."""
        self._reading = reading
        self._gates = gates
        self._words = reading.settings.rules.words
        self._ids = GoalNames([], self._words)
        self._declared = {*declared, *(goal.name for goal in reading.settings.goals)}
        self._given_effects = effects
        self._reported: set[GateDraft] = set()

    def named(self, used: Collection[object]) -> list[tuple[str, GateDraft]]:
        trees: dict[tuple[str, str], list[GateDraft]] = {}
        for draft in self._gates:
            tree = draft.scope.path[0] if draft.scope.path else ""
            trees.setdefault((draft.scope.file, tree), []).append(draft)
        copies = {(draft.source, draft.name) for draft in self._gates if draft.scope.is_copy}
        used_copies = {(d.source, d.name) for d in self._gates if copies and d in used} & copies
        tops_in = {}
        for key, drafts in trees.items():
            tops = [draft for draft in drafts if draft not in used]
            # Not every tree that includes a library needs all its gates.
            tops_in[key] = [
                top for top in tops if (top.source, top.name) not in used_copies
            ] or tops
        names: dict[GateDraft, str] = {}
        for (file, tree), tops in tops_in.items():
            if len(tops) == 1 and tree:
                names[tops[0]] = tree
            elif tops:
                in_file = [top for key, own in tops_in.items() if key[0] == file for top in own]
                names |= self._several(tree, tops, in_file)
        self._check_strays(trees, tops_in, names)
        for (_, tree), drafts in trees.items():
            if tree and names.keys().isdisjoint(drafts) and self._is_lost(tree, names.values()):
                names[self._main(tree, self._tops_among(drafts))] = tree
        return self._distinct([(names[draft], draft) for draft in self._gates if draft in names])

    def _several(
        self, tree: str, tops: list[GateDraft], in_file: list[GateDraft]
    ) -> dict[GateDraft, str]:
        names = {top: top.name for top in tops}
        others = [top for top in tops if not self._is_goal(top.name, tree)]
        if len(in_file) == 1 or not others:
            return names
        is_declared = bool(tree) and (self._is_declared(tree) or fold(tree) in self._effects)
        is_of_goal = is_declared or bool(self._ids.goal_ids(tree))
        if is_of_goal or len(others) == len(in_file if not tree else tops):
            main = self._main(tree, others)
            others.remove(main)
        else:
            main = next(top for top in (*tops, *in_file) if top not in others)
        if is_declared:
            names[main] = tree
        is_grave = is_of_goal or self._declared_goals_lack_trees
        for top in others:
            rule = UNLINKED_GATE.case("goal" * is_grave)
            self._report(rule, top, tree, names.get(main, main.name))
        return names

    def _check_strays(
        self,
        trees: Mapping[tuple[str, str], list[GateDraft]],
        tops_in: Mapping[tuple[str, str], list[GateDraft]],
        names: Mapping[GateDraft, str],
    ) -> None:
        """Beside a declared goal: a file's one loose gate, or the top of a tree that it uses."""
        of_goals = [top for top, name in names.items() if self._is_declared(name)]
        below = set(inputs_first(self._gates[top] for top in of_goals))
        for (file, tree), tops in tops_in.items() if of_goals else ():
            if len(tops) != 1 or self._is_goal(names[top := tops[0]], "") or top in self._reported:
                continue
            if not tree or any(self._gates[own] in below for own in trees[file, tree]):
                self._report(UNLINKED_GATE, top, tree, names[of_goals[0]])

    def _report(self, rule: Rule, top: GateDraft, tree: str, goal: str) -> None:
        self._reported.add(top)
        self._reading.findings.add(
            rule,
            top.source,
            f'Gate "{top.name}" is the input of no gate, so it is a goal of its own and no '
            f'part of "{goal}". Link it in, remove it, or give it a tree of its own.',
            subject=top.name,
            facts=(tree,),
        )

    def _is_goal(self, name: str, tree: str) -> bool:
        """Whether a top is meant as a goal, other than that of its tree."""
        if fold(name) == fold(tree):
            return False
        if ids := self._ids.goal_ids(name):
            return ids != self._ids.goal_ids(tree)
        return fold(name) in self._effects or self._is_declared(name)

    def _is_declared(self, name: str) -> bool:
        return bool(self._called([name]))

    def _called(self, names: Iterable[str]) -> set[str]:
        """The declared goals that go by one of the names."""
        if not self._declared:
            return set()
        return {goal for name in names for goal in self._declared_names.called(name)}

    def _is_lost(self, tree: str, goals: Iterable[str]) -> bool:
        """Whether it is the tree of a declared goal, though another tree uses its top."""
        own = self._called([tree])
        return bool(own) and own.isdisjoint(self._called(goals))

    @cached_property
    def _declared_goals_lack_trees(self) -> bool:
        """Then any tree may be meant for one of them."""
        names = {name for draft in self._gates for name in (*draft.scope.path[:1], draft.name)}
        return bool(self._declared) and not self._called(names)

    @cached_property
    def _declared_names(self) -> GoalNames:
        return GoalNames(sorted(self._declared), self._words)

    @cached_property
    def _effects(self) -> set[str]:
        return {fold(text) for text in set(self._given_effects)}

    def _tops_among(self, drafts: list[GateDraft]) -> list[GateDraft]:
        below = set(inputs_first(own for draft in drafts for own in self._gates[draft].inputs))
        return [draft for draft in drafts if self._gates[draft] not in below]

    def _main(self, tree: str, tops: list[GateDraft]) -> GateDraft:
        """The first that is named like its tree or like a top, or else the first."""

        def is_marked(top: GateDraft) -> bool:
            name = fold(top.name)
            return name == fold(tree) or bool(self._ids.goal_ids(name) or _TOP.match(name))

        return next(filter(is_marked, tops), tops[0])

    def _distinct(self, goals: list[tuple[str, GateDraft]]) -> list[tuple[str, GateDraft]]:
        named: dict[str, tuple[str, GateDraft]] = {}
        for name, top in goals:
            other = named.setdefault(fold(name), (name, top))[1]
            if other is not top:
                self._reading.problems.add(
                    top.source,
                    f'there are two goals called "{name}": here and at {other.source}. '
                    "Rename one, or take the older copy out of the project.",
                )
        return list(named.values())
