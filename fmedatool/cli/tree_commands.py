"""The commands for fault trees and mechanisms."""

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
    from fmedatool.cli.summary import print_findings
    from fmedatool.cli.terminal import say
    from fmedatool.cli.tree_summary import print_tree
    from fmedatool.workflow.trees import TreeRequest, analyse_trees
    from fmedatool.writers.results_json import json_text
    from fmedatool.writers.tree_json import trees_record

    request = TreeRequest(time, max_order, most, probability_only, prime_implicants, export)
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
    finish(not any(finding.blocks for finding in report.findings))


def mechanism(
    block_fit: Annotated[str, typer.Option(metavar="FIT", help="The block's failure rate.")],
    first_fit: Annotated[str, typer.Option(metavar="FIT", help="That of its safety mechanism.")],
    second_fit: Annotated[str, typer.Option(metavar="FIT", help="That of the mechanism's test.")],
    dc2: Annotated[
        str, typer.Option(metavar="SHARE", help="The test's coverage of the mechanism.")
    ],
    test_interval: Annotated[str, typer.Option(metavar="HOURS", help="The time between tests.")],
    repair_time: Annotated[str, typer.Option(metavar="HOURS", help="The mean time to repair.")],
    dc1: Annotated[
        str | None, typer.Option(metavar="SHARE", help="The mechanism's coverage of the block.")
    ] = None,
    inhibits: Annotated[
        bool,
        typer.Option("--inhibits", help="Instead of --dc1: the mechanism prevents the failure."),
    ] = False,
    time: Annotated[str, typer.Option(metavar="HOURS", help="The lifetime.")] = "10000",
    sweep: Annotated[
        str | None, typer.Option(metavar="NAME=FROM:TO[:POINTS]", help="Vary one of these options.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Plot the sweep, as .png, .svg or .pdf.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """One block and its mechanisms: the Markov model beside the four tree patterns."""
    from fmedatool.analysis.markov import compared
    from fmedatool.cli.terminal import say
    from fmedatool.workflow import mechanism as job
    from fmedatool.writers.results_json import FORMAT, json_text

    if (dc1 is None) != inhibits:
        raise typer.BadParameter("give either --dc1 or --inhibits.")
    if plot and not sweep:
        raise typer.BadParameter("--plot needs --sweep.")
    given = (block_fit, first_fit, second_fit, dc1 or "1", dc2, test_interval, repair_time, time)
    with problems_reported():
        case = job.guarded_block(dict(zip(job.PARAMETERS, given, strict=True)), inhibits=inhibits)
        result, swept = compared(case), job.sweep(case, sweep) if sweep else None
        if swept and plot:
            job.plot_sweep(swept, plot)
    if as_json:
        points = (
            [{swept.parameter: value} | own for value, own in swept.points.items()]
            if swept
            else None
        )
        sys.stdout.write(json_text({"format": FORMAT, "probability": result, "sweep": points}))
        return
    say((f"{'':<16}{'probability':>13}{'PMHF, FIT':>13}{'against Markov':>17}", "bold"))
    for name, probability in result.items():
        change = (
            f"{(probability / result['markov'] - 1) * 100:+.1f} %"
            if result["markov"] and name != "markov"
            else ""
        )
        say(
            (
                f"{name:<16}{probability:>13.5e}{probability / case.time * 1e9:>13.5g}{change:>17}"
            ).rstrip()
        )
    if swept:
        say(("\n" + "".join(f"{name:>17}" for name in (swept.parameter, *result)), "bold"))
        for value, own in swept.points.items():
            say(f"{value:>17.6g}", *(f"{probability:>17.5e}" for probability in own.values()))
    if plot:
        say(f"Wrote {plot}", error=True)
