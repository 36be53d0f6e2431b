"""What a SIL rests on besides the rates, and where the simple formulas do not hold."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fmedatool.analysis.integrity import of_rows
from fmedatool.analysis.units import units_of
from fmedatool.checks.audit.stated_metrics import METRIC_MISMATCH
from fmedatool.model import figures
from fmedatool.model.findings import Findings
from fmedatool.model.iec61508 import METRICS, PFD, PFH, SFF, SIL, limit
from fmedatool.model.integrity import ASSUMED, HIGH, LOW, UNTESTED_HOURS, Integrity
from fmedatool.model.names import fold
from fmedatool.model.quantity import HOURS_PER_YEAR, PER_HOUR_PER_FIT
from fmedatool.model.results import Goal
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

SIL_INPUT = Rule(
    "sil-input",
    summary="Something that a SIL rests on is not given.",
    why="The less favourable value is taken. It is an error where none can be: redundancy with no "
    "common cause factor, or a PFDavg that decides the verdict with no proof-test interval.",
    file="sil.toml",
    bad='architecture = "1oo2"',
    good='architecture = "1oo1"',
)
LONG_PROOF_TEST = Rule(
    "long-proof-test",
    summary="A channel is likely to fail undetected between two proof tests.",
    why="The formulas for PFDavg and PFH need λDU times that interval to be small. Above 0.1 they "
    "give too much.",
    file="sil.toml",
    bad="proof_test_hours = 87600000",
    good="proof_test_hours = 8760",
)
DERIVED_SIL = Rule(
    "derived-sil",
    summary="The figures of IEC 61508 are taken from an ISO 26262 sheet or tree.",
    why='A "safe" fault of ISO 26262 need not trip the function, so it counts as having no effect, '
    "and the SFF is a lower bound. It is an error if multi-point faults, which these figures leave "
    "out, would miss the SIL.",
    file="goals.toml",
    bad='asil = "B"\niec61508 = true',
    good='asil = "B"',
)
WEAK_ELEMENT = Rule(
    "weak-element",
    summary="One of several tables has an SFF that is too low for the SIL.",
    why="Route 1H holds for each element, so a good one must not hide a poor one.",
    file="valve.csv",
    bad="Valve,stuck,10,D,,",
    good="Valve,stuck,10,D,Stroke test,99%",
)

_SMALL = 0.1
_SIMPLER_FORMULAS = 2
"""A stated PFDavg may leave out the time to repair, and so be lower by up to this factor."""
_YEARS = f"{UNTESTED_HOURS / HOURS_PER_YEAR:g} years"


def check_integrity(goal: Goal, source: Source, findings: Findings) -> None:
    if goal.integrity is not None:
        check = _Check(goal, goal.integrity, source, findings)
        check.inputs()
        check.interval()
        check.derived()
        check.elements()
        check.claims()


class _Check:
    def __init__(
        self, goal: Goal, integrity: Integrity, source: Source, findings: Findings
    ) -> None:
        self._goal = goal
        self._integrity = integrity
        self._requirement = requirement = integrity.requirement
        self._source = requirement.sources.get("sil", source)
        self._findings = findings
        self._has_target = any(requirement.target_of(own) is not None for own in METRICS)

    def inputs(self) -> None:
        requirement, given = self._requirement, self._requirement.given
        is_redundant, is_tested = requirement.voting.tolerance > 0, "proof_test_hours" in given
        usual = "" if self._has_target else "aside"
        if "type" not in given:
            self._missing("type", usual, "no element type, so type B is taken", 'type = "A" or "B"')
        if is_redundant and "beta" not in given:
            what = "redundant channels, but no common cause factor β, so they count as one"
            self._missing("beta", "decisive", what, 'beta, as in beta = "5 %"')
        elif is_redundant and not given["beta"]:
            what = "a common cause factor β of 0, which no real channels have"
            self._missing("beta", "decisive", what, 'beta, as in beta = "2 %"')
        elif is_redundant and "beta_d" not in given:
            self._missing("beta_d", "aside", "no βD for detected failures, so β is taken", "beta_d")
        if not is_tested:
            self._missing_interval(is_redundant)
        elif "demand" not in given and self._has_target:
            what = "no demand mode, so both PFDavg and PFH must meet their limits"
            case = "aside" if self._integrity.reaches(PFD) == self._integrity.reaches(PFH) else ""
            self._missing("demand", case, what, f'demand = "{LOW}" or "{HIGH}"')
        if requirement.used("proof_test_coverage") < 1 and "renewal_hours" not in given:
            what = (
                f"proof tests that miss some failures, but no time of renewal, so {_YEARS} are "
                "taken"
            )
            self._missing("renewal_hours", usual, what, "renewal_hours")
        if (is_tested or is_redundant) and "mttr_hours" not in given:
            what = f"no mean time to restoration, so {ASSUMED['mttr_hours']:g} hours are taken"
            self._missing("mttr_hours", "aside", what, "mttr_hours")

    def _missing_interval(self, is_redundant: bool) -> None:
        requirement, key = self._requirement, "proof_test_hours"
        demand, what = requirement.given.get("demand"), "no proof-test interval"
        untested = replace(
            self._integrity, requirement=requirement.having(proof_test_hours=UNTESTED_HOURS)
        )
        if requirement.target_of(PFD) is not None:
            self._missing(key, "decisive", f"{what}, so its PFDavg is undefined", key)
        elif demand is None and self._has_target:
            holds = untested.reaches(PFD) or not self._integrity.is_met
            pfd = figures.shown(PFD, untested.value_of(PFD))
            what += (
                f" and no demand mode, so it is judged by its PFH. With no test in {_YEARS}, its "
                f"PFDavg would be {pfd}{'' if untested.reaches(PFD) else ', which misses the SIL'}"
            )
            self._missing(key, "" if holds else "decisive", what, f'{key}, or demand = "{HIGH}"')
        elif is_redundant:
            self._missing(key, "", f"{what}, so its PFH takes none in {_YEARS}", key)

    def _missing(self, key: str, case: str, what: str, advice: str) -> None:
        name = self._goal.name
        self._findings.add(
            SIL_INPUT.case(case),
            self._requirement.sources.get("architecture", self._source)
            if key == "beta"
            else self._source,
            f'{name} has {what}. In fmeda.toml, under [goals."{name}"], set {advice}.',
            subject=key,
            goal=name,
            facts=(case,),
        )

    def interval(self) -> None:
        requirement = self._requirement
        key = "renewal_hours" if requirement.used("proof_test_coverage") < 1 else "proof_test_hours"
        exposure = (self._integrity.fit_of("du") or 0.0) * PER_HOUR_PER_FIT * requirement.used(key)
        if exposure > _SMALL and (
            "proof_test_hours" in requirement.given or requirement.voting.tolerance
        ):
            self._findings.add(
                LONG_PROOF_TEST,
                requirement.sources.get(key, self._source),
                f"For {self._goal.name}, λDU times {requirement.used(key):,g} hours is "
                f"{exposure:.3g}. The formulas need it below {_SMALL}. Test more often, or use a "
                "finer model.",
                subject=self._goal.name,
                goal=self._goal.name,
                facts=(round(exposure, 6),),
            )

    def derived(self) -> None:
        goal = self._goal
        if self._integrity.is_native and all(row.is_iec for row in goal.rows):
            return
        message = (
            f"The IEC 61508 figures of {goal.name} are taken from an ISO 26262 analysis. What "
            "violates the goal by itself is dangerous. The rest has no effect, unless a column "
            '"Trips?" says that it trips the function, so the SFF is a lower bound.'
        )
        case = ""
        if self._integrity.is_met and (text := self._missed_by_multi_point()):
            case, message = "multi-point", f"{message} {text}"
        rule = DERIVED_SIL.case(case)
        self._findings.add(
            rule, self._source, message, subject=goal.name, goal=goal.name, facts=(case,)
        )

    def _missed_by_multi_point(self) -> str:
        """Their part of the PMHF is taken as further undetected failures of each channel."""
        goal, rates = self._goal, self._integrity.rates
        pmhf, direct = goal.pmhf_by_method[goal.pmhf_method], goal.metrics.single_point_fit
        if rates is None or pmhf is None or direct is None or pmhf <= direct or goal.sil is None:
            return ""
        more = replace(self._integrity, rates={**rates, "du": rates["du"] + pmhf - direct})
        missed = [own for own in (PFD, PFH) if not more.reaches(own)]
        if not missed:
            return ""
        return (
            f"Multi-point faults are left out, but add {figures.fit(pmhf - direct)}, with which "
            f"the {missed[0].name} would not stay below "
            f"{figures.bound(missed[0], limit(missed[0], goal.sil))}. Analyse one channel, and "
            "give the architecture."
        )

    def elements(self) -> None:
        target, goal = self._requirement.target_of(SFF), self._goal
        for name, rows in _elements(goal) if target and self._integrity.reaches(SFF) else ():
            own = of_rows(self._integrity, rows)
            if own.value_of(SFF) is not None and not own.reaches(SFF):
                self._findings.add(
                    WEAK_ELEMENT,
                    rows[0].source,
                    f'"{name}" has an SFF of {figures.percent(own.value_of(SFF), target)} by '
                    "itself, "
                    f"where {goal.name} needs {figures.bound(SFF, target or 0.0)}. If it is an "
                    "element of its own, it limits the SIL: give it a goal of its own. If not, "
                    "waive this.",
                    subject=name,
                    goal=goal.name,
                    facts=(round(own.value_of(SFF) or 0.0, 9),),
                )

    def claims(self) -> None:
        sil, pfd = (self._integrity.value_of(own) for own in (SIL, PFD))
        is_open = not self._requirement.given.keys() >= {"type", "demand"}
        for key, stated, source in self._requirement.claims:
            if key == "achieved" and sil is not None and stated > sil:
                name, right = "SIL", figures.shown(SIL, sil)
            elif key == "stated_rrf" and pfd and stated * pfd > _SIMPLER_FORMULAS:
                name, right = "Risk reduction", f"{1 / pfd:,.0f}"
            else:
                continue
            self._findings.add(
                METRIC_MISMATCH.case("pmhf-formula" * is_open),
                source,
                f"{name} {stated:,g} is said to be achieved, but the rows of {self._goal.name} "
                f"give {right}. Correct this, or what it rests on.",
                subject=name,
                goal=self._goal.name,
                facts=(stated, right),
            )


def _elements(goal: Goal) -> Iterator[tuple[str, Sequence[Row]]]:
    """Each table. Where a table gives each row an SFF, or calls them subsystems, each row too."""
    yield from ((unit.name, unit.rows) for unit in units_of(goal))
    sizes = Counter(row.full_block for row in goal.rows)
    for row in goal.rows:
        if row.mode and sizes[row.full_block] == 1:
            table = row.mode.table
            is_called = "subsystem" in fold(table.headers.get(table.columns.get("block", -1), ""))
            is_called &= len(sizes) == len(goal.rows)
            if is_called or any("sff" in concepts for concepts in table.concepts.values()):
                yield row.block, (row,)
