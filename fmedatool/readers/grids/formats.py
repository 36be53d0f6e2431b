"""Tell a file's format from its content."""

import re
from enum import Enum, auto
from pathlib import PurePath

from fmedatool.readers.grids.text import marked_encoding
from fmedatool.readers.grids.workbook import OLE_MAGIC, ZIP_MAGIC

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv")
HEAD_BYTES = 8192
TREE_SUFFIXES = (".opsa", ".opsa-mef")
HIPHOPS_RESULTS = "HiP-HOPS_Results"
_OPEN_PSA = re.compile(r"<(?:\w+:)?(?:opsa-mef|open-psa)")
_OF_HIPHOPS = re.compile(r"<(?:RiskTime|Perspectives|Hazards|OptimisationParams|MaxCutSetOrder)\b")
_SETTINGS_TABLE = re.compile(r"^\s*\[(goals|matches|sheets|templates|rules)\b", re.MULTILINE)


class Format(Enum):
    WORKBOOK = auto()
    TABLE = auto()
    XML = auto()
    HIPHOPS = auto()
    SETTINGS = auto()


def format_of(name: str, head: bytes) -> Format:
    """The suffix decides only where the content leaves it open."""
    suffix = PurePath(name).suffix.lower()
    if head.startswith((ZIP_MAGIC, OLE_MAGIC)):
        return Format.WORKBOOK
    text = head_text(head)
    if _is_open_psa(text):
        return Format.XML
    if _is_hiphops(text) or (suffix == ".xml" and xml_root(text) == HIPHOPS_RESULTS):
        return Format.HIPHOPS
    if suffix == ".toml":
        return Format.SETTINGS
    if suffix in (".xml", *TREE_SUFFIXES):
        return Format.XML
    looks_like_table = "\0" not in text and re.search(r"[,;\t].*[\r\n].*[,;\t]", text)
    return Format.WORKBOOK if suffix in WORKBOOK_SUFFIXES and not looks_like_table else Format.TABLE


def belongs_to_project(name: str, head: bytes) -> bool:
    """Whether a file that merely lies in a project's folder is meant as input."""
    path = PurePath(name)
    suffix, text = path.suffix.lower(), head_text(head)
    if (
        suffix in WORKBOOK_SUFFIXES + TABLE_SUFFIXES + TREE_SUFFIXES
        or path.name.lower() == "fmeda.toml"
    ):
        return True
    if suffix == ".toml":
        return _SETTINGS_TABLE.search(text) is not None
    if suffix == ".xml":
        # Only XML that is plainly something else is left alone: a damaged tree must be reported.
        root = xml_root(text)
        is_tree = bool(re.search("(?i)opsa|open-?psa", root or "")) or "<define-" in text
        return root is None or is_tree or _is_hiphops(text)
    if head.startswith(ZIP_MAGIC):
        return b"xl/" in head and suffix != ".zip"
    if suffix == ".txt" and re.search(
        r"(?i)(mode|fehlerart|ausfallart)[^\n]*[\t;].*\n.*[\t;]", text
    ):
        return True
    return _is_open_psa(text) and suffix not in (".html", ".md")


def xml_root(text: str) -> str | None:
    root = re.search(r"<([A-Za-z][\w:.-]*)[\s>/]", re.sub(r"(?s)<!--.*?(-->|$)", "", text))
    return root[1] if root else None


def _is_open_psa(text: str) -> bool:
    return text.lstrip("\ufeff").lstrip().startswith("<") and _OPEN_PSA.search(text) is not None


def _is_hiphops(text: str) -> bool:
    """Other tools call their outermost element Model too."""
    is_model = text.lstrip("\ufeff").lstrip().startswith("<") and xml_root(text) == "Model"
    return is_model and _OF_HIPHOPS.search(text) is not None


def head_text(head: bytes) -> str:
    return head[:HEAD_BYTES].decode(marked_encoding(head) or "utf-8", errors="replace")
