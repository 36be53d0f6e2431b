"""Suggest which unmatched row is which unmatched event. Nothing is ever joined here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fmedatool.checks.likeness import Likeness, numbers_in, words_of
from fmedatool.model.modes import Mode
from fmedatool.model.names import fold
from fmedatool.model.settings import Rules
from fmedatool.model.tree import Event

_SCORES_PER_CHUNK = 4_000_000
_CANDIDATES_PER_NAME = 8

_Named = list[tuple[int, str]]


@dataclass(frozen=True, slots=True)
class CloseMatch:
    mode: Mode
    event: Event
    similarity: float


def close_matches(modes: Sequence[Mode], events: Sequence[Event], rules: Rules) -> list[CloseMatch]:
    if not modes or not events:
        return []
    ours = [(mode.name, f"{mode.block} {mode.name}".strip()) for mode in modes]
    pairs = pair_by_likeness(ours, [(event.name, event.label) for event in events], rules)
    return [CloseMatch(modes[mode], events[event], score) for mode, event, score in pairs]


def pair_by_likeness(
    first: Sequence[tuple[str, ...]], second: Sequence[tuple[str, ...]], rules: Rules
) -> list[tuple[int, int, float]]:
    """Pair one to one, best first. Each thing has several names; the result has their positions."""
    likeness = Likeness(rules.words)
    ours, theirs = _by_numbers(first), _by_numbers(second)
    candidates = [
        candidate
        for numbers, names in ours.items()
        if numbers in theirs
        for candidate in _similar(names, theirs[numbers], rules.thresholds["close_match"])
    ]
    candidates.sort(key=lambda candidate: (-candidate[0], *candidate[1:]))
    taken_ours, taken_theirs = set(), set()
    found = []
    for score, (our, our_name), (their, their_name) in candidates:
        is_free = our not in taken_ours and their not in taken_theirs
        if is_free and likeness.may_be_a_slip(our_name, their_name):
            taken_ours.add(our)
            taken_theirs.add(their)
            found.append((our, their, score))
    return found


def _by_numbers(names: Sequence[tuple[str, ...]]) -> dict[tuple[str, ...], _Named]:
    """Names that differ in a number are never suggested, so they need not be scored."""
    groups: dict[tuple[str, ...], _Named] = {}
    for index, forms in enumerate(names):
        for name in dict.fromkeys(filter(None, forms)):
            groups.setdefault(numbers_in(name), []).append((index, name))
    return groups


def _similar(
    ours: _Named, theirs: _Named, cutoff: float
) -> Iterator[tuple[float, tuple[int, str], tuple[int, str]]]:
    import numpy as np
    from rapidfuzz.distance import JaroWinkler, Levenshtein
    from rapidfuzz.process import cdist

    our_forms, their_forms = _forms(ours), _forms(theirs)
    step = max(1, _SCORES_PER_CHUNK // len(theirs))
    for start in range(0, len(ours), step):
        as_typed, words_sorted = (
            cdist(a[start : start + step], b, scorer=JaroWinkler.similarity, score_cutoff=cutoff)
            for a, b in zip(our_forms, their_forms, strict=True)
        )
        for offset, scores in enumerate(np.maximum(as_typed, words_sorted)):
            columns = np.flatnonzero(scores)
            if len(columns) > _CANDIDATES_PER_NAME:
                # Among many names with one long prefix, edit distance tells a slip far better.
                edits = np.minimum.reduce(
                    [
                        cdist(
                            [a[start + offset]],
                            [b[c] for c in columns],
                            scorer=Levenshtein.distance,
                        )[0]
                        for a, b in zip(our_forms, their_forms, strict=True)
                    ]
                )
                columns = columns[np.argsort(edits, kind="stable")[:_CANDIDATES_PER_NAME]]
            for column in columns:
                yield float(scores[column]), ours[start + offset], theirs[column]


def _forms(named: _Named) -> tuple[list[str], list[str]]:
    return (
        [fold(name) for _, name in named],
        [" ".join(sorted(words_of(name))) for _, name in named],
    )
