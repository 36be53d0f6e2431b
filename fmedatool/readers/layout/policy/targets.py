"""Which of the targets that a workbook states count."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fmedatool.model.rule import Rule
from fmedatool.model.settings import GoalSettings, Targets
from fmedatool.readers.layout.detectors.stated_targets import OWN_ASIL, OWN_TARGET, StatedTarget
from fmedatool.readers.layout.detectors.unread_targets import UnreadTarget
from fmedatool.readers.layout.policy.goals import Case
from fmedatool.readers.layout.policy.levels import ASIL_CONFLICT, ASIL_DECOMPOSED, ASIL_MISMATCH
from fmedatool.readers.layout.policy.reach import Reach
from fmedatool.readers.reading import Reading

STATED_TARGET = Rule(
    "stated-target",
    summary="A workbook states a target that cannot be read, or that differs from the one "
    "that counts.",
    why="A number in fmeda.toml wins, and a target that fits no goal is not used. Where no "
    "sheet can carry the remark, a note says that a stated target counts.",
    file="parts.csv",
    bad="SPFM,99.5%\nBudget of,PMHF target\nSupply,2\nDriver,3",
    good="SPFM,99.5%",
)

_KEYS = {"spfm": "spfm", "lfm": "lfm", "pmhf": "pmhf_fit"}
_SAME = 1e-9
"""Targets that differ by less than this share are the same."""


class TargetPolicy:
    """The stricter of a stated target and the ASIL's counts. A number in fmeda.toml wins."""

    def __init__(self, reading: Reading, reach: Reach, cases: Sequence[Case]) -> None:
        self._findings = reading.findings
        self._usual = reading.settings.rules.targets
        self._reach = reach
        self._cases = cases
        doubts = (ASIL_CONFLICT.name, ASIL_MISMATCH.name, ASIL_DECOMPOSED.name)
        self._disputed = {own.goal for own in reading.findings if own.rule in doubts}

    def decide(
        self,
        stated: Sequence[StatedTarget],
        unread: Sequence[UnreadTarget],
        given: Mapping[str, GoalSettings],
    ) -> dict[str, GoalSettings]:
        strictest: dict[tuple[str, str], StatedTarget] = {}
        shares: list[tuple[str, StatedTarget]] = []
        for goal, target in self._placed(stated):
            self._check_strictness(goal, target, given.get(goal))
            if target.share_of:
                shares.append((goal, target))
            elif target.for_asil is None or self._adds_to_asil(target, given.get(goal)):
                earlier = strictest.setdefault((goal, target.metric), target)
                if _is_stricter(target, earlier.value):
                    strictest[goal, target.metric] = target
        wholes = dict(strictest)
        for goal, share in shares:
            whole = self._whole(share, wholes.get((goal, "pmhf")), given.get(goal))
            if whole is None:
                self._report_unread(UnreadTarget("pmhf", share.source, share.about), given)
                continue
            budget = replace(share, value=share.value * whole, share_of=None)
            if _is_stricter(budget, strictest.setdefault((goal, "pmhf"), budget).value):
                strictest[goal, "pmhf"] = budget
        for statement in unread:
            self._report_unread(statement, given)
        decided = dict(given)
        for (goal, _), target in strictest.items():
            own = decided.get(goal) or GoalSettings(goal, target.source)
            decided[goal] = self._with_target(goal, own, target)
        return decided

    def _check_strictness(self, goal: str, target: StatedTarget, own: GoalSettings | None) -> None:
        """A weak target that follows from a wrong or decomposed ASIL has its finding there."""
        if own is None or target.share_of or getattr(own.targets, _KEYS[target.metric]):
            return
        usual = self._of_asil(own.judged_as, target.metric)
        if usual is None or target.for_asil not in (None, own.judged_as) or goal in self._disputed:
            return
        # Far off the ASIL's, it is some other figure: the 1 of "[1/h]", or a sum over a fleet.
        if (
            _is_stricter(replace(target, value=usual), target.value)
            and target.value <= 1000 * usual
        ):
            self._findings.add(
                STATED_TARGET,
                target.source,
                f"The {target.metric.upper()} target of {goal} is "
                f"{_shown(target.metric, target.value)} here, but ASIL {own.judged_as} has "
                f"{_shown(target.metric, usual)}, which counts. Correct it, or give the goal its "
                f"own {_KEYS[target.metric]} in fmeda.toml.",
                subject=target.metric.upper(),
                goal=goal,
                facts=(target.value, usual),
            )

    def _whole(
        self, share: StatedTarget, stated: StatedTarget | None, own: GoalSettings | None
    ) -> float | None:
        """The PMHF target that a share is taken of."""
        if share.share_of not in (OWN_ASIL, OWN_TARGET):
            return self._of_asil(share.share_of, "pmhf")
        usual = self._of_asil(own.judged_as if own else None, "pmhf")
        if stated is None or (usual and share.share_of == OWN_ASIL):
            return usual
        return stated.value

    def _report_unread(self, own: UnreadTarget, given: Mapping[str, GoalSettings]) -> None:
        """A number in fmeda.toml settles it."""
        key, name = _KEYS[own.metric], own.metric.upper()
        goals = self._reach.named(own.about, own.source) or self._reach.around(own.source)
        if not all(goal in given and getattr(given[goal].targets, key) for goal in goals):
            self._findings.add(
                STATED_TARGET,
                own.source,
                "This limits a failure rate, but names no metric, so it does not count. If it is "
                'meant for the PMHF, call it "PMHF target".'
                if own.is_unnamed
                else f"This speaks of the {name} target, but no figure for the goal follows from "
                f"it, so it does not count. Write the figure, or set the goal's {key} in "
                "fmeda.toml.",
                subject=name,
                facts=("unread",),
            )

    def _placed(self, stated: Sequence[StatedTarget]) -> Iterator[tuple[str, StatedTarget]]:
        reach = self._reach
        items: dict[tuple[object, ...], list[StatedTarget]] = {}
        wholes: set[tuple[object, ...]] = set()
        for target in stated:
            about, source = target.about, target.source
            goals = reach.named(about, source)
            if not about.ids or reach.is_overruled(about, source):
                goals = (goals if not about.ids else []) or reach.around(source)
            if target.item and not reach.named(replace(about, ids=()), source):
                items.setdefault((source.file, source.sheet, target.metric, *goals), []).append(
                    target
                )
            else:
                wholes.add((source.file, source.sheet, target.metric, *goals))
                yield from ((goal, target) for goal in goals)
        # Beside a target for the whole, those of its items are shares of it.
        for (_, _, _, *goals_of_items), targets in (e for e in items.items() if e[0] not in wholes):
            if len({own.item for own in targets}) > 1 and len({own.value for own in targets}) > 1:
                self._report_items(targets)
            else:
                yield from ((str(goal), target) for goal in goals_of_items for target in targets)

    def _adds_to_asil(self, target: StatedTarget, own: GoalSettings | None) -> bool:
        """A target for an ASIL says something only of a goal of that ASIL, and only if stricter."""
        is_ours = own is not None and own.judged_as == target.for_asil
        return is_ours and _is_stricter(target, self._of_asil(target.for_asil, target.metric))

    def _of_asil(self, asil: str | None, metric: str) -> float | None:
        usual: float | None = getattr(self._usual.get(asil or "", Targets()), _KEYS[metric])
        return usual

    def _with_target(self, goal: str, own: GoalSettings, target: StatedTarget) -> GoalSettings:
        key, name = _KEYS[target.metric], target.metric.upper()
        shown = _shown(target.metric, target.value)
        if (given := getattr(own.targets, key)) is not None:
            if _is_stricter(target, given):
                self._findings.add(
                    STATED_TARGET,
                    target.source,
                    f"The {name} target of {goal} is {shown} here, but "
                    f"{_shown(target.metric, given)} at {own.source}, which counts. Correct one "
                    "of the two.",
                    subject=name,
                    goal=goal,
                    facts=(target.value, given),
                )
            return own
        usual = self._of_asil(own.judged_as, target.metric)
        said = f"the {name} target of {goal} is stated as {shown}, at {target.source}"
        if _is_stricter(target, usual):
            self._remark(goal, target, f"{said}, and that counts")
            return replace(own, stated_targets=replace(own.stated_targets, **{key: target.value}))
        if usual is not None and abs(usual - target.value) > usual * _SAME:
            self._remark(goal, target, f"{said}; the stricter one of ASIL {own.judged_as} counts")
        return own

    def _remark(self, goal: str, target: StatedTarget, text: str) -> None:
        tables = [case.table for case in self._cases if goal in case.goals]
        for table in tables:
            table.remark(text)
        if not tables:
            self._findings.add(
                STATED_TARGET.case("counts"),
                target.source,
                f"T{text[1:]}.",
                subject=target.metric.upper(),
                goal=goal,
                facts=(target.value,),
            )

    def _report_items(self, targets: Sequence[StatedTarget]) -> None:
        first, name = targets[0], targets[0].metric.upper()
        self._findings.add(
            STATED_TARGET,
            first.source,
            f'These {name} targets differ, and are for "{first.item}" and others that are no '
            "goals, so none of them counts. If one is a goal's, write the goal's ID beside it.",
            subject=name,
            facts=tuple(own.value for own in targets),
        )


def _is_stricter(target: StatedTarget, than: float | None) -> bool:
    if than is None:
        return True
    gain = than - target.value if target.metric == "pmhf" else target.value - than
    return gain > than * _SAME


def _shown(metric: str, value: float) -> str:
    return f"{value:g} FIT" if metric == "pmhf" else f"{100 * value:g} %"
