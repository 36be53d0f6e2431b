"""Printing that shows users' text as typed, on any console."""

import io
import re
import sys
from pathlib import Path

# Control characters could move the cursor or recolour the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

STYLES = {
    "error": "bold red",
    "warning": "yellow",
    "note": "dim",
    "met": "bold green",
    "missed": "bold red",
    "not established": "bold yellow",
}


def say(*pieces: str | tuple[str, str], error: bool = False) -> None:
    """Print one line. A piece is text, or text with a style; it is never read as markup."""
    stream = sys.stderr if error else sys.stdout
    if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
        stream.reconfigure(errors="backslashreplace")
    styled = [(piece, "") if isinstance(piece, str) else piece for piece in pieces]
    safe = [(_CONTROL.sub(lambda c: ascii(c[0])[1:-1], text), style) for text, style in styled]
    if stream.isatty():
        from rich.console import Console
        from rich.text import Text

        Console(file=stream, soft_wrap=True).print(Text.assemble(*safe))
    else:
        print("".join(text for text, _ in safe), file=stream)


def shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def marked(word: str) -> tuple[str, str]:
    """A severity or a verdict, in its colour."""
    return word, STYLES.get(word, "")
