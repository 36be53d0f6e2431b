"""What `explore` prints."""

from dataclasses import asdict
from functools import partial

from fmedatool.cli.finding_list import print_findings
from fmedatool.cli.terminal import marked, say
from fmedatool.design.explore import Cheapest
from fmedatool.design.out_of_reach import OutOfReach
from fmedatool.model import figures, iec61508, iso26262
from fmedatool.model.results import Goal
from fmedatool.model.settings import USUAL_REPAIR_HOURS
from fmedatool.workflow.explore import Exploration
from fmedatool.writers.results_json import goal_record

_CHOICES_SHOWN = 50


def record(result: Exploration) -> dict[str, object]:
    cheapest, after = result.cheapest, result.after
    design = cheapest.design if after and cheapest.design else {}
    return {
        "feasible": after is not None,
        "optimal": after is not None and cheapest.is_proven,
        "proven": _is_settled(result),
        "cost": cheapest.cost if after else None,
        "gap": cheapest.gap if after else None,
        "budget": result.budget,
        "cost_without_budget": cheapest.cost,
        "cost_by_markov": result.cost_by_markov,
        "choices": {element.name: option.name for element, option in design.items()},
        "goals": [goal_record(goal) for goal in (after or result.before).goals],
        "goals_before": [goal_record(goal) for goal in result.before.goals],
        "cost_by_asil": {
            a: {"cost": c.cost, "proven": c.is_proven} for a, c in result.by_asil.items()
        },
        "out_of_reach": [asdict(miss) for miss in result.out_of_reach],
    }


def show(result: Exploration) -> None:
    cheapest, after = result.cheapest, result.after
    if after is None or cheapest.design is None:
        _show_failure(result)
    else:
        title = "The cheapest design" if cheapest.is_proven else "The best design found"
        say((f"{title} costs {_cost(cheapest, result.size)}.", "bold"))
        width = max((len(element.name) for element in cheapest.design), default=0)
        for element, option in list(cheapest.design.items())[:_CHOICES_SHOWN]:
            say(f"  {element.name:<{width}}  {option.name}")
        if len(cheapest.design) > _CHOICES_SHOWN:
            say(f"  ... and {len(cheapest.design) - _CHOICES_SHOWN:,} more: see the workbook.")
        if not cheapest.design:
            say("  Nothing needs to change.")
        for old, new in zip(result.before.goals, after.goals, strict=True):
            _show_goal(old, new)
    if result.by_asil:
        say(("\nThe cost of each ASIL, for all goals", "bold"))
    for asil, own in result.by_asil.items():
        say(f"  {asil}: {_cost(own, result.size)}")
    if errors := [finding for finding in (after or result.before).findings if finding.blocks]:
        say("\nThese figures are not established while errors stand:")
        print_findings(errors[:10])


def _is_settled(result: Exploration) -> bool:
    is_beyond = result.budget is not None and result.cheapest.bound > result.budget
    return result.cheapest.is_proven or (result.after is None and is_beyond)


def _show_failure(result: Exploration) -> None:
    within = "" if result.budget is None else f" within the budget of {result.budget:g}"
    if _is_settled(result):
        say((f"No choice of options meets every target{within}.", "bold red"))
    else:
        say((f"No design{within} was found in the time limit. There may be one.", "bold red"))
    if result.cheapest.cost is not None:
        say(f"Without the budget, a design costs {_cost(result.cheapest, result.size)}.")
    for miss in result.out_of_reach:
        _show_miss(miss)
    if not result.out_of_reach and _is_settled(result):
        say("Each target can be met alone, but not all together.")
    if result.cost_by_markov is not None:
        repair = result.before.project.settings.upkeep.repair
        say(
            f"\nIf what is reported is repaired in {repair or USUAL_REPAIR_HOURS:g} hours, a "
            f"design that costs {result.cost_by_markov:,.10g} meets every target. Only a Markov "
            "chain gives credit for that: set pmhf = "
            f'"markov"{" and your own repair_hours" * (not repair)} under [project] in fmeda.toml.'
        )


def _show_miss(miss: OutOfReach) -> None:
    metric = next(own for own in (*iso26262.METRICS, *iec61508.METRICS) if own.name == miss.metric)
    shown = partial(figures.shown, metric)
    say(
        f"\nThe {miss.metric} of {miss.goal} reaches {shown(miss.best, miss.target)} at best, "
        f"against a target of {shown(miss.target)}." + " It is held back by:" * bool(miss.blockers)
    )
    for own in miss.blockers:
        say(
            f"  {own.name}: {figures.fit(own.fit)}" + " (it has no options)" * (not own.has_options)
        )


def _show_goal(old: Goal, new: Goal) -> None:
    say((f"\n{new.name}: ", "bold"), marked(old.verdict), " -> ", marked(new.verdict))
    for metric in new.shown:
        target = new.target_of(metric)
        before, after = (
            figures.shown(metric, goal.value_of(metric), target) for goal in (old, new)
        )
        say(
            f"  {metric.name} {before:>{17 - len(metric.name)}} ->{after:>13}",
            "" if target is None else f"   target {figures.shown(metric, target)}",
        )


def _cost(own: Cheapest, size: float | None) -> str:
    if own.cost is None:
        return "out of reach" if own.is_proven else "none found in the time limit"
    text = f"{own.cost:,.10g}" + (f" ({own.cost / size * 100:.2f} % of the size)" if size else "")
    return text + (
        f", at most {(own.gap or 0) * 100:.2g} % above the optimum" * (not own.is_proven)
    )
