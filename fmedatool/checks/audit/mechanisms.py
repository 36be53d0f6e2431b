"""Coverage claims against the project's list of mechanisms."""

import math
from collections.abc import Iterable, Sequence

from fmedatool.checks.audit.context import Audit
from fmedatool.model.mechanism_list import MechanismList
from fmedatool.model.modes import Mechanism, Mode
from fmedatool.model.names import counted, listed, nearest
from fmedatool.model.rule import Rule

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


def check_mechanisms(audit: Audit, modes: Iterable[Mode], mechanisms: Sequence[Mechanism]) -> None:
    if not mechanisms:
        return
    known = MechanismList(mechanisms)
    unknown: dict[str, list[tuple[Mode, str]]] = {}
    for mode in modes:
        row = audit.rows[mode]
        direct, latent = known.look_up(row.mechanisms), known.look_up(row.latent_mechanisms)
        for meaning, found in (("mechanism", direct), ("latent_mechanism", latent)):
            for name in (name for name, rows in found.items() if not rows):
                unknown.setdefault(name, []).append((mode, meaning))
        if row.violates:
            own = "transient_coverage" if mode.table.is_transient else "coverage"
            allowed = [_most(rows, own) or _most(rows, "coverage") for rows in direct.values()]
            _check_claim(audit, mode, "coverage", row.coverage, direct, allowed)
        if row.multi_point and row.revealed_share.source is not None:
            named = latent if "latent_mechanism" in mode.table.columns else direct
            # Of what a mechanism catches it may report all, so its own coverage is no limit there.
            allowed = [
                _most(rows, "latent_coverage")
                or (None if row.violates and name in direct else _most(rows, "coverage"))
                for name, rows in named.items()
            ]
            _check_claim(audit, mode, "latent_coverage", row.latent_coverage, named, allowed)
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


def _most(rows: list[Mechanism], kind: str) -> tuple[float, Mechanism] | None:
    shares = [(share.value, row) for row in rows if (share := getattr(row, kind)) is not None]
    return max(shares, key=lambda pair: pair[0], default=None)


def _check_claim(
    audit: Audit,
    mode: Mode,
    meaning: str,
    claimed: float,
    named: dict[str, list[Mechanism]],
    allowed: list[tuple[float, Mechanism] | None],
) -> None:
    """Several mechanisms on one row are allowed what they would reach if independent."""
    absent = {
        n: rows[0].absence for n, rows in named.items() if rows and all(r.absence for r in rows)
    }
    if claimed and absent:
        message = (
            f'"{mode.name}" claims {claimed * 100:g} % {meaning.replace("_", " ")}, but the '
            f"mechanism list says that {listed(list(absent))} is not in place "
            f"({next(iter(absent.values()))}). Remove the claim, or correct the list."
        )
        audit.add(
            COVERAGE_ABOVE_LIST.case("not-implemented"), mode, meaning, message, meaning, claimed
        )
        return
    limits = [limit for limit in allowed if limit is not None]
    most = 1 - math.prod(1 - share for share, _ in limits)
    if limits and len(limits) == len(allowed) and claimed > most + _NOISE:
        audit.add(
            COVERAGE_ABOVE_LIST,
            mode,
            meaning,
            f'"{mode.name}" claims {claimed * 100:g} % {meaning.replace("_", " ")}, but the '
            f"mechanism list allows {most * 100:g} % for {listed(list(named))} "
            f"({limits[0][1].source}). The claim is what counts. Lower it, or correct the list.",
            *(meaning, claimed, round(most, 12)),
        )
