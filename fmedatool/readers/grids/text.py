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
_EAST_ASIAN = ["gb18030", "cp950", "cp932", "cp949"]
_USUAL_EAST_ASIAN = re.compile(
    "故障|失效|安全|模式|元件|器件|部品|机制|機制|機構|覆盖|覆蓋|诊断|診斷|診断|事件|事象|目标|目標"
    "|モード|カバレッジ|ゲート|고장|결함|안전|부품|진단|목표|메커니즘|커버리지|게이트"
)
_WIDE = re.compile("[\\u0800-\\uffff]")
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
        text = data.decode(known or "utf-8").lstrip("\ufeff")
        # A few Chinese words in GBK happen to be valid UTF-8, of two bytes to a letter.
        if known or text.isascii() or _WIDE.search(text) or not _east_asian_code_page(data):
            return text, None
    except UnicodeError as error:
        if known:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            message = f"this is not valid {known} text. Save the file again as UTF-8."
            raise InputError.at(Source(file, line=line), message) from None
    guess = _east_asian_code_page(data) or _guess_code_page(data)
    return data.decode(guess, errors="replace"), guess


def _east_asian_code_page(data: bytes) -> str | None:
    """These pages accept each other's bytes, but only the right one spells an FMEDA's words."""
    found = {
        page: len(_USUAL_EAST_ASIAN.findall(data[:200_000].decode(page, errors="replace")))
        for page in _EAST_ASIAN
    }
    best = max(found, key=found.__getitem__)
    return best if found[best] else None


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
