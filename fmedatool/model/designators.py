"""Reference designators, such as R1 or U3: in running text, and in a cell that lists them."""

import re
from dataclasses import dataclass, field

from fmedatool.model.names import fold, plain

_IN_TEXT = re.compile(
    r"(?<![a-z\d_])([a-z]{1,4})0*(\d{1,6})"
    r"(?: ?(?:-|\.\.\.?|to) ?(?:\1)?(\d{1,6}))?[a-h]?(?![a-z\d])"
)
_LONGEST_RANGE_IN_TEXT = 500
_LONGEST_RANGE = 20_000
_LONGEST_NAME = 40

_USUAL = re.compile(r"[A-Za-z]{1,6}[$_]?(?:\d{1,6}(?:[A-Za-z]|[_.]\w{1,12})?|\?)")
_NAME = re.compile(r"[+#$!~/-]?\w[\w$#+.*?!/'~-]*")
_DASH = re.compile(r"(?<=\w)(?: ?(?:[-~〜]+|\.{2,3}) ?| (?i:to|thru|through|bis|à) )(?=\w)")
_RANGE = re.compile(
    r"([^\d-]+|[^-]*[_.])(\d{1,6})([A-Za-z]?)-(\1|[A-Za-z]{0,4})(\d{1,6})([A-Za-z]?)", re.I
)
_COMMA = re.compile(r"[,;、|&]| (?:and|und|et|\+) |(?<=\d) ?[/+] ?(?=[A-Za-z]{1,4}\d)|(?<=\d)\. ")
_SPACED = re.compile(r"^([A-Z]{1,3}) (?=\d+$)")
_NUMBERED = re.compile(r"(\D+)\d+")
_REMARK = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PREFIX = re.compile(r"[^\W\d_]*")


@dataclass(slots=True)
class Listing:
    """What a cell of designators holds."""

    names: list[str] = field(default_factory=list)
    bad_ranges: list[str] = field(default_factory=list)
    """Of each, only the two ends are among the names."""
    unread: list[str] = field(default_factory=list)
    remarks: dict[str, str] = field(default_factory=dict)
    """By name, the words after it, as in `R5 (DNP)`."""


def designators_in(text: str) -> list[str]:
    """Those that a text mentions, in lower case: `R1, R3-R5 (10k)` gives r1, r3, r4 and r5."""
    found: list[str] = []
    for letters, first, last in _IN_TEXT.findall(re.sub(r"(?<=\d) ?\(.*", "", fold(text))):
        numbers = _numbers(first, last or first, _LONGEST_RANGE_IN_TEXT) or [int(first)]
        found += [f"{letters}{n}" for n in numbers]
    return found


def designators_listed(text: str, quantity: float | None = None) -> Listing:
    """As written. The quantity settles what reads two ways, such as `J1-2` or `GND VCC`."""
    text = plain(text.replace("\n", " "))
    listing = _listing(text, is_literal=False)
    if quantity and len(listing.names) != quantity:
        literal = _listing(text, is_literal=True)
        if len(literal.names) == quantity and not (literal.unread or literal.bad_ranges):
            return literal
    return listing


def is_usual(name: str) -> bool:
    """Letters and a number, as most designators are. `3V3` and `LED_PWR` are rarer."""
    return _USUAL.fullmatch(name) is not None


def prefix_of(name: str) -> str:
    """In upper case: `U$3` gives U, `C_IN` gives C, and `3V3` nothing."""
    letters = _PREFIX.match(name)
    return letters[0].upper() if letters else ""


def _numbers(first: str, last: str, longest: int) -> range:
    """Empty for a range that runs backwards or is too long to be meant."""
    return range(int(first), int(last) + 1) if int(last) - int(first) <= longest else range(0)


def _listing(text: str, *, is_literal: bool) -> Listing:
    listing = Listing()
    for place, part in enumerate(_REMARK.split(text)):
        if place % 2 and listing.names:
            listing.remarks[listing.names[-1]] = part
        elif place % 2:
            listing.unread.append(part)
        else:
            for piece in filter(None, map(str.strip, _COMMA.split(part))):
                _read_piece(piece, listing, is_literal=is_literal)
    return listing


def _read_piece(piece: str, listing: Listing, *, is_literal: bool) -> None:
    """What stands between two commas. `For JP6` names no part, but `R5 optional` does."""
    words = _SPACED.sub(r"\1", _DASH.sub("-", piece)).split()
    rest: list[str] = []
    for word in words:
        stands_alone = len(words) == 1 or (is_literal and word.isupper())
        is_name = stands_alone or "_" in word or any(map(str.isdigit, word))
        if word.isdecimal() and listing.names and (last := _NUMBERED.fullmatch(listing.names[-1])):
            word = last[1] + word  # R1, 2, 3
        elif re.fullmatch(r"\d+-\d+", word) and listing.names:
            word = prefix_of(listing.names[-1]) + word
        has_letter = any(map(str.isalpha, word))
        if is_name and has_letter and len(word) <= _LONGEST_NAME and _NAME.fullmatch(word):
            if rest and word is not words[0] and rest[0] is words[0]:
                break
            listing.names += _expanded(word.rstrip("."), listing, is_literal=is_literal)
        else:
            rest.append(word)
    if rest and rest[0] is words[0]:
        listing.unread.append(piece)
    elif rest:
        listing.remarks[listing.names[-1]] = " ".join(rest)


def _expanded(word: str, listing: Listing, *, is_literal: bool) -> list[str]:
    if (found := _RANGE.fullmatch(word)) is None:
        ends = word.split("-")
        if len(ends) > 1 and all(map(is_usual, ends)):
            listing.bad_ranges.append(word)
            return ends
        return [word]
    prefix, first, letter, again, last, last_letter = found.groups()
    if is_literal and not again:
        return [word]
    if again.casefold() in ("", prefix.casefold()):
        if letter == last_letter and (numbers := _numbers(first, last, _LONGEST_RANGE)):
            return [f"{prefix}{number:0{len(first)}}{letter}" for number in numbers]
        if (
            first == last
            and "" < letter < last_letter
            and letter.isupper() == last_letter.isupper()
        ):
            return [prefix + first + chr(c) for c in range(ord(letter), ord(last_letter) + 1)]
    listing.bad_ranges.append(word)
    return [prefix + first + letter, (again or prefix) + last + last_letter]
