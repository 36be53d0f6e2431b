"""What the workbook and the report both derive from a run, worked out once."""

from functools import cached_property

from fmedatool.analysis.hierarchy import Level, roll_up
from fmedatool.analysis.losses import Loss, losses
from fmedatool.analysis.switchboard import Switchboard
from fmedatool.model.results import Assessment, Goal
from fmedatool.model.switches import MechanismSwitch


class Workings:
    """Trees can be deep: use it under `with_deep_stack`."""

    def __init__(self, assessment: Assessment) -> None:
        self._project, self._goals = assessment.project, assessment.goals

    @cached_property
    def board(self) -> Switchboard:
        return Switchboard(self._project, self._goals)

    @cached_property
    def losses(self) -> dict[MechanismSwitch, list[Loss]]:
        return losses(self.board, self._goals, self._project.settings.lifetime.value)

    @cached_property
    def levels(self) -> dict[Goal, list[Level]]:
        """Of the goals that have more than one."""
        return {goal: own for goal in self._goals if (own := roll_up(goal, self._project))}
