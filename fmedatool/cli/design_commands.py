"""The commands that search for a better design."""

import math
import sys
from typing import Annotated

import typer

from fmedatool.cli.options import AsJson, Output, Paths
from fmedatool.cli.status import finish, problems_reported
from fmedatool.cli.terminal import say


def _amount(value: float | None) -> float | None:
    if value is not None and not 0 <= value < math.inf:
        raise typer.BadParameter("expected a number that is not negative.")
    return value


TimeLimit = Annotated[
    float,
    typer.Option(metavar="SECONDS", callback=_amount, help="When to settle for the best so far."),
]


def explore(
    paths: Paths,
    as_json: AsJson = False,
    budget: Annotated[
        str | None, typer.Option(metavar="COST", help="The most to spend, such as 80 or 40%.")
    ] = None,
    time_limit: TimeLimit = 60,
    output: Output = None,
) -> None:
    """The cheapest mechanisms of the Options sheet that meet every target."""
    from fmedatool.cli import explore_summary
    from fmedatool.cli.finding_list import print_findings
    from fmedatool.readers.grids.numbers import parse_number, reads_two_ways
    from fmedatool.workflow.explore import explore as search

    most = None
    if budget is not None:
        number = parse_number(budget.removesuffix("%").strip())
        if number is None or number < 0 or ("," in budget and reads_two_ways(budget)):
            raise typer.BadParameter("expected a cost such as 1000, or 40%.", param_hint="--budget")
        most = number, budget.endswith("%")
    with problems_reported(paths, as_json=as_json):
        result, written = search(paths, most, time_limit, output)
    warnings = [
        own for own in (result.after or result.before).findings if own.severity == "warning"
    ]
    print_findings([own for own in warnings if own.waiver is None][:20], error=True)
    if as_json:
        _print_json(explore_summary.record(result))
    else:
        explore_summary.show(result)
    if written:
        say(f"Wrote {written}", error=True)
    finish(result.after is not None and result.after.passed)


def allocate(
    paths: Paths,
    as_json: AsJson = False,
    costs: Annotated[
        str, typer.Option(metavar="QM,A,B,C,D", help="The cost of each level, from the lowest.")
    ] = "0,10,20,30,40",
    fix: Annotated[
        list[str] | None, typer.Option(metavar="EVENT=LEVEL", help="Keep an event at this level.")
    ] = None,
    scale: Annotated[str, typer.Option(metavar="asil|dal", help="QM to D, or E to A.")] = "asil",
    alternatives: Annotated[
        int, typer.Option(metavar="N", min=0, help="How many equally cheap ones to list.")
    ] = 5,
    time_limit: TimeLimit = 60,
) -> None:
    """The cheapest integrity level for each event, over all hazards."""
    from fmedatool.cli import allocate_summary
    from fmedatool.cli.finding_list import print_findings
    from fmedatool.workflow.allocate import allocate as search

    with problems_reported(paths, as_json=as_json):
        report = search(paths, scale, costs, fix or [], alternatives, time_limit)
    print_findings([own for own in report.findings if own.severity != "note"][:20], error=True)
    if as_json:
        _print_json(allocate_summary.record(report))
    else:
        allocate_summary.show(report)
    finish(report.allocation.levels is not None and not any(own.blocks for own in report.findings))


def optimise(
    paths: Paths,
    as_json: AsJson = False,
    budget: Annotated[
        float | None, typer.Option(metavar="COST", callback=_amount, help="The most to spend.")
    ] = None,
    max_risk: Annotated[
        float | None, typer.Option(metavar="RISK", callback=_amount, help="The highest risk.")
    ] = None,
    max_weight: Annotated[
        float | None, typer.Option(metavar="WEIGHT", callback=_amount, help="The highest weight.")
    ] = None,
    meet_targets: Annotated[
        bool, typer.Option("--meet-targets", help="Count only designs that meet every target.")
    ] = False,
    generations: Annotated[
        int, typer.Option(metavar="N", min=1, help="Of the genetic search, if it is needed.")
    ] = 200,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="Of the genetic search.")
    ] = 1,
    time_limit: TimeLimit = 60,
    output: Output = None,
) -> None:
    """The designs, of alternative and redundant parts, that no other beats in cost and risk."""
    from fmedatool.cli import front_summary
    from fmedatool.cli.finding_list import print_findings
    from fmedatool.workflow.optimise import FrontRequest
    from fmedatool.workflow.optimise import optimise as search

    cost, weight, risk = (
        math.inf if own is None else own for own in (budget, max_weight, max_risk)
    )
    with problems_reported(paths, as_json=as_json):
        front, written = search(
            paths,
            FrontRequest(cost, weight, risk, generations, seed, time_limit, meet_targets),
            output,
        )
    print_findings([own for own in front.findings if own.severity != "note"][:20], error=True)
    if as_json:
        _print_json(front_summary.record(front))
    else:
        front_summary.show(front)
    for path in written:
        say(f"Wrote {path}", error=True)
    finish(bool(front.designs) and not any(own.blocks for own in front.findings))


def _print_json(record: dict[str, object]) -> None:
    from fmedatool.writers.results_json import FORMAT, json_text

    sys.stdout.write(json_text({"format": FORMAT} | record))
