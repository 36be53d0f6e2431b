"""The unit of a failure rate, from a header or a cell."""

import re

from fmedatool.model.names import fold

FIT_PER_UNIT = {"FIT": 1.0, "per hour": 1e9, "per million hours": 1e3, "per year": 1e9 / 8760}

_HOURS = r"(?:h|hrs?|hours?|std|stunden?|heures?)\b"
_UNITS = {
    "FIT": re.compile(r"(?<![a-z])fits?(?![a-z])|(?:\b10 ?\^? ?|\de|\be)-?0?9\b|billion"),
    "per million hours": re.compile(rf"fpmh|million|(?:\b10 ?\^? ?|\de|\be)-?0?6\b.*{_HOURS}"),
    "per hour": re.compile(rf"(?:/|\bper|\bpro|\bpar)[ _]?{_HOURS}|\bh ?\^?-1|_per_h|\bfph\b"),
    "per year": re.compile(r"(?:/|\bper|\bpro|\bpar) ?(?:a|y|yrs?|years?|jahr|an)\b"),
}


def rate_unit_in(text: str) -> str | None:
    folded = fold(text)
    return next((unit for unit, pattern in _UNITS.items() if pattern.search(folded)), None)
