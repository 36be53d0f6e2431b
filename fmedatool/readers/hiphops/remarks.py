"""What is said of a model: what was assumed, and what was not used."""

from collections.abc import Sequence

from fmedatool.model.findings import Findings
from fmedatool.model.names import listed
from fmedatool.model.rule import Rule
from fmedatool.readers.hiphops.parts import Part

MODEL_READING = Rule(
    "model-reading",
    summary="A HiP-HOPS model leaves something open, or holds something that is not used.",
    why="The figures rest on what the finding says. A component with no failure data passes "
    "nothing on, so a path through it is lost.",
    file="model.xml",
    bad="<Model><Perspectives><Perspective><System><Components>\n"
    "<Component><Name>Gain</Name></Component>\n"
    "</Components></System></Perspective></Perspectives></Model>",
    good="",
)
_MOST_NAMED = 40


class Remarks:
    """Each kind is said once, at its first line, with all that it concerns."""

    def __init__(self) -> None:
        self._kinds: dict[tuple[str, str], tuple[str, Part, dict[str, None]]] = {}

    def add(self, subject: str, case: str, message: str, part: Part, name: str = "") -> None:
        """ "{}" in the message stands for the names."""
        names = self._kinds.setdefault((subject, case), (message, part, {}))[2]
        names[name] = None

    def add_lines(self, subject: str, message: str, parts: Sequence[Part], case: str = "") -> None:
        for part in parts:
            self.add(subject, case, message, part, f"line {part.line}")

    def report(self, findings: Findings) -> None:
        for (subject, case), (message, part, names) in self._kinds.items():
            findings.add(
                MODEL_READING.case(case),
                part.source,
                message.replace("{}", listed(list(names), _MOST_NAMED)),
                subject=subject,
                facts=tuple(name for name in names if not name.startswith("line ")),
            )
