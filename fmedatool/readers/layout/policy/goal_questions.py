"""The questions about goals: one for all the sheets that leave the same doubt."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from fmedatool.model.names import listed, nearest
from fmedatool.model.questions import Answer, Question
from fmedatool.model.source import Source

SEVERAL = "; "
"""Between the goals of one setting."""
MOST_GOALS_OFFERED = 8

_Choices = Mapping[str, Mapping[str, object]]


@dataclass(slots=True)
class _Doubt:
    source: Source
    choices: _Choices
    """By label, what an answer sets for each of the tables."""
    assumed: str
    keys: dict[str, None] = field(default_factory=dict)


class GoalQuestions:
    """Meanwhile the rows in doubt count for all the goals that they could be for."""

    def __init__(self) -> None:
        self._doubts: dict[tuple[str, ...], _Doubt] = {}

    def which_goal(self, key: str, source: Source, reason: str, goals: Sequence[str]) -> None:
        choices = {f"It is for {said}": {"goal": setting} for said, setting in _picks(goals)}
        every: _Choices = {**choices, "Leave it out": {"skip": True}}
        self._add(key, f"{reason} Which goal is it for?", _Doubt(source, every, [*choices][-1]))

    def stranger(
        self, key: str, source: Source, goal: str, reason: str, goals: Sequence[str]
    ) -> None:
        """`goal` may be a slip for one of `goals`."""
        likeliest = nearest(goal, goals, cutoff=0)
        picks = _picks(sorted(goals, key=lambda own: own != likeliest))
        choices = {f"{goal} means {said}": {"goal_names": {goal: own}} for said, own in picks}
        every = {**choices, f"{goal} is a goal of its own": {"goal_names": {goal: goal}}}
        text = f"{goal} {reason}. Which goal is meant?"
        self._add(key, text, _Doubt(source, every, [*choices][-1]))

    def __iter__(self) -> Iterator[Question]:
        for (text, *_), doubt in self._doubts.items():
            keys = list(doubt.keys)
            scope = f" The answer holds for {listed(keys)}." if len(keys) > 1 else ""
            answers = tuple(
                Answer(label, {"sheets": dict.fromkeys(keys, own)})
                for label, own in doubt.choices.items()
            )
            yield Question(text + scope, doubt.source, answers, doubt.assumed)

    def _add(self, key: str, text: str, doubt: _Doubt) -> None:
        self._doubts.setdefault((text, *doubt.choices), doubt).keys[key] = None


def _picks(goals: Sequence[str]) -> list[tuple[str, str]]:
    """In words and as a setting: each goal alone, and at last all together."""
    alone = [(goal, goal) for goal in goals[:MOST_GOALS_OFFERED]]
    return [*alone, (f"each of {listed(goals)}", SEVERAL.join(goals))] if len(goals) > 1 else alone
