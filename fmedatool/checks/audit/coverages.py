"""Coverages that are within the list's limits, and still look like slips."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from fmedatool.checks.audit.causes import Causes, and_others
from fmedatool.checks.audit.context import has_rationale
from fmedatool.checks.audit.mechanisms import KINDS, Claim, ListedCoverage, rows_with
from fmedatool.checks.tree_rules import FULL_COVERAGE
from fmedatool.model.names import listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

WRONG_COVERAGE_COLUMN = Rule(
    "wrong-coverage-column",
    summary="A coverage is looked up in the list's column for another kind of fault, or for the "
    "row's other mechanism.",
    why="Permanent, transient and latent faults each have their own. It is a warning while the two "
    "columns happen to agree.",
    file="chain.xlsx",
    bad="=VLOOKUP(G5,Mechanisms!$A$2:$C$3,3,0) → 0.9",
    good="=VLOOKUP(G5,Mechanisms!$A$2:$C$3,2,0) → 0.99",
)
SUSPICIOUS_COVERAGE = Rule(
    "suspicious-coverage",
    summary="A coverage is below 2 %, is unlike the list's while all others follow it, or is none.",
    why="0.99 % is nearly always 99 % typed into a cell that is formatted as a percentage. The "
    "figures follow the cell.",
    file="parts.csv",
    bad="x,SM1,0.99%",
    good="x,SM1,99%",
)
_LOWEST_PLAUSIBLE = 0.02
_HIGHEST_USUAL = 0.99
_NEARLY_ALL = 0.9
_ENOUGH = 8


def check_columns(causes: Causes, claims: Iterable[Claim], allowed: ListedCoverage) -> None:
    found: dict[tuple[Source, str, str], dict[Source, tuple[Claim, float]]] = {}
    is_computed = cache(causes.chain.has_formulas)
    computed = (own for own in claims if is_computed(own.mode.table, own.meaning))
    for claim in (own for own in computed if len(own.mechanisms) == 1):
        mechanism, origin = claim.mechanisms[0], causes.chain.origin(claim.source)
        if origin == claim.source:
            continue
        due = allowed.kind_for(claim, mechanism)
        used = allowed.kind_in(origin) if origin.row == mechanism.source.row else None
        right = getattr(mechanism, due)
        is_shared = (
            claim.mode.table.columns.get("coverage") == claim.source.column and not claim.is_direct
        )
        if used and used != due and not is_shared and (right or claim.is_direct):
            column = (replace(claim.source, row=None), used, due)
            found.setdefault(column, {})[claim.source] = (claim, right.value if right else 0.0)
    for (_, used, due), own in found.items():
        changes = {
            s: right for s, (claim, right) in own.items() if not math.isclose(right, claim.share)
        }
        cells = list(changes | own)
        causes.report(
            WRONG_COVERAGE_COLUMN.case("" if changes else "same-value"),
            cells,
            f"This coverage of {KINDS[due]} faults is looked up in the list's column for "
            f"{KINDS[used]} ones.{and_others(cells)}",
            "Correct the column in its formula.",
            subject=own[cells[0]][0].mode.table.headers[cells[0].column or 0],
            facts=(used, due, len(changes)),
            rows={claim.mode: claim.with_share(right) for claim, right in own.values()},
        )


def check_shares(causes: Causes, claims: Sequence[Claim], allowed: ListedCoverage) -> None:
    given = [own for own in claims if own.row.safety_related and not own.mode.table.is_generated]
    tiny = [own for own in given if 0 < own.share < _LOWEST_PLAUSIBLE]
    for cells, own in _by_origin(causes, tiny):
        share = own[0].share * 100
        causes.report(
            SUSPICIOUS_COVERAGE,
            cells,
            f"This coverage is {share:g} %, which looks like {min(100, share * 100):g} % in the "
            "wrong scale.",
            "Correct it, or write 0.",
            subject=_subject(own[0]),
            facts=(own[0].share,),
            modes=[claim.mode for claim in own],
            rows=rows_with(own, min(1.0, share), is_exact=True),
        )
    whole = [c for c in given if c.is_direct and c.share == 1 and c.row.covered_share.source]
    for cells, own in _by_origin(causes, whole):
        if not causes.findings_at(cells[0]):
            causes.report(
                FULL_COVERAGE,
                cells,
                f"{_subject(own[0])} claims 100 % coverage, so that no residual fault remains.",
                "That needs a rationale that an assessor accepts.",
                subject=_subject(own[0]),
                facts=(len(own),),
                modes=[claim.mode for claim in own],
                rows=rows_with(own, _HIGHEST_USUAL),
                lead="With 99 %",
            )
    _check_below_list(causes, given, allowed)


def _check_below_list(causes: Causes, claims: Sequence[Claim], allowed: ListedCoverage) -> None:
    """A row may claim less than the list, but not if all the others just copy it."""
    limits = {c: one[0].value for c in claims if len(one := allowed.limits(c)) == 1 and one[0]}
    lower = [c for c, limit in limits.items() if c.share < limit - 1e-9]
    is_copied = len(limits) >= _ENOUGH and len(lower) <= (1 - _NEARLY_ALL) * len(limits)
    typed = [
        c
        for c in lower
        if is_copied
        and c.share
        and not _is_off(c)
        and not has_rationale(c.mode)
        and not causes.chain.shape(c.source)
    ]
    for cells, own in _by_origin(causes, typed):
        causes.report(
            SUSPICIOUS_COVERAGE,
            cells,
            f"This claims {own[0].share * 100:g} % for {_subject(own[0])}, but the mechanism list "
            f"has {limits[own[0]] * 100:g} %, and the other rows follow the list.",
            "Correct it, or say in a remark why it is lower.",
            subject=_subject(own[0]),
            facts=(own[0].share, limits[own[0]]),
        )
    useless = [
        claim
        for claim, limit in limits.items()
        if claim.is_direct
        and not (limit or claim.share or claim.mode.table.is_transient or _is_off(claim))
        if "latent_mechanism" in claim.mode.table.columns
    ]
    by_mechanism: dict[str, list[Claim]] = {}
    for claim in useless:
        by_mechanism.setdefault(_subject(claim), []).append(claim)
    for name, own in by_mechanism.items():
        origin = causes.chain.origin(own[0].source)
        is_of_list = len({claim.mode.source for claim in own}) > 1 and origin != own[0].source
        if not causes.is_explained(own[0].source):
            causes.report(
                SUSPICIOUS_COVERAGE,
                [origin] if is_of_list else [claim.mode.source_of("mechanism") for claim in own],
                f"{name} is named as what keeps a fault from violating the goal, but the mechanism "
                "list gives it no coverage of single-point faults, so it counts for nothing.",
                "Name another mechanism, or correct the list.",
                subject=name,
                facts=("none",),
                modes=[claim.mode for claim in own],
            )


def _is_off(claim: Claim) -> bool:
    return any(own.absence for own in claim.mechanisms)


def _subject(claim: Claim) -> str:
    return listed(list(claim.named)) or f'"{claim.mode.name}"'


def _by_origin(causes: Causes, claims: Iterable[Claim]) -> list[tuple[list[Source], list[Claim]]]:
    """Looked-up claims go by their cell in the list, and typed ones by their mechanism."""
    groups: dict[object, tuple[dict[Source, None], list[Claim]]] = {}
    for claim in (own for own in claims if not causes.is_explained(own.source)):
        origin = causes.chain.origin(claim.source)
        key = (replace(origin, row=None, column=None, line=None), *claim.named, claim.share)
        cells, own = groups.setdefault(key if origin == claim.source else origin, ({}, []))
        cells[origin] = None
        own.append(claim)
    return [(list(cells), own) for cells, own in groups.values()]
