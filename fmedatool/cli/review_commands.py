"""The commands of the review loop and the drop folder."""

import gc
import sys
from pathlib import Path
from typing import Annotated

import typer

from fmedatool.cli.options import AsJson, Output
from fmedatool.cli.status import problems_reported
from fmedatool.cli.terminal import marked, say
from fmedatool.model.names import counted
from fmedatool.model.outcome import NOT_DONE, Outcome


def watch(
    inbox: Annotated[
        Path, typer.Argument(metavar="INBOX", help="The folder that projects are dropped in.")
    ],
    output: Output = None,
    once: Annotated[
        bool, typer.Option("--once", help="Do one pass, and exit with the worst status.")
    ] = False,
) -> None:
    """Keep a report up to date for each project in a folder (by default in reports/ in it)."""
    from fmedatool.workflow.watch.watcher import Watcher

    gc.enable()  # unlike the other commands, this one runs for weeks
    watcher: Watcher
    with problems_reported(progress=False):
        watcher = Watcher(inbox, output, lambda *news: _tell(watcher.output, *news))
        if not once:
            say(
                f"Watching {inbox}. See {watcher.output / 'index.html'}. Stop with Ctrl+C.",
                error=True,
            )
        try:
            status = watcher.run(once=once)
        except KeyboardInterrupt:
            raise typer.Exit(NOT_DONE if once else 0) from None
    say(
        f"{counted(len(watcher.outcomes), 'project')}: see {watcher.output / 'index.html'}",
        error=True,
    )
    raise typer.Exit(status)


def _tell(reports: Path, name: str, outcome: Outcome | None) -> None:
    from fmedatool.cli.questions import print_how_to_answer, print_question
    from fmedatool.workflow.outputs import QUESTIONS, WORKBOOK

    if outcome is None:
        say((name, "bold"), ": removed")
    elif outcome.is_stopped:
        cause = next(iter(outcome.problems), counted(len(outcome.questions), "open question"))
        say((name, "bold"), ": ", ("stopped", "bold red"), f": {cause}")
    else:
        verdicts = [
            piece
            for goal in outcome.goals
            for piece in (f"{goal['name']} ", marked(goal["verdict"]), "; ")
        ]
        say((name, "bold"), ": ", *verdicts, outcome.findings)
    if outcome and outcome.questions:
        for number, lines in enumerate(outcome.questions, start=1):
            print_question(f"Question {number}", lines)
        print_how_to_answer((), reports / name / (QUESTIONS if outcome.is_stopped else WORKBOOK))
    sys.stdout.flush()


def accept(
    workbook: Annotated[
        Path, typer.Argument(metavar="WORKBOOK", help="The fmeda.xlsx or questions.xlsx of a run.")
    ],
    project: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Its project, if that is not found by itself."),
    ] = None,
) -> None:
    """Record a workbook's answers and decisions in its project's fmeda.toml."""
    from fmedatool.cli.questions import print_recorded
    from fmedatool.workflow.accept import accept as record

    with problems_reported():
        accepted = record(workbook, project)
    for source, reason in accepted.left_out:
        say(f"{source}: not recorded: {reason}.", error=True)
    print_recorded(accepted.answers, accepted.home)
    counts = {
        "accepted matches": len(accepted.matches),
        "waivers": len(accepted.waivers),
        "waivers removed": len(accepted.removed),
    }
    if done := [f"{what}: {count}" for what, count in counts.items() if count]:
        say(f"Recorded in {accepted.home.decisions} ({', '.join(done)}). Run the analysis again.")
    elif accepted.answers:
        say("Run the analysis again.")
    else:
        say("There is no new decision to record.")


def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A project, or a results.json.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Its later revision.")],
    as_json: AsJson = False,
) -> None:
    """What changed between two revisions, and which rows moved the figures."""
    from fmedatool.cli.diff_summary import print_changes
    from fmedatool.workflow.diff import compare, load_revision
    from fmedatool.writers.results_json import json_text

    with problems_reported(as_json=as_json):
        changes = compare(load_revision(old), load_revision(new))
    if as_json:
        sys.stdout.write(json_text(changes))
    else:
        print_changes(changes)
