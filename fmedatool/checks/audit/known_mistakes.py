"""The usual ways to get a total wrong, so that a finding can name the one that fits."""

from collections.abc import Iterable, Iterator

from fmedatool.checks.audit.scopes import Scope


def wrong_totals(kind: str, scope: Scope, rivals: Iterable[Scope]) -> Iterator[tuple[str, float]]:
    """Each as the end of a sentence that starts with "It", and the value that it gives."""
    sums = scope.sums
    right = right_total(kind, scope)
    if kind == "rate":
        yield from (("leaves out the safe faults", own) for own in sums.rates_without_safe)
        yield from (("counts parts that are not safety related", own) for own in sums.all_rates)
    elif kind == "single_point":
        yield "leaves out the residual faults", sums.uncovered
        yield "leaves out the single-point faults that have no mechanism", right - sums.uncovered
        yield "includes the latent faults", right + (sums.metrics.latent_fit or 0.0)
    elif kind == "latent":
        detected = sums.metrics.detected_fit or 0.0
        yield "is that of the detected faults", detected
        yield "includes the detected faults", right + detected
    elif kind == "detected":
        latent = sums.metrics.latent_fit or 0.0
        yield "includes the latent faults", right + latent
        rest = right_total("rate", scope) - right_total("single_point", scope) - latent
        yield "includes the safe faults", rest
    for rival in rivals:
        theirs, faults = (
            right_total(kind, rival),
            "transient" if rival.is_transient else "permanent",
        )
        if rival.goal != scope.goal:
            yield f"is that of {rival.goal}", theirs
        elif rival.is_transient != scope.is_transient:
            yield f"is that of the {faults} faults", theirs
            yield f"includes the {faults} faults", right + theirs


def right_total(kind: str, scope: Scope) -> float:
    name = "total_fit" if kind == "rate" else f"{kind}_fit"
    return getattr(scope.sums.metrics, name, None) or 0.0
