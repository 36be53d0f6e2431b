"""The formulas and assumptions that every report states."""

from collections.abc import Sequence
from typing import Any

from fmedatool.model import iec61508
from fmedatool.model.formula import in_words
from fmedatool.model.results import Goal

_FORMULAS = {
    "Coverage": "The share of a failure mode that its mechanisms keep from violating the goal.",
    "Single-point or residual FIT": (
        "Rate × share that violates directly × (1 − coverage), for a mode that violates the goal "
        "without a mechanism. That share, F_PVSG, is 100 % unless a sheet gives one."
    ),
    "Safe fraction": (
        "Where a sheet gives one, it is taken off the rate first and stays in the total."
    ),
    "Latent FIT": (
        "(Rate − single-point or residual FIT) × (1 − latent coverage), for a mode that violates "
        "the goal together with another fault."
    ),
    "SPFM": "The single-point fault metric: 1 − single-point / total.",
    "LFM": "The latent fault metric: 1 − latent / (total − single-point).",
    "Total of the faults in the tree": "The rates of the events in the goal's tree.",
    "Total of all faults of safety-related parts": (
        "The rates of all modes, safe ones too, of each safety-related block. With a tree, those "
        "are the blocks that have a mode in it; events that have no row count as well."
    ),
    "PMHF by fault tree": (
        "The probability of the tree's top at the end of the lifetime, over the lifetime. Where "
        "an event has a repair or an inspection of its own, the top's mean frequency over the "
        "lifetime."
    ),
    "PMHF by Markov chain": (
        "The chance of ever violating the goal, over the lifetime, by the Markov chain of its "
        "tree. While any fault is reported, all is renewed in the time to repair."
    ),
    "PMHF by dual-point estimate": (
        "Single-point + (detected or perceived multi-point) × latent × lifetime, in rates per hour."
    ),
    "PMHF by single-point + latent": (
        "The sum of the two, as if every latent fault violated the goal."
    ),
    "Share of the PMHF": (
        "A mode's single-point FIT, and its part of the rest. Faults that violate the goal only "
        "together share their part, so the shares add up to 100 %."
    ),
    "Transient faults": (
        "Totalled apart. Their SPFM must reach the goal's target, and their single-point rate stay "
        "below its PMHF target. They do not stay latent, so they have no LFM."
    ),
}

SEQUENCES_MEANING = (
    "Each sequence starts with all working, and has no repair between its steps. A fault that is "
    "not called reported stays unnoticed."
)

_ASSUMPTIONS = (
    "Failure rates are constant, and basic events are independent of each other.",
    "Different mechanisms catch a fault independently of each other.",
    "A fault is single-point if it is a minimal cut set alone, multi-point if its smallest minimal "
    "cut set has two faults or more up to the highest order, and safe otherwise. Multi-point "
    "faults of second-order mechanisms are safe.",
    "A multi-point fault is latent but for the larger of its perceived and signalled shares.",
    "Coverages, rates and the logic of the trees are the user's claims. They are checked against "
    "each other, not against the design.",
    "The formulas and targets follow published papers (Cherfi 2015; Lu and Chen 2022) and other "
    "secondary sources, not the text of ISO 26262. The tool is not certified.",
)
_IEC_ASSUMPTIONS = (
    "For IEC 61508, the rates are constant and are those of one channel. All channels are alike.",
    "A safe failure trips the function. Failures of no effect, and parts outside the function, "
    "have no part in the SFF.",
    "A detected dangerous failure leads to a safe state or a repair. Systematic capability is not "
    "judged.",
    "These formulas and limits follow vendors' safety manuals and open implementations, not the "
    "text of IEC 61508. The tool is not certified.",
)
_SYMBOLS = {
    "proof_test_coverage": "P",
    "proof_test_hours": "T1",
    "renewal_hours": "T2",
    "mttr_hours": "MTTR",
    "mrt_hours": "MRT",
    "beta": "β",
    "beta_d": "βD",
}


def assumptions_of(goals: Sequence[Goal]) -> tuple[str, ...]:
    is_iso = any(goal.is_iso or goal.has_tree for goal in goals)
    return _ASSUMPTIONS * is_iso + _IEC_ASSUMPTIONS * any(goal.integrity for goal in goals)


def formulas_of(goals: Sequence[Goal]) -> dict[str, str]:
    formulas = {"FIT": "Failures in time: failures in 10⁹ hours."}
    formulas |= _FORMULAS if any(goal.is_iso for goal in goals) else {}
    if any(goal.integrity for goal in goals):
        sums, steps = iec_in_symbols(formulas)
        formulas |= {own.name: str(own.share(sums)) for own in (iec61508.SFF, iec61508.DC)}
        for name, voting in iec61508.VOTINGS.items():
            formulas[name] = (
                f"PFDavg = {iec61508.pfd(voting, steps)}; PFH = {iec61508.pfh(voting, steps)}"
            )
    return formulas


def iec_in_symbols(formulas: dict[str, str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The rates and a channel's steps. Each step's own formula is added to `formulas`."""

    def keep(symbol: str, step: Any) -> Any:
        formulas[symbol] = str(step)
        return in_words(f"({symbol})" if " " in symbol else symbol)

    sums = {key: in_words(name) for key, name in iec61508.CLASSES.items()}
    return sums, iec61508.channel(sums, {key: in_words(own) for key, own in _SYMBOLS.items()}, keep)
