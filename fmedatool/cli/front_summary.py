"""What `optimise` prints."""

from collections import Counter

from fmedatool.cli.terminal import say
from fmedatool.model.front import Front
from fmedatool.model.names import counted

_DESIGNS_SHOWN = 15


def record(front: Front) -> dict[str, object]:
    designs = [
        {"cost": own.cost, "risk": own.risk, "weight": own.weight, "choices": dict(own.choices)}
        for own in front.designs
    ]
    return {"exact": front.is_exact, "time_hours": front.hours, "front": designs}


def show(front: Front) -> None:
    designs = front.designs
    if not designs:
        say(
            (
                f"No design {'lies' if front.is_exact else 'was found'} within the bounds.",
                "bold red",
            )
        )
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
    say((f"\nThe safest, at a cost of {safest.cost:,.9g}", "bold"))
    width = max(map(len, safest.choices))
    for element, units in safest.choices.items():
        say(
            f"  {element:<{width}}  "
            f"{', '.join(f'{n} x {name}' for name, n in Counter(units).items())}"
        )
