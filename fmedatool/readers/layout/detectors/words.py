"""What a column's header says that it is."""

import re

from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.detectors.evidence import Claim, Strength
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.meanings import FLAGS, NUMBERS
from fmedatool.readers.layout.vocabulary import METRICS, Wording

_COMMENTARY = frozenset({"remark", "cause", "consequence", "description"})
_PER_SOMETHING = re.compile(
    r"(?i)(?:fit|λ|rate)\W{0,2}(?:/|per |pro |par |je )\s*(?!h\b|hour|1|mill)[^\W\d]"
)
_OUTCOMES = METRICS | {"metric", "sff"}


def header_claim(column: Column, content: Content) -> Claim | None:
    """None if the header says nothing that we know."""
    if column.meaning:
        return Claim(column.index, column.meaning, Strength.WORDS, "by its header")
    if not column.is_recognised:
        return None
    concepts = column.concepts
    # "Assumed safe fraction" is no remark if it holds numbers, nor "In the metrics?" a metric.
    rest = content.table.header.kind.pattern_for(Wording(concepts - _COMMENTARY - _OUTCOMES, 0.5))
    holds_flags = content.may_be_flags(column.index)
    is_numeric = content[column.index].is_numeric
    if rest and content.table.header.kind.name == "modes":
        is_figure = rest.meaning.removeprefix("any_") in NUMBERS and concepts.isdisjoint(_OUTCOMES)
        if (is_figure and is_numeric) or (rest.meaning in FLAGS and holds_flags):
            return Claim(column.index, rest.meaning, Strength.WORDS, "by its header")
    is_aside = not concepts.isdisjoint(_COMMENTARY | {"aside", "severity"})
    if holds_flags and content.holds_flags(column.index) and not is_numeric and not is_aside:
        return None
    if (
        is_numeric
        and concepts & {"aside", "size"}
        and not concepts & _COMMENTARY
        and _needs_a_multiplier(content)
    ):
        return None
    if not concepts.isdisjoint(_COMMENTARY):
        reason = "commentary"
    elif "target" in concepts:
        reason = "a target"
    elif not concepts.isdisjoint(_OUTCOMES):
        reason = "a metric, which follows from the other columns"
    elif "rate" in concepts:
        reason = "an intermediate result"
    else:
        reason = "by its header, it plays no part in the metrics"
    return Claim(column.index, None, Strength.WORDS, reason)


def _needs_a_multiplier(content: Content) -> bool:
    """Whether the only rates are per something, as in "FIT / mm²", so that an area may count."""
    rates = [c for c in content.table.header.columns if (c.meaning or "").endswith("rate")]
    return bool(rates) and all(_PER_SOMETHING.search(column.label) for column in rates)
