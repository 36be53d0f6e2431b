"""A goal's SIL, and what it rests on, in `fmeda.toml`."""

import re
from typing import Any

from fmedatool.model.iec61508 import HIGHEST_SIL
from fmedatool.model.integrity import CHOICES, HIGH, HOURS, LABELS, SHARES, Requirement
from fmedatool.readers.settings.toml_file import Section

_ON_REQUEST = "iec61508"
REQUIREMENT_KEYS = (*LABELS, _ON_REQUEST)


def read_requirement(section: Section) -> Requirement | None:
    """None unless the figures are asked for, by any of their keys."""
    keys = [key for key in LABELS if key in section.values]
    if not keys and not section.flag(_ON_REQUEST):
        return None
    given = {key: value for key in keys if (value := _value(section, key)) is not None}
    if given.get("renewal_hours", float("inf")) < given.get("proof_test_hours", 0):
        section.refuse("renewal_hours", "at least proof_test_hours")
    return Requirement(given, {key: section.source(key) for key in given})


def _value(section: Section, key: str) -> Any:
    written = str(section.values[key]).strip()
    if key == "demand" and written.lower() == "continuous":
        return HIGH
    if key in CHOICES:
        return section.choice(key, CHOICES[key])
    if key in SHARES and written == "1" and key.startswith("beta"):
        section.refuse(key, '"1 %" or "100 %", in quotation marks')
    if key in SHARES:
        return section.share(key)
    if key in HOURS:
        return section.number(key, zero=key in ("mttr_hours", "mrt_hours"))
    if key == "sil":
        if level := re.fullmatch(rf"(?i)(?:SIL[ -]?)?([1-{HIGHEST_SIL}])", written):
            return int(level[1])
        section.refuse(key, f"a whole number from 1 to {HIGHEST_SIL}")
    elif isinstance(section.values[key], float) and 0 < section.values[key] < 1:
        return section.values[key]
    else:
        section.refuse(key, "a number between 0 and 1, such as 1e-3")
    return None
