"""Coverage claims against the project's list of mechanisms."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Final

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.context import Audit, is_placeholder
from fmedatool.model.mechanism_list import MechanismList
from fmedatool.model.modes import Mechanism, Mode
from fmedatool.model.names import counted, listed, nearest
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

UNKNOWN_MECHANISM = Rule(
    "unknown-mechanism",
    summary="A row names a mechanism that the mechanism list lacks.",
    why="Its coverage cannot be checked.",
    file="parts.csv",
    bad='"T1, T2",5,2,yes,short,50%,x,SM7,99%,x,0.05,',
    good='"T1, T2",5,2,yes,short,50%,x,SM1,99%,x,0.05,',
)
COVERAGE_ABOVE_LIST = Rule(
    "coverage-above-list",
    summary="A row claims more coverage than the mechanism list allows, or for a mechanism that "
    "is not in place.",
    why="Several mechanisms on one row are allowed what they would reach if independent. Here "
    "the row claims 99 %.",
    file="mechanisms.csv",
    bad="SM1,90%",
    good="SM1,99%",
)

_NOISE = 1e-9
_REPORTED_APART = 3
KINDS = {"coverage": "single-point", "transient_coverage": "transient", "latent_coverage": "latent"}
"""The coverages of a mechanism, and the faults that each is for."""


@dataclass(slots=True, eq=False)
class Claim:
    """What one row takes credit for, against violating the goal or against latent faults."""

    mode: Final[Mode]
    row: Final[Row]
    meaning: Final[str]
    share: Final[float]
    named: Final[dict[str, list[Mechanism]]]
    """The list's rows for each name: none if it is unknown."""

    @property
    def source(self) -> Source:
        return self.mode.source_of(self.meaning)

    @property
    def is_direct(self) -> bool:
        return self.meaning == "coverage"

    @property
    def mechanisms(self) -> list[Mechanism]:
        return [own for rows in self.named.values() for own in rows]

    def with_share(self, share: float) -> Row:
        if self.is_direct:
            return replace(self.row, covered_share=Quantity(share))
        return replace(self.row, revealed_share=Quantity(share))


@dataclass(frozen=True, slots=True, eq=False)
class Excess:
    claim: Claim
    most: float
    is_absent: bool


def rows_with(claims: Iterable[Claim], share: float, *, is_exact: bool = False) -> dict[Mode, Row]:
    """With none of these claims above this share, or with all of them at it."""
    rows: dict[Mode, Row] = {}
    for claim in claims:
        so_far = replace(claim, row=rows.get(claim.mode, claim.row))
        rows[claim.mode] = so_far.with_share(share if is_exact else min(share, claim.share))
    return rows


def claims_of(audit: Audit, known: MechanismList) -> Iterator[Claim]:
    for mode, row in audit.own_rows():
        direct = known.look_up(row.mechanisms)
        if row.violates:
            yield Claim(mode, row, "coverage", row.coverage, direct)
        if row.multi_point and row.revealed_share.source is not None:
            has_own = "latent_mechanism" in mode.table.columns
            named = known.look_up(row.latent_mechanisms) if has_own else direct
            yield Claim(mode, row, "latent_coverage", row.latent_coverage, named)


class ListedCoverage:
    """What the list allows a claim."""

    def __init__(self, mechanisms: Sequence[Mechanism]) -> None:
        self._given = {
            (own.source.file, own.source.sheet, kind)
            for own in mechanisms
            for kind in KINDS
            if getattr(own, kind) is not None
        }
        self._columns = {
            (cell.file, cell.sheet, cell.column): kind
            for own in mechanisms
            for kind in KINDS
            if (share := getattr(own, kind)) and (cell := share.source)
        }
        self._known: dict[tuple[object, ...], list[Quantity | None]] = {}

    def kind_in(self, cell: Source) -> str | None:
        return self._columns.get((cell.file, cell.sheet, cell.column))

    def kind_for(self, claim: Claim, mechanism: Mechanism) -> str:
        own = "transient_coverage" if claim.mode.table.is_transient else "coverage"
        kind = own if claim.is_direct else "latent_coverage"
        return kind if self._has(mechanism, kind) else "coverage"

    def limits(self, claim: Claim) -> list[Quantity | None]:
        """For each name; None where the list sets no limit."""
        row = claim.row
        catching = row.mechanisms if row.violates else ()
        key = (claim.meaning, claim.mode.table.is_transient, catching, *claim.named)
        if key not in self._known:
            self._known[key] = limits = []
            for name, rows in claim.named.items():
                # Of what a mechanism catches it may report all, so its coverage is no limit there.
                shares = filter(None, (self._limit(claim, own, name in catching) for own in rows))
                limits.append(max(shares, key=lambda own: own.value, default=None))
        return self._known[key]

    def _limit(self, claim: Claim, mechanism: Mechanism, is_own: bool) -> Quantity | None:
        if not claim.is_direct:
            return mechanism.latent_coverage or (None if is_own else mechanism.coverage)
        kind = self.kind_for(claim, mechanism)
        share: Quantity | None = getattr(mechanism, kind)
        # A blank beside a coverage of other faults says that it has none of these.
        is_none = self._has(mechanism, kind) and any(getattr(mechanism, own) for own in KINDS)
        return share or (Quantity(0.0, mechanism.source) if is_none else None)

    def _has(self, mechanism: Mechanism, kind: str) -> bool:
        return (mechanism.source.file, mechanism.source.sheet, kind) in self._given


