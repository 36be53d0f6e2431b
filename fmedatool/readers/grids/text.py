"""Bytes to text, in the encodings that editors and Excel save."""

import codecs
import re

from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ["cp1252", "cp850", "mac_roman", "cp1250"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "cp1255", "cp1256"]
_USUAL_WESTERN = frozenset("äöüßÄÖÜéèêëàâçîïôùûÉÀáíóúñãõåøæìò°µ±×²³§€–—‘’“”„«»…\u00a0")
_NOT_ASCII = re.compile(rb"[\x80-\xff]+")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's zero bytes, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[offset::2].count(0) > len(head) / 4 > head[1 - offset :: 2].count(0):
            return encoding
    return None


def decode(data: bytes, file: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text, and the code page if one had to be guessed."""
    known = marked_encoding(data) or encoding
    try:
        return data.decode(known or "utf-8").lstrip("\ufeff"), None
    except UnicodeError as error:
        if known:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            message = f"this is not valid {known} text. Save the file again as UTF-8."
            raise InputError.at(Source(file, line=line), message) from None
    guess = _guess_code_page(data)
    return data.decode(guess, errors="replace"), guess


def _guess_code_page(data: bytes) -> str:
    runs = _NOT_ASCII.findall(data[:200_000]) or _NOT_ASCII.findall(data)
    odd_bytes = b"".join(runs)

    def usual(page: str) -> int:
        return sum(c in _USUAL_WESTERN for c in odd_bytes.decode(page, errors="replace"))

    # Western text has lone accents inside ASCII words, which statistical guessers misjudge.
    western = max(_WESTERN, key=usual)
    if len(odd_bytes) < 1.5 * len(runs) and usual(western) >= 0.8 * len(odd_bytes):
        return western
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_WESTERN + _OTHER_SCRIPTS).best()
    return best.encoding if best else western
