"""The commands for everyday work on a project. Each imports what it needs, for a quick start."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fmedatool.cli.options import AsJson, Output, Paths
from fmedatool.cli.status import finish, problems_reported


def run(paths: Paths, output: Output = None) -> None:
    """Analyse a project and write report.html, fmeda.xlsx and results.json (by default to out/)."""
    from fmedatool.cli.summary import print_summary
    from fmedatool.cli.terminal import say
    from fmedatool.workflow import result as road

    with problems_reported():
        result = road.run(paths)
        written = result.write(output)
    _mention_unread_settings(paths)
    print_summary(road.assessment_of(result))
    for path in written:
        shown = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        say(f"Wrote {shown}", error=True)
        if path.with_name(f"~${path.name}").exists():
            say(f"{path.name} seems to be open in Excel. Close it without saving.", error=True)
    finish(result.passed)


def _mention_unread_settings(paths: list[Path]) -> None:
    from fmedatool.cli.terminal import say

    beside = paths[0].with_name("fmeda.toml") if paths[0].name else None
    if beside and beside.is_file() and not any(p.is_dir() or p.suffix == ".toml" for p in paths):
        say(f"{beside} was not read. Name it too, or name the folder.", error=True)


def check(paths: Paths, as_json: AsJson = False) -> None:
    """List a project's findings, and write nothing."""
    from fmedatool.cli.summary import print_findings, print_readings
    from fmedatool.cli.terminal import marked, say
    from fmedatool.model.findings import tally
    from fmedatool.workflow import result as road
    from fmedatool.writers.results_json import json_text

    with problems_reported():
        result = road.run(paths)
    if as_json:
        sys.stdout.write(json_text(result.to_dict()))
    else:
        print_readings(road.assessment_of(result).project.readings)
        print_findings(result.findings)
        say(tally(result.findings))
        for goal in result.goals:
            say(f"{goal.name}: ", marked(goal.verdict))
    finish(result.passed)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this sample, such as valve.")
    ] = None,
    architecture: Annotated[
        bool, typer.Option("--architecture", help="Start from the template for an architecture.")
    ] = False,
) -> None:
    """Start a project from the templates, or from a sample."""
    from fmedatool.cli.terminal import say
    from fmedatool.workflow.new_project import create_project

    with problems_reported():
        created = create_project(folder, sample, architecture=architecture)
    for path in created:
        say(f"Created {path}", error=True)
    say("Next: " if sample else "Fill them in, then: ", f'fmedatool run "{folder}"', error=True)


def rules(rule: Annotated[str | None, typer.Argument(help="The rule to explain.")] = None) -> None:
    """List the checks, or explain one with a bad and a good example."""
    from textwrap import fill, indent

    from fmedatool.cli.terminal import STYLES, marked, say
    from fmedatool.workflow.explanations import explanation_of, explanations

    if rule is None:
        for entry in explanations():
            say(
                f"{entry.rule:<28}", (f"{entry.severity:<9}", STYLES[entry.severity]), entry.summary
            )
        return
    with problems_reported():
        entry = explanation_of(rule)
    say((entry.rule, "bold"), " (", marked(entry.severity), f"): {entry.summary}")
    for case, severity in entry.cases.items():
        say(f"  {case}: ", marked(severity))
    say("\n", fill(entry.why, 88))
    say((f"\nBad ({entry.file}):\n", "red"), indent(entry.bad, "    "))
    say(("\nGood:\n", "green"), indent(entry.good or "(leave it out)", "    "))


def worksheet(
    functions: Annotated[
        Path,
        typer.Argument(metavar="FUNCTIONS", help="A table with a Function column, or a text file."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The workbook to write.")
    ] = Path("functional-failures.xlsx"),
) -> None:
    """Write a worksheet on which to rate the ways in which each function can fail."""
    from fmedatool.cli.terminal import say
    from fmedatool.workflow.worksheet import create_worksheet

    with problems_reported():
        create_worksheet(functions, output)
    say(f"Wrote {output}. Rate its rows, and save it in your project's folder.", error=True)
