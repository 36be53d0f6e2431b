"""When two names are the same, and how names are shown in messages."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

JOINT = re.compile(r" ?(\.|::) ?")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-")
    | dict.fromkeys("‘’‚‛′´`", "'")
    | dict.fromkeys("“”„‟″«»", '"')
    | dict.fromkeys("\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff", "")
)


def tidy(text: str) -> str:
    """Make every run of white space, line breaks included, one space."""
    return " ".join(text.split())


def plain(text: str) -> str:
    """Fold white space, Unicode form and typographic dashes and quotes, but not case."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)).translate(_TYPOGRAPHY)
    return tidy(text)


def fold(text: str) -> str:
    """The key under which names count as the same."""
    return plain(text).casefold()


def key_of(name: str) -> str:
    """For the names of an architecture, where spaces around a dot do not count."""
    return JOINT.sub(r"\1", fold(name))


def is_inside(key: str, outer: str) -> bool:
    """Whether a component is another, or part of it."""
    return key == outer or key.startswith(f"{outer}.")


def names_of_row(block: str, mode: str, identifier: str) -> set[str]:
    """The folded names by which a tree may call a row: `open`, `R13.open`, `R13: open`, its ID."""
    block, mode = fold(block), fold(mode)
    in_full = [block + joiner + mode for joiner in (".", " ", ": ", ":", " - ") if block]
    return {mode, fold(identifier), *in_full} - {""}


def lineage(name: str) -> Iterator[str]:
    """A component or block, then its parent, and so on."""
    while name:
        yield name
        name = name.rpartition(".")[0]


def within(owner: str | None, block: str | None) -> str:
    """A block's name, after the hardware unit or coarser blocks that tell it from its namesakes."""
    return " / ".join(filter(None, (owner, block)))


def without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def nearest(name: str, known: Iterable[str], *, cutoff: float = 60) -> str | None:
    from rapidfuzz import fuzz, process

    best = process.extractOne(name, list(known), scorer=fuzz.ratio, processor=fold)
    return best[0] if best and best[1] >= cutoff else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing if no known name comes close."""
    best = nearest(name, known)
    return f' Did you mean "{best}"?' if best else ""


def listed(items: Sequence[object], most: int = 5) -> str:
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
