"""Find the phrases of a word list in a text, also in scripts that have no spaces."""

import re
from collections.abc import Iterable
from functools import cache

_UNSPACED = "\u2e80-\ud7ff\uf900-\ufaff"
LETTER = rf"[^\W\d_{_UNSPACED}]"
"""Of a script that parts its words by spaces. Chinese, Japanese and Korean ones end a word."""
LETTER_OR_DIGIT = rf"[^\W_{_UNSPACED}]"


def whole_phrase(phrase: str, inside: str = LETTER) -> str:
    """A pattern that does not match within a longer word. `inside` is what words are made of."""
    before = f"(?<!{inside})" if re.match(inside, phrase[0]) else ""
    after = f"(?!{inside})" if re.match(inside, phrase[-1]) else ""
    return before + re.escape(phrase) + after


def any_of(*lists: Iterable[str]) -> re.Pattern[str]:
    """For folded text. The longest phrase wins."""
    return _any_of(frozenset(phrase for phrases in lists for phrase in phrases))


@cache
def _any_of(phrases: frozenset[str]) -> re.Pattern[str]:
    """Phrases share their word boundaries, which are slow to compile."""
    by_ends: dict[tuple[bool, bool], list[str]] = {}
    for phrase in sorted(phrases, key=lambda phrase: (-len(phrase), phrase)):
        ends = bool(re.match(LETTER, phrase[0])), bool(re.match(LETTER, phrase[-1]))
        by_ends.setdefault(ends, []).append(re.escape(phrase))
    return re.compile(
        "|".join(
            f"{f'(?<!{LETTER})' * first}(?:{'|'.join(own)}){f'(?!{LETTER})' * last}"
            for (first, last), own in sorted(by_ends.items())
        )
    )
