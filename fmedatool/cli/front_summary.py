"""What `optimise` prints."""

from collections import Counter

from fmedatool.cli.terminal import say
from fmedatool.model.front import Front, FrontDesign
from fmedatool.model.names import counted

_DESIGNS_SHOWN = 15


def record(front: Front) -> dict[str, object]:
    designs = [
        {"cost": own.cost, "risk": own.risk, "weight": own.weight, "choices": dict(own.choices)}
        for own in front.designs
    ]
    return {
        "exact": front.is_exact,
        "time_hours": front.hours,
        "front": designs,
        "severities": dict(front.severities),
        "meets_targets": front.meets_targets,
        "assumed_guarded": list(front.assumed_guarded),
    }


def show(front: Front) -> None:
    designs = front.designs
    if not designs:
        verb, which = "lies" if front.is_exact else "was found", " that meets its targets"
        say((f"No design{which * front.meets_targets} {verb} within the bounds.", "bold red"))
        return
    count = counted(len(designs), "design")
    say((f"{count} that no other beats in cost and risk ({front.quality}).", "bold"))
    has_weight = designs[0].weight is not None
    say((f"{'cost':>12}{'risk':>14}" + f"{'weight':>12}" * has_weight + f"{'units':>8}", "bold"))
    last = len(designs) - 1
    for index in sorted(
        {round(step * last / (_DESIGNS_SHOWN - 1)) for step in range(_DESIGNS_SHOWN)}
    ):
        own = designs[index]
        weight = f"{own.weight:>12,.6g}" if has_weight else ""
        say(f"{own.cost:>12,.9g}{own.risk:>14.6g}{weight}{sum(map(len, own.choices.values())):>8}")
    safest = min(designs, key=lambda own: own.risk)
    if front.meets_targets and designs[0] is not safest:
        _show_design("The cheapest", designs[0])
    _show_design("The safest", safest)
    say()
    for line in front.basis:
        say(line)


def _show_design(title: str, design: FrontDesign) -> None:
    say((f"\n{title}, at a cost of {design.cost:,.9g}", "bold"))
    width = max(map(len, design.choices))
    for element, units in design.choices.items():
        counts = ", ".join(f"{n} x {name}" for name, n in Counter(units).items())
        say(f"  {element:<{width}}  {counts}")
