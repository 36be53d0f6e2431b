"""What a column's header says that it is."""

from fmedatool.readers.layout.detectors.content import Content
from fmedatool.readers.layout.detectors.evidence import Claim, Strength
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.meanings import NUMBERS
from fmedatool.readers.layout.vocabulary import METRICS, Wording

_COMMENTARY = frozenset({"remark", "cause", "consequence", "description"})
_OUTCOMES = METRICS | {"metric", "sff"}


def header_claim(column: Column, content: Content) -> Claim | None:
    """None if the header says nothing that we know."""
    if column.meaning:
        return Claim(column.index, column.meaning, Strength.WORDS, "by its header")
    if not column.is_recognised:
        return None
    concepts = column.concepts
    if not concepts.isdisjoint(_COMMENTARY):
        # "Assumed safe fraction" is no remark if it holds numbers.
        rest = content.table.header.kind.pattern_for(Wording(concepts - _COMMENTARY, 0.5))
        is_figure = rest and rest.meaning.removeprefix("any_") in NUMBERS
        if rest and is_figure and content[column.index].is_numeric:
            return Claim(column.index, rest.meaning, Strength.WORDS, "by its header")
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
