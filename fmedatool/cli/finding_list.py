"""Print findings. Those that differ only in names and numbers are said once."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from fmedatool.cli.terminal import marked, say
from fmedatool.model.findings import Finding
from fmedatool.model.names import counted
from fmedatool.model.source import Source

# A quoted name, or a word with a digit in it: a number, a cell, a goal's ID.
_DETAIL = re.compile(r'("[^"]*"|\b(?:line |row )?[^\W\d]*\d(?:\w|[.,+-](?=\d))*(?: %| FIT)?)')
_WIDTH = 100
_CAUSES_IN_BRIEF, _OF_ONE_RULE_IN_BRIEF, _PLACES_IN_BRIEF = 10, 3, 5


@dataclass(slots=True)
class _Cause:
    findings: list[Finding] = field(default_factory=list)
    details: list[list[str]] = field(default_factory=list)


def print_findings(findings: Iterable[Finding], *, error: bool = False) -> None:
    for cause in _causes(findings):
        _print_cause(cause, len(cause.findings), error=error)


def print_in_brief(findings: Iterable[Finding], *, error: bool = False) -> int:
    """The first causes, each with its first places. Returns how many findings that names."""
    of_rule: Counter[str] = Counter()
    named = 0
    for cause in _causes(findings):
        rule = cause.findings[0].rule
        if of_rule.total() < _CAUSES_IN_BRIEF and of_rule[rule] < _OF_ONE_RULE_IN_BRIEF:
            of_rule[rule] += 1
            most = min(len(cause.findings), _PLACES_IN_BRIEF)
            _print_cause(cause, most, error=error)
            named += most
    return named


def _causes(findings: Iterable[Finding]) -> list[_Cause]:
    causes: dict[tuple[object, ...], _Cause] = {}
    for own in findings:
        pieces = _DETAIL.split(own.message)
        cause = causes.setdefault((own.rule, own.severity, own.waiver, *pieces[::2]), _Cause())
        cause.findings.append(own)
        cause.details.append(pieces[1::2])
    return list(causes.values())


def _print_cause(cause: _Cause, most: int, *, error: bool) -> None:
    first, *others = cause.findings
    place, rule = (f"{first.source}: ", "bold"), (f"[{first.rule}]", "dim")
    if first.waiver is None:
        say(place, marked(first.severity), f": {first.message} ", rule, error=error)
    else:
        waived = (f"waived {first.severity}", "dim")
        say(place, waived, f": {first.message} Reason: {first.waiver} ", rule, error=error)
    if others:
        items = [f"Likewise at {counted(len(others), 'more place')}:", *_places(cause, most)]
        rest = len(cause.findings) - most
        items += [f"and {rest:,} more"] * bool(rest)
        items[-1] = items[-1].removesuffix(",")
        for line in _lines(items):
            say("    ", line, error=error)


def _places(cause: _Cause, most: int) -> Iterator[str]:
    """Each with what its message has in place of the first one's names and numbers."""
    differing = [n for n, own in enumerate(zip(*cause.details, strict=True)) if len(set(own)) > 1]
    last = None
    for finding, details in zip(cause.findings[1:most], cause.details[1:], strict=False):
        source = finding.source
        sheet = str(Source(source.file, source.sheet))
        short = str(source).removeprefix(sheet).strip() if sheet == last else ""
        own = ", ".join(dict.fromkeys(details[n] for n in differing))
        yield f"{short or source}{f' ({own})' if own else ''},"
        last = sheet


def _lines(items: Sequence[str]) -> list[str]:
    """No item is broken, so that a search finds each name."""
    lines = [items[0]]
    for item in items[1:]:
        if len(lines[-1]) + len(item) < _WIDTH - 4:
            lines[-1] += f" {item}"
        else:
            lines.append(item)
    return lines
