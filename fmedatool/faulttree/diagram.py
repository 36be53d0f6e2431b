"""Decision diagrams as plain lists, copied out of oxidd for the passes that it does not offer."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOP = -1
_LINES_AT_ONCE = 2**22


class TooLargeError(Exception):
    """A diagram outgrew its budget."""


class OutOfMemoryError(TooLargeError):
    """The system refused memory, so another machine may get further."""


class OutOfTimeError(TooLargeError):
    """The work took too much processor time, so another machine may get further."""


@dataclass(frozen=True, slots=True)
class Diagram:
    """Node i + 2 tests `tests[i]` and goes on to `highs[i]` or `lows[i]`; branches come first.

    Node 0 is false, or no set at all. Node 1 is true, or the empty set alone.
    """

    tests: list[int]
    highs: list[int]
    lows: list[int]
    root: int

    def __len__(self) -> int:
        return len(self.tests)

    def nodes(self) -> "zip[tuple[int, int, int]]":
        return zip(self.tests, self.highs, self.lows, strict=True)


Nested = dict[int, Diagram]
"""A diagram per module, inner ones first and `TOP` last. A test that is a key is that module."""


def chain(tests: list[int], *, any_of: bool) -> Diagram:
    """An OR or an AND of independent things. It reads the same as a function and as sets."""
    count = len(tests)
    rest = [int(not any_of), *range(2, count + 1)]
    ends = [int(any_of)] * count
    return Diagram(tests[::-1], ends if any_of else rest, rest if any_of else ends, count + 1)


def copy_out(function: Any, tests: list[int]) -> Diagram:
    """`tests` names each level. Through a file, which is many times quicker than node by node."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        function.manager.export_dddmp(path, [function], ascii=True, strict=False)
        with path.open("rb") as stream:
            head = {}
            while (words := stream.readline().split())[0] != b".nodes":
                head[words[0]] = words[1:]
            support = [tests[int(level)] for level in head.get(b".ids", ())]
            ends = [0]
            while (words := stream.readline().split())[2:] == [b"0", b"0"]:
                ends.append(int(words[1] in (b"T", b"B")))
            renumbered = [*ends, *range(2, int(head[b".nnodes"][0]) - len(ends) + 3)]
            diagram = Diagram([], [], [], renumbered[int(head[b".rootids"][0])])
            while words:
                words = words[: len(words) // 4 * 4]
                diagram.tests.extend([support[int(word)] for word in words[1::4]])
                diagram.highs.extend([renumbered[int(word)] for word in words[2::4]])
                diagram.lows.extend([renumbered[int(word)] for word in words[3::4]])
                words = b"".join(stream.readlines(_LINES_AT_ONCE)).split()
    return diagram
