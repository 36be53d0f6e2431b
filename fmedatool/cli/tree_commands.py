"""The command for fault trees."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fmedatool.cli.options import AsJson, Paths
from fmedatool.cli.status import finish, problems_reported


def _hours(value: float | None) -> float | None:
    if value is not None and not 1e-9 <= value <= 1e12:
        raise typer.BadParameter("expected a number of hours from 1e-9 to 1e12.")
    return value


def tree(
    paths: Paths,
    as_json: AsJson = False,
    tops: Annotated[
        list[str] | None,
        typer.Option("--top", metavar="NAME", help="Only this goal or gate. May be repeated."),
    ] = None,
    time: Annotated[
        float | None,
        typer.Option(metavar="HOURS", callback=_hours, help="Instead of the lifetime."),
    ] = None,
    max_order: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Count and list cut sets up to this order."),
    ] = None,
    most: Annotated[
        int,
        typer.Option(
            "--list", metavar="N", min=0, max=10**7, help="How many cut sets and events to list."
        ),
    ] = 10,
    probability_only: Annotated[
        bool, typer.Option("--probability-only", help="Skip cut sets and importance.")
    ] = False,
    prime_implicants: Annotated[
        bool, typer.Option("--prime-implicants", help="Count and list these too.")
    ] = False,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the expanded trees as standard Open-PSA."),
    ] = None,
) -> None:
    """Probability, frequency, cut sets and importance of each fault tree."""
    from fmedatool.cli.finding_list import print_findings
    from fmedatool.cli.terminal import say
    from fmedatool.cli.tree_summary import print_tree
    from fmedatool.workflow.trees import TreeRequest, analyse_trees
    from fmedatool.writers.results_json import json_text
    from fmedatool.writers.tree_json import trees_record

    request = TreeRequest(
        time, max_order, most, probability_only, prime_implicants, export, tops or ()
    )
    with problems_reported(paths, as_json=as_json):
        report = analyse_trees(paths, request)
    print_findings(report.findings[:20], error=True)
    if as_json:
        sys.stdout.write(json_text(trees_record(report.hours, report.tops, report.findings)))
    for position, top in enumerate(() if as_json else report.tops):
        if position:
            say()
        print_tree(top, report.hours, most)
    if export:
        say(f"Wrote {export}", error=True)
    for note in report.export_notes:
        say(note, error=True)
    finish(not any(finding.blocks for finding in report.findings))
