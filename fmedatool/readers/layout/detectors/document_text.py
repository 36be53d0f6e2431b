"""The labels of a document's ID, revision and source of rates, and what their values look like."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from fmedatool.model.names import fold, plain
from fmedatool.model.phrases import any_of
from fmedatool.readers.grids.cell_text import figure_in
from fmedatool.readers.layout.vocabulary import Vocabulary

ID, REVISION, RATE_SOURCE = KEYS = ("document_id", "revision", "rate_source")

_LONGEST_LABEL = 60
_LONGEST_ID = 60
_REVISION = re.compile(
    r"(?:(?i:rev|ver|version|draft|v|r)\.? ?|第)?"
    r"(?:[A-Za-z]|[A-Z]{2}|[A-Z]{0,2}[.-]?\d{1,4}(?:[._/-]\d{1,4}){0,3}[.-]?[A-Za-z]?\d?)版?"
    r"(?P<remark> ?\(.*\)|(?:,| -|-)? ?(?i:draft|released|final|entwurf))?"
)
_OF_OTHER_FIGURES = frozenset({"distribution", "coverage", "total", "transient", "target"})


class Label(NamedTuple):
    key: str
    rank: int
    """Lower is better: "Document revision", then "Revision", "Version" and "Issue"."""


LOOSEST_LABEL = 3
"""The rank of a word such as "Issue", which heads other lists as well."""


class DocumentText:
    def __init__(self, words: Mapping[str, Any], vocabulary: Vocabulary) -> None:
        self.words = words
        self.vocabulary = vocabulary
        noun, number, of = (
            _either(words[k]) for k in ("documents", "document_numbers", "share_of")
        )
        kinds = [words[k] for k in ("revision_labels", "version_labels", "issue_labels")]
        revision = _either(word for kind in kinds for word in kind)
        labels = {
            Label(ID, 0): f"{noun}{number}|{number}{of}?{noun}",
            Label(REVISION, 0): f"{noun}{revision}{number}?|{revision}{of}?{noun}",
            Label(ID, 1): noun,
        }
        for rank in range(1, len(kinds) + 1):
            so_far = _either(word for kind in kinds[:rank] for word in kind)
            labels[Label(REVISION, rank)] = f"{so_far}{number}?"
        # Twice, for a label in two languages.
        self._labels = {label: re.compile(f"(?:{own}){{1,2}}") for label, own in labels.items()}
        self._both = re.compile(f"(?:{revision}{number}?){{2}}")
        self.handbook = any_of(words["handbooks"])
        self.other_document = any_of(words["other_documents"], words["parts_lists"])
        self._no_value = {
            word for k in ("nothing", "unassessed", "undecided", "not_given") for word in words[k]
        }

    def label(self, text: str) -> Label | None:
        if len(text) > _LONGEST_LABEL:
            return None
        squeezed = _squeezed(text)
        found = (label for label, pattern in self._labels.items() if pattern.fullmatch(squeezed))
        if label := next(found, None):
            return label
        if self._both.fullmatch(squeezed):
            return Label(REVISION, 1)
        return Label(RATE_SOURCE, 0) if self._labels_rate_source(text) else None

    def is_origin(self, text: str) -> bool:
        """A bare "Source" or "Standard", which may be that of anything."""
        origin = any_of(self.words["origins"], self.words["rate_bases"])
        rest, count = origin.subn("", fold(text))
        return count > 0 and _squeezed(rest) in ("", "data")

    def is_about_rates(self, text: str) -> bool:
        concepts = self.vocabulary.wording(text).concepts
        is_named = "rate" in concepts or any_of(self.words["reliability"]).search(fold(text))
        return bool(is_named) and concepts.isdisjoint(_OF_OTHER_FIGURES)

    def is_value(self, label: Label, text: str) -> bool:
        if not text or fold(text) in self._no_value:
            return False
        if label.key == RATE_SOURCE:
            is_header = self.vocabulary.wording(text).known_share == 1 or self.label(text)
            return self.names_handbook(text) or not (is_header or figure_in(text))
        if label.key == REVISION:
            is_word = len(text) > 1 and self.vocabulary.wording(text).known_share == 1
            return fold(text) == "draft" or (bool(_REVISION.fullmatch(plain(text))) and not is_word)
        is_code = re.search(r"\d", text) or re.fullmatch(r"[A-Z]+(?:[-_/.][A-Z]+)+", text)
        # After a bare "Document", a title or a file's name is as likely as an ID.
        is_bare_code = re.fullmatch(r"(?=.*\d{3})(?!.*\.[a-z]{3,4}$)\w+(?:[-/.]\w+)+", text)
        return bool(is_bare_code if label.rank else is_code) and len(text) <= _LONGEST_ID

    def names_handbook(self, text: str) -> bool:
        return bool(self.handbook.search(fold(text)))

    def _labels_rate_source(self, text: str) -> bool:
        folded = fold(text)
        is_origin = any_of(self.words["origins"], self.words["rate_bases"]).search(folded)
        is_compound = any(folded.strip(" :").endswith(word) for word in self.words["origins"])
        if not (is_origin or is_compound) or re.search(r"[\d\[]", folded):
            return False
        return self.is_about_rates(text)


def _squeezed(text: str) -> str:
    """ "N°" and "Nº" are both "no"."""
    return re.sub(r"[^\w#]|_", "", fold(text).replace("°", "o"))


def _either(words: Iterable[str]) -> str:
    return f"(?:{'|'.join(sorted({re.escape(_squeezed(word)) for word in words} - {''}))})"
