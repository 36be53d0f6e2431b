"""Recognise fault trees in formats that are not read, so that they can be named."""

import re
from pathlib import PurePath

from fmedatool.readers.grids.formats import HIPHOPS_RESULTS, head_text, xml_root

_BY_CONTENT = {
    "Galileo": r'(?i)^\s*toplevel\s+"?[^;\n]+;',
    "FTAP": r"^\s*ENDTREE\b|^\S+[ \t]+[*+][ \t]+\S.*\n\S+[ \t]+[*+][ \t]+\S",
    "SAPHIRE": r"^\^EOS\b|^\S[^,\n]*,[^=\n]+=\s*\n\s*\S+\s+(?:AND|OR|TRAN|\d+/\d+)\b",
    "Aralia": r"^\s*[\w.-]+\s*:=\s*(?:@\(|\(?[^\n;=]*[&|])",
    "PFTA": r"^Gate: *\S+\s*\n- ",
}
_BY_SUFFIX = {
    ".dft": "Galileo",
    ".caf": "CAFTA",
    ".ftp": "FTAP",
    ".ftap": "FTAP",
    ".dag": "Aralia",
    ".ara": "Aralia",
    ".ftl": "SAPHIRE",
    ".sra": "SAPHIRE",
    ".mard": "SAPHIRE",
    ".bei": "SAPHIRE",
    ".fta": "OpenFTA",
    ".rsa": "RiskSpectrum",
    ".rpp": "RiskSpectrum",
    ".rwb": "Isograph",
    ".rwbx": "Isograph",
    ".psa": "Isograph",
}
_XML_MAKERS = {
    "Isograph": r"isograph|reliability ?workbench|faulttree\+|<PrimaryEvents\b",
    "RiskSpectrum": r"riskspectrum",
    "CAFTA": r"\bcafta\b",
    "SAPHIRE": r"\bsaphire\b",
}
_TREE_WORDS = re.compile(
    r"(?i)fault[ _-]?tree|<(?:\w+:)?(?:fta|gates?|(?:basic|top)[_-]?events?)\b"
)
_PLAIN_SUFFIXES = ("", ".txt", ".dat", ".in", ".inp", ".ft", ".tree", *_BY_SUFFIX)
ADVICE = "Export it as Open-PSA XML or as a HiP-HOPS model, or type it in a sheet."


def other_tree(name: str, head: bytes) -> str | None:
    """What a file that is no input seems to be, in words, if that is a fault tree."""
    suffix, text = PurePath(name).suffix.lower(), head_text(head).replace("\r\n", "\n")
    root = xml_root(text) if text.lstrip("\ufeff \t\n").startswith("<") else None
    maker = _BY_SUFFIX.get(suffix)
    if root == HIPHOPS_RESULTS:  # they usually lie beside their model
        return None
    if root and suffix in (".xml", ".xmi", *_PLAIN_SUFFIXES):
        maker = next((m for m, mark in _XML_MAKERS.items() if re.search(mark, text, re.I)), maker)
        if not maker and _TREE_WORDS.search(text):
            return f"a fault tree in XML other than Open-PSA (<{root}>)"
    elif suffix in _PLAIN_SUFFIXES:
        maker = next((m for m, mark in _BY_CONTENT.items() if re.search(mark, text, re.M)), maker)
    elif suffix == ".json" and re.search(r'(?i)"(toplevel|fault_?tree\w*|basic_?events)"', text):
        return "a fault tree in JSON"
    if maker == "FTAP":
        return "a fault tree in the FTAP format, which CAFTA also writes"
    return maker and f"a fault tree in the {maker} format"


def other_xml(name: str, head: bytes) -> str | None:
    """The outermost element of an XML file that is no input."""
    return xml_root(head_text(head)) if name.lower().endswith(".xml") else None
