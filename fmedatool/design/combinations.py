"""Functional failures, alone and together, without mirror images."""

import math
import re
from collections.abc import Sequence
from itertools import combinations, product

from fmedatool.model import limits
from fmedatool.model.architecture import Failure
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

_Members = tuple[tuple[int, str], ...]
"""Each function by its place in the list, with its guide word."""
Mirror = dict[int, int]
_USUAL_MIRROR = "left=right"


def failures_of(
    functions: Sequence[str], guide_words: Sequence[str], most: int, mirrors: Sequence[str]
) -> list[Failure]:
    """The single failures come first. With no combinations, only a named mirror is used."""
    sizes = range(1, min(most, len(functions)) + 1)
    count = sum(math.comb(len(functions), size) * len(guide_words) ** size for size in sizes)
    if most > 1 and count > limits.WORKSHEET_ROWS:
        raise InputError.at(
            Source("--combine"),
            f"this gives {count:,} combinations, and the limit is {limits.WORKSHEET_ROWS:,}. Take "
            "fewer functions at a time, or name one --guide-word.",
        )
    swaps = [_mirror(text, functions, is_named=True) for text in mirrors if fold(text) != "none"]
    if most > 1 and not mirrors:
        swaps = [_mirror(_USUAL_MIRROR, functions, is_named=False)]
    failures, seen = [], set[_Members]()
    for size in sizes:
        for places in combinations(range(len(functions)), size):
            for words in product(guide_words, repeat=size):
                if (members := tuple(zip(places, words, strict=True))) not in seen:
                    own, *images = _with_images(members, swaps)
                    seen.update(images)
                    named = tuple(": ".join(_texts(image, functions)) for image in images)
                    failures.append(Failure(*_texts(own, functions), named))
    return failures


def _texts(members: _Members, functions: Sequence[str]) -> tuple[str, str]:
    words = [word for _, word in members]
    names = " + ".join(functions[place] for place, _ in members)
    return names, words[0] if len(set(words)) == 1 else " + ".join(words)


def _with_images(members: _Members, mirrors: Sequence[Mirror]) -> list[_Members]:
    found = [members]
    for own in found:
        for mirror in mirrors:
            image = tuple(sorted((mirror[place], word) for place, word in own))
            found += [image] * (image not in found)
    return found


def _mirror(text: str, functions: Sequence[str], *, is_named: bool) -> Mirror:
    """Its pairs, such as "FL=FR, RL=RR", are swapped at once. Each side must have its twin."""
    pairs = [[fold(word) for word in pair.split("=")] for pair in text.split(",")]
    if any(len(pair) != 2 or not all(pair) for pair in pairs):
        raise InputError.at(
            Source("--mirror"), f'it is "{text}"; expected "left=right" or "FL=FR,RL=RR".'
        )
    other = {first: second for pair in pairs for first, second in (pair, pair[::-1])}
    words = "|".join(map(re.escape, sorted(other, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![^\W_])(?:{words})(?![^\W_])")
    spelt = [fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) for name in functions]
    places = {name: place for place, name in enumerate(spelt)}
    images = [pattern.sub(lambda found: other[found[0]], name) for name in spelt]
    lone = [name for name, image in zip(functions, images, strict=True) if image not in places]
    if is_named and (lone or images == spelt):
        fault = (
            f'"{lone[0]}" has no mirror image in the list'
            if lone
            else "no function has these words"
        )
        raise InputError.at(Source("--mirror"), f'with "{text}", {fault}.')
    return {place: place if lone else places[image] for place, image in enumerate(images)}
