"""From the order of an event's slices to its row of the FMEDA."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum

from fmedatool.faulttree.claims import Claim
from fmedatool.faulttree.expansion import Expansion
from fmedatool.model.modes import Mode
from fmedatool.model.quantity import (
    ONE,
    ZERO,
    Quantity,
    complement,
    larger_share,
    part_of,
    product,
    total,
)
from fmedatool.model.rows import Row
from fmedatool.model.tree import Event

PERCEIVED = "perceived by the driver"
SIGNALLED_UNCLAIMED = "signalled, no mechanism named"


class _Class(IntEnum):
    SINGLE_POINT = 0
    CAUGHT = 1
    """Multi-point, and its signalled share counts."""
    MISSED = 2
    """Multi-point, and only the driver can notice it."""
    SAFE = 3


@dataclass(frozen=True, slots=True)
class _Shares:
    single_point: Quantity
    caught: Quantity
    missed: Quantity
    safe: Quantity


class Classifier:
    """Classes depend on the tree's shape alone, so every share is a formula in the coverages."""

    def __init__(self, expansion: Expansion, orders: Mapping[int, int]) -> None:
        self._expansion = expansion
        self._orders = orders
        self._known: dict[tuple[tuple[_Class, ...], tuple[Quantity, ...]], _Shares] = {}

    def row(self, event: Event, mode: Mode | None, *, is_signalled: bool = True) -> Row:
        claims = self._expansion.claims.on_event[event]
        classes = self._classes(event)
        shares = self._shares(classes, tuple([claim.coverage for claim in claims]))
        violates = shares.single_point is not ZERO
        multi_point = shares.caught is not ZERO or shares.missed is not ZERO
        perceived, noticed = _noticed(event)
        noticed = noticed if is_signalled else perceived
        detected = total(product(shares.caught, noticed), product(shares.missed, perceived))
        if not multi_point:
            latent_coverage = ZERO
        elif shares.safe is ZERO and ZERO in (shares.caught, shares.missed):
            latent_coverage = noticed if shares.missed is ZERO else perceived
        else:
            latent_coverage = part_of(total(detected, shares.safe), complement(shares.single_point))
        return Row(
            block=mode.block if mode else event.block,
            failure_mode=mode.name if mode else event.name,
            source=event.source,
            rate=rate_of(event, mode),
            violates=violates,
            mechanisms=_preventing(claims, classes),
            covered_share=complement(shares.single_point) if violates else ZERO,
            multi_point=multi_point,
            latent_mechanisms=_revealing(event, claims, classes) if multi_point else (),
            revealed_share=latent_coverage,
            detected_share=detected if multi_point and shares.safe is not ZERO else None,
            event=event,
            mode=mode,
        )

    def _classes(self, event: Event) -> tuple[_Class, ...]:
        variables = self._expansion.variables[event]
        classes = []
        for caught, variable in enumerate(variables):
            order = self._orders.get(variable)
            if order == 1:
                classes.append(_Class.SINGLE_POINT)
            elif order is None or event.second_order:
                classes.append(_Class.SAFE)
            else:
                classes.append(_Class.CAUGHT if caught or len(variables) == 1 else _Class.MISSED)
        return tuple(classes)

    def _shares(self, classes: tuple[_Class, ...], coverages: tuple[Quantity, ...]) -> _Shares:
        shares = self._known.get((classes, coverages))
        if shares is None:
            parts = [_share([own is wanted for own in classes], coverages) for wanted in _Class]
            shares = self._known[classes, coverages] = _Shares(*parts)
        return shares


def rate_of(event: Event, mode: Mode | None) -> Quantity | None:
    """A rate that tree and sheet both state is one input, whichever goal counts it."""
    if event.is_condition:
        return ZERO
    own, in_sheet = event.rate, mode.rate if mode else None
    if own is None or (in_sheet and in_sheet.value == own.value and not (own.operator or own.name)):
        return in_sheet
    return own


def _share(chosen: list[bool], coverages: tuple[Quantity, ...]) -> Quantity:
    """The share of the chosen slices, split on the last mechanism so that the formula is short."""
    if all(chosen) or not any(chosen):
        return ONE if chosen[0] else ZERO
    half = len(chosen) // 2
    missed, caught = chosen[:half], chosen[half:]
    coverage, others = coverages[-1], coverages[:-1]
    if missed == caught:
        return _share(missed, others)
    return total(
        product(complement(coverage), _share(missed, others)),
        product(coverage, _share(caught, others)),
    )


def _noticed(event: Event) -> tuple[Quantity, Quantity]:
    """The share that is not latent: of a missed slice, and of a caught one."""
    perceived = event.perceived or ZERO
    return perceived, larger_share(perceived, event.signalled or ZERO)


def _preventing(claims: tuple[Claim, ...], classes: tuple[_Class, ...]) -> tuple[str, ...]:
    """The mechanisms whose catching keeps some slice from being single-point."""
    return tuple(
        claim.mechanism.name
        for bit, claim in enumerate(claims)
        if claim.coverage is not ZERO
        and any(
            own is _Class.SINGLE_POINT and classes[caught | 1 << bit] is not _Class.SINGLE_POINT
            for caught, own in enumerate(classes)
        )
    )


def _revealing(
    event: Event, claims: tuple[Claim, ...], classes: tuple[_Class, ...]
) -> tuple[str, ...]:
    """Mechanisms that signal a slice or push it beyond the highest order, and the driver."""
    signals = event.signalled is not None and event.signalled.value > 0
    names = [
        claim.mechanism.name
        for bit, claim in enumerate(claims)
        if claim.coverage is not ZERO
        and any(
            (signals and own is _Class.CAUGHT)
            or (own is _Class.SAFE and classes[caught ^ 1 << bit] is not _Class.SAFE)
            for caught, own in enumerate(classes)
            if caught >> bit & 1
        )
    ]
    names += event.signalled_by or [SIGNALLED_UNCLAIMED] * (signals and not claims)
    if event.perceived is not None and event.perceived.value > 0:
        names.append(PERCEIVED)
    return tuple(names)
