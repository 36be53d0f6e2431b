"""What a design may choose from."""

from dataclasses import dataclass

from fmedatool.model.quantity import Quantity
from fmedatool.model.source import Source


@dataclass(frozen=True, slots=True, eq=False)
class Purchase:
    """What is paid for. One that serves several elements is one object, and is paid for once."""

    name: str
    cost: float
    fit: Quantity | None
    """A mechanism's own rate, or a part's."""
    weight: float | None
    source: Source


@dataclass(frozen=True, slots=True, eq=False)
class Option:
    """A mechanism if it has a coverage of either kind, and else a part."""

    name: str
    purchase: Purchase
    coverage: Quantity | None
    latent_coverage: Quantity | None
    type: str = ""
    host: str = ""
    """What an architecture's component would be instead, and what it would be allocated to."""

    @property
    def is_alternative(self) -> bool:
        return bool(self.type or self.host)

    @property
    def is_mechanism(self) -> bool:
        shares = [own.value for own in (self.coverage, self.latent_coverage) if own]
        return any(shares) or (bool(shares) and self.purchase.fit is None)


@dataclass(frozen=True, slots=True, eq=False)
class Element:
    """A block or one event."""

    name: str
    source: Source
    size: float | None
    copies: int
    options: tuple[Option, ...]
    unguarded: tuple[str, ...] | None = None
    """The modes of one unit that its copies do not make up for. None where that is not said."""
