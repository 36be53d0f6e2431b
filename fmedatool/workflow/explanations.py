"""What each rule checks, for `fmedatool rules`."""

import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib import import_module

from fmedatool import checks, readers
from fmedatool.model.names import did_you_mean
from fmedatool.model.problems import InputError
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source
from fmedatool.readers.settings.rulebook import shipped_rules


@dataclass(frozen=True, slots=True)
class Explanation:
    rule: Rule
    severity: str
    cases: dict[str, str]
    """Cases of the rule that have a severity of their own."""


@cache
def declared_rules() -> frozenset[Rule]:
    modules = (
        import_module(module.name)
        for package in (checks, readers)
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    )
    return frozenset(own for m in modules for own in vars(m).values() if isinstance(own, Rule))


def explanations() -> list[Explanation]:
    """In the order of `rules/severities.toml`."""
    severities = shipped_rules("severities")
    by_key = {rule.key: rule for rule in declared_rules()}
    return [
        Explanation(
            by_key[name],
            severity,
            {key: own for key, own in severities.items() if key.startswith(f"{name}/")},
        )
        for name, severity in severities.items()
        if "/" not in name
    ]


def explanation_of(rule: str) -> Explanation:
    by_rule = {explanation.rule.name: explanation for explanation in explanations()}
    if rule.lower() not in by_rule:
        hint = did_you_mean(rule, by_rule) or ' "fmedatool rules" lists them.'
        raise InputError.at(Source(rule), f"there is no such rule.{hint}")
    return by_rule[rule.lower()]
