"""Render the templates of `templates/report/`. Everything that users wrote is escaped."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any
from urllib.parse import quote

from fmedatool.model import figures
from fmedatool.model.names import counted
from fmedatool.model.outcome import Outcome
from fmedatool.model.questions import Question
from fmedatool.model.source import column_letters
from fmedatool.model.terms import column_words
from fmedatool.shipped import shipped_folder
from fmedatool.version import __version__
from fmedatool.writers.clock import stamp
from fmedatool.writers.question_texts import ASSUMED


def render(template: str, **values: Any) -> bytes:
    page = _environment().get_template(template).render(version=__version__, made=stamp(), **values)
    return bytes(page.encode("utf-8", "replace"))


def index_page(inbox: str, outcomes: Mapping[str, Outcome | None]) -> bytes:
    """None stands for a project that is being analysed."""
    return render("index.html", title=f"Inbox: {inbox}", outcomes=outcomes)


def stopped_page(name: str, problems: Sequence[str], questions: Sequence[Question]) -> bytes:
    return render("stopped.html", title=name, problems=problems, questions=questions)


def _share(share: float) -> str:
    return "< 0.1 %" if 0 < share < 0.0005 else f"{share * 100:,.1f} %"


@cache
def _environment() -> Any:
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    environment = Environment(
        loader=FileSystemLoader(shipped_folder("templates") / "report", encoding="utf-8"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["assumed"] = ASSUMED
    environment.filters |= {
        "percent": figures.percent,
        "fit": figures.fit,
        "share": _share,
        "column_words": column_words,
        "counted": counted,
        "letters": column_letters,
        "link": lambda path: quote(path, errors="surrogateescape"),
    }
    return environment
