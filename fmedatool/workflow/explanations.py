"""What each rule checks, for `fmedatool rules`."""

from dataclasses import dataclass

from fmedatool.model.names import did_you_mean
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source
from fmedatool.readers.settings.rulebook import shipped_rules


@dataclass(frozen=True, slots=True)
class Explanation:
    rule: str
    severity: str
    cases: dict[str, str]
    """Cases of the rule that have a severity of their own."""
    summary: str
    why: str
    file: str
    bad: str
    good: str


def explanations() -> list[Explanation]:
    severities = shipped_rules("severities")
    return [
        Explanation(
            rule,
            severities[rule],
            {key: severity for key, severity in severities.items() if key.startswith(f"{rule}/")},
            *(entry[key].strip() for key in ("summary", "why", "file", "bad", "good")),
        )
        for rule, entry in shipped_rules("explanations")["rules"].items()
    ]


def explanation_of(rule: str) -> Explanation:
    by_rule = {explanation.rule: explanation for explanation in explanations()}
    if rule.lower() not in by_rule:
        hint = did_you_mean(rule, by_rule) or ' "fmedatool rules" lists them.'
        raise InputError.at(Source(rule), f"there is no such rule.{hint}")
    return by_rule[rule.lower()]
