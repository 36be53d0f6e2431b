"""The command for one block and its mechanisms."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from fmedatool.cli.options import AsJson
from fmedatool.cli.status import problems_reported


def mechanism(
    block_fit: Annotated[str, typer.Option(metavar="FIT", help="The block's failure rate.")],
    first_fit: Annotated[str, typer.Option(metavar="FIT", help="That of its safety mechanism.")],
    second_fit: Annotated[
        str | None, typer.Option(metavar="FIT", help="That of the mechanism's test, if it has one.")
    ] = None,
    dc2: Annotated[
        str | None, typer.Option(metavar="SHARE", help="The test's coverage of the mechanism.")
    ] = None,
    test_interval: Annotated[
        str | None, typer.Option(metavar="HOURS", help="The time between tests.")
    ] = None,
    repair_time: Annotated[
        str | None, typer.Option(metavar="HOURS", help="The mean time to repair, if there is any.")
    ] = None,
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
    if len({own is None for own in (second_fit, dc2, test_interval)}) > 1:
        raise typer.BadParameter("a test needs --second-fit, --dc2 and --test-interval.")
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
