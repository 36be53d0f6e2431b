"""The geometry of the plot of a chain's probability over the lifetime."""

import math
from dataclasses import dataclass

from fmedatool.model.chain import Chain
from fmedatool.model.quantity import PER_HOUR_PER_FIT

LEFT, RIGHT, TOP, BOTTOM = 70, 610, 14, 214
_TARGET_IN_VIEW = 5


@dataclass(frozen=True, slots=True)
class ChainPlot:
    lower: str
    upper: str
    """The points of each line."""
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]
    """The place and the label of each tick."""
    target: float | None
    """The height that the target allows at the end of life, unless that is far above."""


def chain_plot(chain: Chain, target_fit: float | None) -> ChainPlot:
    life = chain.hours[-1]
    allowed = (target_fit or 0.0) * PER_HOUR_PER_FIT * life
    allowed = allowed if allowed <= _TARGET_IN_VIEW * chain.probability else 0.0
    most = max(chain.probability, allowed, 1e-300)
    step = _round_step(most)
    steps = math.ceil(most / step * (1 - 1e-9))

    def x(hours: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * hours / life, 1)

    def y(chance: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * chance / (step * steps), 1)

    def line(chances: tuple[float, ...]) -> str:
        return " ".join(f"{x(h)},{y(p)}" for h, p in zip(chain.hours, chances, strict=True))

    return ChainPlot(
        line(chain.lower),
        line(chain.upper),
        [(x(life * n / 4), f"{life * n / 4:,.10g} h") for n in range(5)],
        [(y(step * n), f"{step * n:.1e}" if n else "0") for n in range(steps + 1)],
        y(allowed) if allowed else None,
    )


def _round_step(most: float) -> float:
    power = 10.0 ** math.floor(math.log10(most / 5))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor * 5 >= most * 0.999)
