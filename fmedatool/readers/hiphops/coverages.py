"""A model's diagnostic coverages, as rows of a Mechanisms sheet."""

from collections.abc import Collection
from typing import NamedTuple

from fmedatool.model.architecture_tables import NEVER, MadeTable, quoted
from fmedatool.model.names import fold
from fmedatool.readers.hiphops.blocks import Block
from fmedatool.readers.hiphops.logic import Logic
from fmedatool.readers.hiphops.offers import offers
from fmedatool.readers.hiphops.parts import Part
from fmedatool.readers.hiphops.remarks import Remarks

_SHARES = ("DCSingle", "DCLatent")


class _Claim(NamedTuple):
    single: float
    latent: float
    mechanism: str
    part: Part


class Coverages:
    def __init__(self, logic: Logic, hazards: Collection[str], remarks: Remarks) -> None:
        self._logic, self._remarks = logic, remarks
        self._hazards = {fold(name) for name in hazards}
        self._claims: dict[str, list[_Claim]] = {}

    def read(self, part: Part, block: Block) -> None:
        found = self._logic.event(part.name(), part, block)
        if found is None:
            raise part.error(f'"{part.name()}" is covered, but is no event of the model.')
        event = f"{found[0].name}.{found[1]}"
        for holder in (own for own in block.lineage if own not in found[0].lineage):
            if holder.stands_for:
                message = (
                    "These coverages are given in an alternative of another component, and earn "
                    "nothing: {}."
                )
                self._remarks.add("coverage from outside", "", message, part, event)
                part.pass_over()
                return
            if offers(holder):
                message = (
                    "These coverages are given in a component that has alternatives, but count "
                    "whichever is chosen: {}."
                )
                self._remarks.add("coverage of any choice", "", message, part, event)
        if any(offers(own) for own in found[0].lineage if own not in block.lineage):
            message = (
                "These coverages are given outside a component that has alternatives, and hold "
                "for its current implementation only: {}."
            )
            self._remarks.add("coverage of one choice", "", message, part, event)
        by_goal = part.all("SafetyGoalCoverages", "SafetyGoalCoverage")
        shares = {(own.number("DCSingle", 1), own.number("DCLatent", 1)) for own in by_goal}
        if shares - {(0, 0)}:
            single, latent = (min(own) for own in zip(*shares, strict=True))
            claim = _Claim(single, latent, f"Diagnosis in {block.name}", part)
            self._claims.setdefault(event, []).append(claim)
        if len(shares) > 1 or (shares - {(0, 0)} and len(by_goal) < len(self._hazards)):
            message = "Here a coverage holds for every hazard, with the lowest of its figures: {}."
            self._remarks.add("coverage by goal", "", message, part, event)
        goals = {fold(c.content) for own in by_goal for c in own.children if c.tag not in _SHARES}
        if any(goals) and self._hazards - goals and shares != {(0, 0)}:
            message = (
                "The coverage of {} is given for some hazards only, but here it holds for all. "
                "Waive this if these modes lead to no other hazard."
            )
            self._remarks.add("coverage by goal", "decisive", message, part, event)

    def write(self, table: MadeTable) -> None:
        for event, claims in self._claims.items():
            best = max(claims, key=lambda own: own[:2])
            if claims[1:]:
                message = "Of several coverages of one mode, only the highest counts: {}."
                self._remarks.add("several coverages", "note", message, best.part, event)
            if best.single:
                message = (
                    "The model does not say what its diagnoses fail with, so they are taken never "
                    'to fail. To say so, convert it with "init --from", and fill in "Fails with".'
                )
                self._remarks.add("diagnoses", "", message, best.part)
            if best.single or best.latent:
                table.add(
                    best.part.line,
                    mechanism=best.mechanism,
                    covers=quoted(event),
                    coverage=best.single or None,
                    latent_coverage=best.latent or None,
                    fails_with=NEVER if best.single else None,
                )
