"""What is asked where a sheet can be read in several ways that give different figures."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fmedatool.model.source import Located, Source

OPEN_QUESTION = "open-question"
"""The finding that stands for a question until it is answered. It cannot be waived."""


@dataclass(frozen=True, slots=True)
class Answer:
    label: str
    settings: Mapping[str, Any]
    """To be merged into fmeda.toml."""
    for_template: Mapping[str, Any] | None = None
    """To be merged in its place, if it is to hold for every sheet with this header. None if the
    answer is about this workbook's rows or sheets, and so says nothing of others."""


@dataclass(frozen=True, slots=True)
class Question(Located):
    text: str
    source: Source
    answers: tuple[Answer, ...]
    """The likeliest first. Their labels differ."""
    assumed: str | None = None
    """The label of the least favourable answer, which the figures follow meanwhile."""

    @property
    def key(self) -> str:
        """The same wherever the rows move."""
        about = (self.source.file, self.source.sheet, self.text, [a.label for a in self.answers])
        return "q" + hashlib.sha256(ascii(about).encode()).hexdigest()[:12]


def merged(base: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """Settings with an answer laid over them, table by table."""
    return dict(base) | {
        key: merged(base.get(key, {}), value) if isinstance(value, Mapping) else value
        for key, value in change.items()
    }