def check_names(audit: Audit, known: MechanismList, placeholders: Collection[str]) -> None:
    unknown: dict[str, list[tuple[Mode, str]]] = {}
    for mode, row in audit.own_rows() if known.names else ():
        for meaning, names in (
            ("mechanism", row.mechanisms),
            ("latent_mechanism", row.latent_mechanisms),
        ):
            for name, rows in known.look_up(names).items():
                if not rows and not is_placeholder(name, placeholders):
                    unknown.setdefault(name, []).append((mode, meaning))
    for name, uses in unknown.items():
        mode, meaning = uses[0]
        meant = nearest(name, known.names, cutoff=85)
        audit.findings.add(
            UNKNOWN_MECHANISM,
            mode.source_of(meaning),
            f'"{name}" ({counted(len({mode.source for mode, _ in uses}), "row")}) is not in the '
            f"mechanism list, so its coverage cannot be checked. Add it, or correct the name.",
            subject=name,
            candidate=meant,
        )


def check_claims(
    audit: Audit, claims: Iterable[Claim], allowed: ListedCoverage
) -> dict[Source, list[Excess]]:
    """Returns the claims that are too high, by the cell of the list that says so."""
    found: dict[Source, list[Excess]] = {}
    sound: set[tuple[object, ...]] = set()
    for claim in (own for own in claims if own.share and own.named):
        # The list gives one object for the same names.
        key = (id(claim.named), id(allowed.limits(claim)), claim.share)
        if key in sound:
            continue
        mode, meaning = claim.mode, claim.meaning
        absent = {
            name: absence
            for name, rows in claim.named.items()
            if rows and all(own.absence for own in rows) and (absence := rows[0].absence)
        }
        start = f'"{mode.name}" claims {claim.share * 100:g} % {meaning.replace("_", " ")}'
        if absent:
            cell = next(iter(absent.values()))
            message = (
                f"{start}, but the mechanism list says that {listed(list(absent))} is not in place "
                f"({cell}). Remove the claim, or correct the list."
            )
            audit.add(
                COVERAGE_ABOVE_LIST.case("not-implemented"),
                mode,
                meaning,
                message,
                meaning,
                claim.share,
            )
            found.setdefault(cell, []).append(Excess(claim, 0.0, True))
            continue
        limits = allowed.limits(claim)
        # Several mechanisms on one row are allowed what they would reach if independent.
        most = 1 - math.prod(1 - limit.value for limit in limits if limit)
        if limits[0] and all(limits) and claim.share > most + _NOISE:
            cell = limits[0].source or claim.mechanisms[0].source
            kind = KINDS[allowed.kind_for(claim, claim.mechanisms[0])]
            against = f" against {kind} faults" * (not most or kind == "transient")
            message = (
                f"{start}, but the mechanism list allows {most * 100:g} %{against} for "
                f"{listed(list(claim.named))} ({cell}). The claim is what counts. Lower it, or "
                "correct the list."
            )
            audit.add(
                COVERAGE_ABOVE_LIST, mode, meaning, message, meaning, claim.share, round(most, 12)
            )
            found.setdefault(cell, []).append(Excess(claim, most, False))
        else:
            sound.add(key)
    return found


def trace_to_list(
    causes: Causes, excesses: Mapping[Source, list[Excess]], claims: Sequence[Claim]
) -> None:
    """Many rows that claim too much of one mechanism are one mistake."""
    for cell, all_of_them in excesses.items():
        open_findings = {
            excess: own
            for excess in all_of_them
            for own in causes.findings_at(excess.claim.source)
            if own.rule == COVERAGE_ABOVE_LIST.name
        }
        if not open_findings:
            continue
        first, found = next(iter(open_findings)), list(dict.fromkeys(open_findings.values()))
        mechanism = next(own for own in first.claim.mechanisms if own.source.row == cell.row)
        is_looked_up = (
            causes.chain.origin(first.claim.source).sheet == cell.sheet != first.claim.source.sheet
        )
        if len(found) <= _REPORTED_APART and not is_looked_up:
            continue
        alike = [
            c
            for c in claims
            if c.share and c.meaning == first.claim.meaning and mechanism in c.mechanisms
        ]
        is_of_list = is_looked_up or (not first.is_absent and len(all_of_them) >= len(alike))
        highest = max(own.claim.share for own in open_findings)
        state = "is not in place" if first.is_absent else f"has {first.most * 100:g} %"
        causes.report(
            COVERAGE_ABOVE_LIST.case("not-implemented" * first.is_absent),
            [cell if is_of_list else first.claim.source],
            f"By {'this list' if is_of_list else cell}, {mechanism.name} {state}, but rows claim "
            f"up to {highest * 100:g} % for it.",
            "The claims are what counts. Lower them, or correct the list.",
            subject=mechanism.name,
            facts=(round(first.most, 12), highest, len(found)),
            modes=[own.claim.mode for own in open_findings],
            rows=rows_with((own.claim for own in open_findings), first.most),
            consequences=found,
        )
