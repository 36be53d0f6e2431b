"""The sheets of an architecture, where the tool makes them from a model or from a subsystem."""

import re
from dataclasses import dataclass, field

HEADERS = {
    "Events": {
        "block": "Component",
        "mode": "Failure mode",
        "rate": "FIT",
        "probability": "Probability",
        "repair_rate": "Repair rate (per hour)",
        "mttr": "MTTR (hours)",
        "inspection": "Inspection interval (hours)",
        "vote": "m of n",
        "spares": "Spares",
        "scale": "Weibull scale (hours)",
        "shape": "Weibull shape",
        "time_at_risk": "Time at risk (hours)",
        "perceived": "Perceived share",
        "signalled": "Signalled share",
        "mechanism_type": "Mechanism type",
        "remark": "Comment",
    },
    "Logic": {
        "block": "Component",
        "deviation": "Output deviation",
        "causes": "Causes",
        "input_causes": "Input deviation logic",
        "own_causes": "Component malfunction logic",
        "remark": "Comment",
    },
    "Connections": {"from": "From", "to": "To"},
    "Hazards": {
        "hazard": "Hazard",
        "causes": "Causes",
        "asil": "ASIL",
        "severity": "Severity",
        "description": "Description",
    },
    "Mechanisms": {
        "mechanism": "Mechanism",
        "covers": "Covers",
        "coverage": "Coverage",
        "latent_coverage": "Latent coverage",
        "fails_with": "Fails with",
    },
    "Components": {"block": "Component", "type": "Type", "host": "Allocated to"},
    "Options": {
        "block": "Element",
        "option": "Option",
        "type": "Type",
        "cost": "Cost",
        "weight": "Weight",
    },
}
SHARES = ("coverage", "latent_coverage", "perceived", "signalled")
NEVER, NOT_DESCRIBED = "never", "not described"
"""Neither cause ever occurs, but the second is reported."""
_NEEDS_QUOTING = re.compile(
    r"[()*&+|~!·¬,;]|(?:^| )(?:p?and|or|not)(?: |$)|^(?:never|false)$", re.I
)

Value = str | float | None


@dataclass(slots=True)
class MadeTable:
    name: str
    rows: list[dict[str, Value]] = field(default_factory=list)
    lines: list[int | None] = field(default_factory=list)
    """Of the model, for each row."""

    def add(self, line: int | None, **cells: Value) -> None:
        self.rows.append(cells)
        self.lines.append(line)

    @property
    def headers(self) -> dict[str, str]:
        """The columns that some row names, even if it leaves them blank."""
        used = {meaning for row in self.rows for meaning in row}
        return {meaning: text for meaning, text in HEADERS[self.name].items() if meaning in used}


def blank_tables() -> dict[str, MadeTable]:
    return {name: MadeTable(name) for name in HEADERS}


def quoted(name: str) -> str:
    """As it must stand in an expression or a list."""
    return f'"{name}"' if _NEEDS_QUOTING.search(name) else name
