"""What the tool can find fault with. Each rule is declared beside the code that decides it."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Rule:
    """`good` is a part of `file` in a project with no findings; with `bad` instead, the rule fires.

    An empty `good` means that `bad` is added at the end. In a workbook, ";" parts the cells, a line
    in square brackets starts a sheet, "~" hides a row, and "=A2*2 → 8" is a formula with its value.
    """

    name: str
    summary: str
    why: str
    file: str
    bad: str
    good: str
    case_name: str = ""

    def case(self, name: str) -> "Rule":
        """The same rule, with a severity of its own. An empty name is the usual case."""
        return replace(self, case_name=name)

    @property
    def key(self) -> str:
        """Its entry in `rules/severities.toml`."""
        return f"{self.name}/{self.case_name}" if self.case_name else self.name
