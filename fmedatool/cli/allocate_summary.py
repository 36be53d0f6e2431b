"""What `allocate` prints."""

from collections.abc import Mapping

from fmedatool.cli.terminal import say
from fmedatool.design.allocate import Reason
from fmedatool.model.names import listed
from fmedatool.workflow.allocate import AllocationReport

_ASSUMPTION = (
    "This presumes that the events of each cut set are independent. Show that by an analysis of "
    "dependent failures."
)


def record(report: AllocationReport) -> dict[str, object]:
    own, names = report.allocation, report.names

    def named(levels: Mapping[str, int]) -> dict[str, str]:
        return {event: names[level] for event, level in levels.items()}

    def reason(why: Reason) -> dict[str, object]:
        return {"hazard": why.hazard, "level": names[why.level], "cut_set": list(why.events)}

    return {
        "feasible": own.levels is not None,
        "optimal": own.is_optimal,
        "cost": own.cost,
        "gap": _gap(report),
        "allocation": named(own.levels or {}),
        "forced_by": {event: reason(why) for event, why in own.forced_by.items()},
        "alternatives": [named(levels) for levels in own.alternatives],
        "more_alternatives": own.has_more_alternatives,
        "conflict": own.conflict and reason(own.conflict),
        "left_out": list(report.left_out),
        "mechanisms": [
            {"name": g.name, "hazard": g.hazard, "level": names[g.level], "events": list(g.events)}
            for g in report.mechanisms
        ],
        "assumption": _ASSUMPTION,
    }


def show(report: AllocationReport) -> None:
    own, names = report.allocation, report.names
    if report.left_out:
        say(f"Left out, for want of a fault tree or a level: {listed(report.left_out, 20)}.\n")
    if own.levels is None:
        assert own.conflict is not None
        say((f"No allocation is possible: {_in_words(own.conflict, names)}.", "bold red"))
        return
    if own.is_optimal:
        say((f"The cheapest allocation costs {own.cost:g}.", "bold"))
    else:
        say(
            (
                f"The best allocation found costs {own.cost:g}, at most "
                f"{(_gap(report) or 0) * 100:.2g} % above the optimum.",
                "bold",
            )
        )
    width = max(map(len, own.levels), default=0)
    of_mechanisms = {event for guard in report.mechanisms for event in guard.events}
    for event, level in own.levels.items():
        why = "a mechanism fails with it: see below" * (event in of_mechanisms)
        why = _in_words(own.forced_by[event], names) if event in own.forced_by else why
        say(
            (
                f"  {event:<{width}}  {names[level]:<3} {'fixed' if event in report.fixed else why}"
            ).rstrip()
        )
    if own.alternatives:
        say(("\nEqually cheap, with these changes:", "bold"))
    for levels in own.alternatives:
        say("  " + ", ".join(f"{e} {names[n]}" for e, n in levels.items() if n != own.levels[e]))
    if own.is_optimal:
        say(
            "There may be more that are as cheap."
            if own.has_more_alternatives
            else "No other is as cheap."
        )
    _show_mechanisms(report)
    say(f"\n{_ASSUMPTION}")


def _show_mechanisms(report: AllocationReport) -> None:
    if not report.mechanisms:
        return
    say(
        (
            "\nSafety mechanisms are left out of this allocation. Each needs its goal's level:",
            "bold",
        )
    )
    width, lowest = max(len(guard.name) for guard in report.mechanisms), report.names[0]
    for guard in report.mechanisms:
        say(f"  {guard.name:<{width}}  {report.names[guard.level]:<3} for {guard.hazard}")
    level = report.names[report.mechanisms[0].level]
    say(
        "If a mechanism is independent and catches design faults too, it may take over the level "
        f"of what it covers: {lowest}({level}) for that, and {level}({level}) for the mechanism. "
        "To have this counted, write the two as an AND."
    )


def _gap(report: AllocationReport) -> float | None:
    own = report.allocation
    return None if own.cost is None else 0.0 if own.is_optimal else 1 - own.bound / own.cost


def _in_words(reason: Reason, names: tuple[str, ...]) -> str:
    if not reason.events:
        return f"{reason.hazard} occurs while nothing has failed"
    return f"{reason.hazard} needs {names[reason.level]} from {' + '.join(reason.events)}"
