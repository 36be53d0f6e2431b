"""The formulas and assumptions that every report states."""

FORMULAS = {
    "B5": "1 − the share of the failure mode that violates the goal alone.",
    "B6": "B2 × F_PVSG × (1 − B5) if B3, else 0.",
    "F_PVSG": (
        "The share that violates the goal directly, 100 % unless a sheet gives one. B5 is then the "
        "coverage of that share, and all that B6 leaves is multi-point."
    ),
    "Safe fraction": "Where a sheet gives one, it is taken off B2 first and stays in the total.",
    "B9": "1 − the latent share of what B6 leaves.",
    "B10": "(B2 − B6) × (1 − B9) if B7, else 0.",
    "SPFM": "1 − single-point / total.",
    "LFM": "1 − latent / (total − single-point).",
    "Total, tree basis": "The rates of the events in the goal's tree.",
    "Total, elements basis": (
        "The rates of all modes, safe ones too, of each safety-related block. With a tree, those "
        "are the blocks that have a mode in it; events that have no row count as well."
    ),
    "PMHF (tree)": (
        "The probability of the tree's top at the end of the lifetime, over the lifetime. Where "
        "an event has a repair or an inspection of its own, the top's mean frequency over the "
        "lifetime."
    ),
    "PMHF (markov)": (
        "The chance of ever violating the goal, over the lifetime, by the Markov chain of its "
        "tree. While any fault is reported, all is renewed in the time to repair."
    ),
    "PMHF (annex-f)": (
        "Single-point + (detected or perceived multi-point) × latent × lifetime, in rates per hour."
    ),
    "PMHF (sum)": "Single-point + latent.",
    "Transient faults": (
        "Totalled apart. Their SPFM must reach the goal's target, and their single-point rate stay "
        "below its PMHF target. They do not stay latent, so they have no LFM."
    ),
}

SEQUENCES_MEANING = (
    "Each sequence starts with all working, and has no repair between its steps. A fault that is "
    "not called reported stays unnoticed."
)

ASSUMPTIONS = (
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
