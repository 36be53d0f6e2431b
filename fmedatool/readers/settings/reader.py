"""Read `fmeda.toml`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from fmedatool.model.decisions import Waiver
from fmedatool.model.problems import Problems
from fmedatool.model.quantity import Quantity
from fmedatool.model.settings import (
    ASILS,
    BASES,
    PATTERNS,
    PMHF_METHODS,
    Budget,
    GoalSettings,
    Match,
    Rules,
    Settings,
    Switch,
    Upkeep,
)
from fmedatool.model.source import Source
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.grids.text import decode
from fmedatool.readers.settings.requirement import REQUIREMENT_KEYS, read_requirement
from fmedatool.readers.settings.rulebook import TARGET_KEYS, read_rules, read_targets
from fmedatool.readers.settings.sheet_settings import read_sheet_settings
from fmedatool.readers.settings.toml_file import Section, parse_toml, values_in

DEFAULT_LIFETIME_HOURS = 10_000.0
DEFAULT_MAX_ORDER = 3
_DECISION_KEYS = {"matches", "waivers", "sheets", "templates"}
_DOCUMENT_KEYS = ("document_id", "revision", "rate_source")
_SWITCH_KEY = "enabled"
_UPKEEP_KEYS = ("test_interval_hours", "repair_hours")


def read_settings(data: bytes, file: str, default_name: str, problems: Problems) -> Settings:
    """Empty `data` gives the defaults. So does a broken file, so that reading can go on."""
    root = Section({}, (), file, {}, problems)
    with problems.gathered():
        root = parse_toml(decode(data, file)[0], file, problems)
    root.allow(
        (
            "project",
            "goals",
            "mechanisms",
            "blocks",
            "matches",
            "waivers",
            "sheets",
            "templates",
            "rules",
        )
    )
    project = root.section("project")
    project.allow(
        (
            "name",
            "lifetime_hours",
            "max_order",
            "basis",
            "pmhf",
            "pattern",
            *_UPKEEP_KEYS,
            *_DOCUMENT_KEYS,
        )
    )
    rules = read_rules(root.section("rules"))
    hours = project.number("lifetime_hours")
    if hours and re.search(rb"(?m)^\s*lifetime_hours\s*=\s*[1-9]\d{0,2}\.\d{3}(?![\de])", data):
        project.refuse("lifetime_hours", "no thousands separator: write ten thousand as 10000")
    lifetime_source = project.source("lifetime_hours") if hours else Source("default")
    matches = root.section("matches")
    mechanisms = list(root.section("mechanisms").sections())
    return Settings(
        name=project.text("name") or default_name,
        rules=rules,
        lifetime=Quantity(hours or DEFAULT_LIFETIME_HOURS, lifetime_source, "Lifetime (hours)"),
        max_order=project.whole_number("max_order", 2, 100) or DEFAULT_MAX_ORDER,
        basis=project.choice("basis", BASES),
        pmhf=project.choice("pmhf", PMHF_METHODS),
        pattern=project.choice("pattern", PATTERNS) or PATTERNS[0],
        upkeep=_upkeep(project),
        upkeep_of={
            name: _upkeep(own) for name, own in mechanisms if own.values.keys() != {_SWITCH_KEY}
        },
        mechanism_switches=_switches(mechanisms, _UPKEEP_KEYS),
        block_switches=_switches(root.section("blocks").sections(), ()),
        goals=tuple(_goal(name, section) for name, section in root.section("goals").sections()),
        matches=tuple(
            Match(mode, event, matches.source(mode))
            for mode in matches.values
            if (event := matches.text(mode)) is not None
        ),
        waivers=tuple(_waiver(entry) for entry in root.entries("waivers")),
        sheets=read_sheet_settings(root.section("sheets"), rules),
        templates=read_sheet_settings(root.section("templates"), rules),
        document={key: str(project.values[key]) for key in _DOCUMENT_KEYS if key in project.values},
    )


def _waiver(entry: Section) -> Waiver:
    entry.allow(("rule", "goal", "subject", "key", "reason"))
    rule, key, reason = ((entry.text(name) or "").strip() for name in ("rule", "key", "reason"))
    if not reason:
        entry.problems.add(entry.source("reason"), "a waiver needs a reason.")
    if not rule or not key:
        message = (
            'a waiver needs the rule and the key of its finding. "fmedatool accept" writes them.'
        )
        entry.problems.add(entry.source(), message)
    return Waiver(
        rule, entry.text("goal"), entry.text("subject") or "", key, reason, entry.source()
    )


def _upkeep(section: Section) -> Upkeep:
    return Upkeep(section.source(), *map(section.number, _UPKEEP_KEYS))


def _switches(
    sections: Iterable[tuple[str, Section]], other_keys: Iterable[str]
) -> tuple[Switch, ...]:
    switches = []
    for name, section in sections:
        section.allow((_SWITCH_KEY, *other_keys))
        if _SWITCH_KEY in section.values:
            switches.append(Switch(name, section.flag(_SWITCH_KEY), section.source(_SWITCH_KEY)))
    return tuple(switches)


def _goal(name: str, section: Section) -> GoalSettings:
    section.allow(("asil", "ftti_ms", "budgets", *TARGET_KEYS, *REQUIREMENT_KEYS))
    time = section.number("ftti_ms")
    ftti = None if time is None else Quantity(time, section.source("ftti_ms"))
    own = GoalSettings(name, section.source(), targets=read_targets(section), ftti=ftti)
    own = replace(
        own,
        requirement=read_requirement(section),
        budgets=tuple(_budgets(section.section("budgets"))),
    )
    written = str(section.values.get("asil", "")).upper()
    parts = re.fullmatch(r"(?:ASIL)?[ _-]*(QM|[A-D]) ?\((?:ASIL)? ?([A-D])\)", written)
    if parts and ASILS.index(parts[1]) <= ASILS.index(parts[2]):
        return replace(own, asil=parts[1], decomposed_from=parts[2])
    return replace(own, asil=section.choice("asil", ASILS))


def _budgets(section: Section) -> Iterator[Budget]:
    """A bare 5 could be either, so each needs its unit."""
    for name, value in section.values.items():
        parts = re.fullmatch(r"(.+?) ?(%|FIT)", str(value).strip(), re.IGNORECASE)
        number = parse_number(parts[1]) if parts else None
        if parts and number is not None and 0 <= number < (100.001 if parts[2] == "%" else 1e100):
            is_share = parts[2] == "%"
            yield Budget(name, section.source(name), number / 100 if is_share else number, is_share)
        else:
            section.refuse(
                name, 'a share of the PMHF target such as "40 %", or a rate such as "4 FIT"'
            )


def default_rules() -> Rules:
    return read_settings(b"", "", "", Problems()).rules


def holds_only_decisions(data: bytes) -> bool:
    """Answers count as such. The file adds to a project's settings instead of standing for them."""
    values = values_in(data)
    return values is not None and values.keys() <= _DECISION_KEYS
