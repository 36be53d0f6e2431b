"""What a mechanism that is credited must have: analysed hardware, speed, and evidence."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.mechanisms import Claim, rows_with
from fmedatool.model import figures
from fmedatool.model.designators import designators_in
from fmedatool.model.modes import Mechanism, Mode
from fmedatool.model.names import fold, listed
from fmedatool.model.project import Project
from fmedatool.model.quantity import Quantity
from fmedatool.model.rule import Rule

MECHANISM_HARDWARE = Rule(
    "mechanism-hardware",
    summary="The hardware that a credited mechanism runs on is not analysed.",
    why="Its faults disable the mechanism and can stay latent, so LFM and PMHF are too good "
    "without them. It is a warning where the hardware has rows, but none that counts for this "
    "goal.",
    file="chain.xlsx",
    bad="SM1;0.999;0.9;U9",
    good="SM1;0.999;0.9;U1",
)
SLOW_MECHANISM = Rule(
    "slow-mechanism",
    summary="A mechanism is credited against single-point faults, but is too slow for the goal.",
    why="Detection and reaction together must fit into the fault tolerant time interval (FTTI), "
    "here 20 ms. A test that runs only at start-up finds latent faults, and no others.",
    file="chain.xlsx",
    bad="U1;15 ms;10 ms",
    good="U1;5 ms;10 ms",
)
WEAK_EVIDENCE = Rule(
    "weak-evidence",
    summary="A coverage is higher than its fault-injection count supports.",
    why="A count supports its one-sided 95 % Clopper-Pearson bound: 990 of 1,000 supports 98.31 %, "
    "and 299 of 299 is the least that supports 99 %.",
    file="chain.xlsx",
    bad="990 of 1,000",
    good="299 of 299",
)
CONFIDENCE = 0.95
_NOISE = 1e-9


def supported_coverage(detected: int, injected: int) -> float:
    """The share at which so many detections or more have a chance of 5 % (Clopper and Pearson)."""
    from scipy.special import betaincinv

    return float(betaincinv(detected, injected - detected + 1, 1 - CONFIDENCE)) if detected else 0.0


def check_support(causes: Causes, claims: Iterable[Claim], project: Project) -> None:
    credited: dict[int, tuple[Mechanism, list[Claim]]] = {}
    for claim in (own for own in claims if own.share and own.row.safety_related):
        for mechanism in (own for own in claim.mechanisms if not own.absence):
            credited.setdefault(id(mechanism), (mechanism, []))[1].append(claim)
    hardware = _Hardware(causes, project)
    fttis = {own.name: own.settings.ftti for own in project.goals if own.settings}
    for mechanism, own in credited.values():
        hardware.check(mechanism, own)
        _check_speed(causes, mechanism, [claim for claim in own if claim.is_direct], fttis)
        _check_evidence(causes, mechanism, own)


def _check_speed(
    causes: Causes,
    mechanism: Mechanism,
    claims: Sequence[Claim],
    fttis: Mapping[str, Quantity | None],
) -> None:
    alone = [own for own in claims if len(own.named) == 1]
    if mechanism.start_up_only and (
        open_claims := [c for c in alone if not causes.findings_at(c.source)]
    ):
        origin = causes.chain.origin(open_claims[0].source)
        if not causes.is_explained(open_claims[0].source):
            causes.report(
                SLOW_MECHANISM.case("start-up"),
                [origin],
                f"{mechanism.name} is credited against single-point faults, but by "
                f"{mechanism.start_up_only} it does not run while driving.",
                "Credit it against latent faults only, or give its detection time.",
                subject=mechanism.name,
                facts=("start-up",),
                modes=[own.mode for own in open_claims],
                rows=rows_with(open_claims, 0.0),
                lead="Without it",
                if_decisive=SLOW_MECHANISM,
            )
    if mechanism.open_time and claims:
        causes.report(
            SLOW_MECHANISM.case("open"),
            [mechanism.open_time],
            f"{mechanism.name} is credited against single-point faults, but its time is still "
            "open.",
            "Show that it fits into the fault tolerant time interval.",
            subject=mechanism.name,
            facts=("open",),
            modes=[own.mode for own in claims],
        )
    if not mechanism.times or not claims:
        return
    time = math.fsum(own.value for own in mechanism.times)
    goals_of = causes.audit.goals_of
    goals = dict.fromkeys(goal for own in claims for goal in goals_of.get(own.mode.table, ()))
    limits = {goal: limit for goal in goals if (limit := fttis.get(goal) or mechanism.ftti)}
    missed = {goal: own for goal, own in limits.items() if time > own.value * (1 + _NOISE)}
    cell = max(mechanism.times, key=lambda own: own.value).source or mechanism.source
    if missed:
        late = [own for own in claims if not missed.keys().isdisjoint(goals_of[own.mode.table])]
        steps = " + ".join(f"{own.value:g}" for own in mechanism.times)
        shortest = min(missed.values(), key=lambda own: own.value)
        causes.report(
            SLOW_MECHANISM,
            [cell],
            f"{mechanism.name} takes {steps} ms, but the fault tolerant time interval of "
            f"{listed([f'{goal} is {own.value:g} ms' for goal, own in missed.items()])} "
            f"({shortest.source}).",
            "Make it faster, or credit it against latent faults only.",
            subject=mechanism.name,
            facts=(time, shortest.value),
            modes=[own.mode for own in late],
            rows=rows_with((own for own in late if own in alone), 0.0),
            lead="Without it",
        )
    for goal in (goal for goal in goals if goal not in limits):
        if not any(
            own.subject == goal and own.rule == SLOW_MECHANISM.name for own in causes.audit.findings
        ):
            message = (
                f"No fault tolerant time interval (FTTI) was found for {goal}, so the times of "
                "its mechanisms are not checked. State it beside the goal, or set ftti_ms in "
                "fmeda.toml."
            )
            causes.audit.findings.add(
                SLOW_MECHANISM.case("no-ftti"), cell, message, subject=goal, goal=goal
            )


def _check_evidence(causes: Causes, mechanism: Mechanism, claims: Sequence[Claim]) -> None:
    if mechanism.open_evidence:
        causes.report(
            WEAK_EVIDENCE.case("open"),
            [mechanism.open_evidence],
            f"{mechanism.name} is credited, but its evidence is still open.",
            "Name the evidence for its coverage.",
            subject=mechanism.name,
            modes=[own.mode for own in claims],
        )
    count = mechanism.injection
    if count is None:
        return
    # A campaign counts the faults that the mechanism catches. That it reports them is another
    # claim.
    alone = [own for own in claims if len(own.named) == 1]
    direct = [own for own in claims if own.is_direct]
    supported = supported_coverage(count.detected, count.injected)
    above = [c for c in alone if c.is_direct == bool(direct) and c.share > supported + _NOISE]
    in_list = mechanism.coverage if direct else mechanism.latent_coverage
    is_in_sum = (
        len(alone) < len(claims) and in_list is not None and in_list.value > supported + _NOISE
    )
    if above or is_in_sum:
        highest = max((own.share for own in above), default=in_list.value if in_list else 0.0)
        causes.report(
            WEAK_EVIDENCE,
            [count.source],
            f"{mechanism.name} is credited with {highest * 100:g} %, but {count.detected:,} of "
            f"{count.injected:,} injected faults support {figures.percent(supported, highest)} "
            "(one-sided 95 % Clopper-Pearson bound).",
            f"Lower the claim, or inject more faults{_needed(highest)}.",
            subject=mechanism.name,
            facts=(highest, count.detected, count.injected),
            modes=[own.mode for own in above or claims],
            rows=rows_with(above, supported),
            lead="With that",
        )


def _needed(share: float) -> str:
    if share >= 1:
        return ""
    least = math.ceil(math.log(1 - CONFIDENCE) / math.log(share))
    return f": it takes at least {least:,}, with none missed"


class _Hardware:
    def __init__(self, causes: Causes, project: Project) -> None:
        self._causes = causes
        self._project = project
        self._found: dict[str, list[Mode]] = {}
        self._generic = project.settings.rules.words["no_hardware"]

    def check(self, mechanism: Mechanism, claims: Sequence[Claim]) -> None:
        if mechanism.hardware is None:
            return
        text, cell = mechanism.hardware
        audit = self._causes.audit
        for name in self._names(text):
            modes = self._modes_of(name)
            shown = name.upper() if designators_in(name) == [name] else f'"{name}"'
            # Its rows say that it matters, and the parts list that it is not there.
            absent = {m for m in modes if m in audit.not_fitted and audit.rows[m].safety_related}
            counting = {
                goal
                for mode in modes
                if mode not in absent
                for goal in audit.goals_of.get(mode.table, ())
                if (row := audit.rows.get(mode)) is None
                or (row.safety_related and (row.violates or row.multi_point))
            }
            bare = [c for c in claims if counting.isdisjoint(audit.goals_of.get(c.mode.table, ()))]
            goals = list(
                dict.fromkeys(g for c in bare for g in audit.goals_of.get(c.mode.table, ()))
            )
            if goals:
                if absent:
                    state, is_sure = "that is not fitted", True
                elif modes:
                    state, is_sure = f"none of its faults counts for {listed(goals)}", False
                else:
                    state, is_sure = "no FMEDA has rows for it", self._is_a_part(name)
                self._causes.report(
                    MECHANISM_HARDWARE.case("" if is_sure else "not-counted"),
                    [cell],
                    f"{mechanism.name} runs on {shown}, but {state}.",
                    "Analyse the faults that disable the mechanism, as multi-point faults.",
                    subject=mechanism.name,
                    facts=(name, bool(modes)),
                    modes=[own.mode for own in bare],
                )

    def _names(self, text: str) -> list[str]:
        if self._modes_of(fold(text)) and len(designators_in(text)) < 2:
            return [fold(text)]
        pieces = [own.strip() for own in re.split(r"[,;+/&]| and ", fold(text))]
        return designators_in(text) or [own for own in pieces if _words(own) - set(self._generic)]

    def _is_a_part(self, name: str) -> bool:
        """A column of free text may say "firmware team". One that mostly names parts does not."""
        hosts = [fold(own.hardware[0]) for own in self._project.mechanisms if own.hardware]
        return bool(designators_in(name)) or 2 * sum(
            bool(self._modes_of(own)) for own in hosts
        ) > len(hosts)

    @cached_property
    def _by_name(self) -> dict[tuple[str, str, str], list[Mode]]:
        found: dict[tuple[str, str, str], list[Mode]] = {}
        for table, modes in self._project.tables.items():
            for mode in modes:
                found.setdefault((mode.block, mode.context, table.name), []).append(mode)
        return found

    def _modes_of(self, name: str) -> list[Mode]:
        """Those whose block, or a coarser one, has this name in it, or is in this name."""
        if name not in self._found:
            ours, designators = _words(name), set(designators_in(name))
            self._found[name] = []
            for (block, context, unit), modes in self._by_name.items():
                texts = [block, *context.split(" / "), unit]
                if any(
                    not designators.isdisjoint(designators_in(text))
                    or ((theirs := _words(text)) and ours and (ours <= theirs or theirs <= ours))
                    for text in texts
                ):
                    self._found[name] += modes
        return self._found[name]


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", fold(text)))
