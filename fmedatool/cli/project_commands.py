"""The commands for everyday work on a project. Each imports what it needs, for a quick start."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from fmedatool.cli.options import AsJson, Output, Paths
from fmedatool.cli.progress import showing_progress
from fmedatool.cli.status import finish, problems_reported, stop
from fmedatool.model.problems import InputError, Problems

if TYPE_CHECKING:
    from fmedatool.workflow.discovery import ProjectFiles


def run(paths: Paths, output: Output = None) -> None:
    """Analyse a project and write report.html, fmeda.xlsx and results.json (by default to out/)."""
    from fmedatool.cli.questions import print_how_to_answer
    from fmedatool.cli.summary import print_summary
    from fmedatool.cli.terminal import say, shown
    from fmedatool.workflow import result as road
    from fmedatool.workflow.discovery import load_files
    from fmedatool.workflow.outputs import WORKBOOK

    with problems_reported(paths, progress=False):
        problems = Problems()
        files = load_files(paths, problems)
        folder = road.output_folder(files, output)
        try:
            with showing_progress():
                result = road.result_of(files, problems)
                written = result.write(folder)
        except InputError as error:
            _stop_with_workbook(error, paths, files, folder)
    _mention_unread_settings(paths, files)
    print_summary(road.assessment_of(result))
    if result.questions:
        print_how_to_answer(paths, folder / WORKBOOK)
    for path in written:
        say(f"Wrote {shown(path)}", error=True)
        if path.with_name(f"~${path.name}").exists():
            say(f"{path.name} seems to be open in Excel. Close it without saving.", error=True)
    finish(result.passed)


def _stop_with_workbook(
    error: InputError, paths: list[Path], files: "ProjectFiles", folder: Path
) -> NoReturn:
    from fmedatool.workflow.stopping import leave_questions

    try:
        workbook = leave_questions(error.questions, files, folder)
    except InputError as refusal:
        stop(InputError([*error.problems, *refusal.problems], error.questions), paths)
    stop(error, paths, workbook)


def _mention_unread_settings(paths: list[Path], files: "ProjectFiles") -> None:
    from fmedatool.cli.terminal import say, shown
    from fmedatool.readers.settings.layers import holds_only_answers

    if any(path.suffix == ".toml" for path in paths):
        return
    for name, data in files.nearby.items():
        if not holds_only_answers(data) and files.reached_by(name):
            state = "was read only for its answers" if name in files.inherited else "was not read"
            say(f"{shown(files.root / name)} {state}. Name it too, or name the folder.", error=True)


def check(paths: Paths, as_json: AsJson = False) -> None:
    """Give a project's verdict and all its findings, and write nothing."""
    from fmedatool.cli.questions import print_how_to_answer
    from fmedatool.cli.summary import print_check
    from fmedatool.workflow import result as road
    from fmedatool.writers.results_json import json_text

    with problems_reported(paths, as_json=as_json):
        result = road.run(paths)
    if as_json:
        sys.stdout.write(json_text(result.to_dict()))
    else:
        print_check(road.assessment_of(result))
        if result.questions:
            print_how_to_answer(paths)
    finish(result.passed)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new project's folder.")],
    sample: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this sample, such as valve.")
    ] = None,
    architecture: Annotated[
        bool, typer.Option("--architecture", help="Start from the template for an architecture.")
    ] = False,
    iec61508: Annotated[
        bool, typer.Option("--iec61508", help="Start from the template for IEC 61508.")
    ] = False,
    model: Annotated[
        Path | None, typer.Option("--from", metavar="MODEL", help="Convert this HiP-HOPS model.")
    ] = None,
) -> None:
    """Start a project from the templates, from a sample, or from a HiP-HOPS model."""
    from fmedatool.cli.finding_list import print_findings
    from fmedatool.cli.terminal import say
    from fmedatool.workflow.new_project import create_project

    if model and (sample or iec61508):
        raise typer.BadParameter("it goes with no sample or template.", param_hint="--from")
    with problems_reported():
        if model:
            from fmedatool.workflow.convert import project_from_model

            created, findings = project_from_model(model, folder)
            print_findings(findings, error=True)
        else:
            kind = "architecture" if architecture else "iec61508" if iec61508 else "fmeda"
            created = create_project(folder, sample, kind)
    for path in created:
        say(f"Created {path}", error=True)
    say(
        "Next: " if sample or model else "Fill them in, then: ",
        f'fmedatool run "{folder}"',
        error=True,
    )


def rules(rule: Annotated[str | None, typer.Argument(help="The rule to explain.")] = None) -> None:
    """List the checks, or explain one with a bad and a good example."""
    from textwrap import fill, indent

    from fmedatool.cli.terminal import STYLES, marked, say
    from fmedatool.workflow.explanations import explanation_of, explanations

    if rule is None:
        for entry in explanations():
            say(
                f"{entry.rule.name:<28}",
                (f"{entry.severity:<9}", STYLES[entry.severity]),
                entry.rule.summary,
            )
        return
    with problems_reported():
        entry = explanation_of(rule)
    say((entry.rule.name, "bold"), " (", marked(entry.severity), f"): {entry.rule.summary}")
    for case, severity in entry.cases.items():
        say(f"  {case}: ", marked(severity))
    say("\n", fill(entry.rule.why, 88))
    say((f"\nBad ({entry.rule.file}):\n", "red"), indent(entry.rule.bad, "    "))
    say(("\nGood:\n", "green"), indent(entry.rule.good or "(leave it out)", "    "))


def worksheet(
    functions: Annotated[
        Path,
        typer.Argument(metavar="FUNCTIONS", help="A table with a Function column, or a text file."),
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The workbook to write.")
    ] = Path("functional-failures.xlsx"),
    combine: Annotated[
        int,
        typer.Option(metavar="N", min=1, help="Add rows for up to N functions failing together."),
    ] = 1,
    mirror: Annotated[
        list[str] | None,
        typer.Option(metavar="A=B", help='Words that mirror, or "none". By default, left=right.'),
    ] = None,
    guide_word: Annotated[
        list[str] | None,
        typer.Option(metavar="WORD", help="Use this guide word, and not the usual."),
    ] = None,
) -> None:
    """Write a worksheet on which to rate the ways in which each function can fail."""
    from fmedatool.cli.terminal import say
    from fmedatool.workflow.worksheet import create_worksheet

    with problems_reported():
        rows, mirrored = create_worksheet(
            functions, output, combine, mirror or (), guide_word or ()
        )
    if mirrored:
        say(f"{rows:,} rows of {rows + mirrored:,}: the others are mirror images.", error=True)
    say(f"Wrote {output}. Rate its rows, and save it in your project's folder.", error=True)
