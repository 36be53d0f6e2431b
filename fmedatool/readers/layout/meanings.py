"""The things that a column can be, in groups, and what each is called in a message."""

RATES = ("rate", "block_rate")
ANY_RATE = ("any_total_rate", *RATES, "any_rate")
"""Also those whose header leaves open whose they are. A total comes first."""
DIRECT_RESULTS = ("single_point", "residual")
IEC_RESULTS = ("sd_rate", "su_rate", "dd_rate", "no_effect_rate", "dangerous_rate")
"""λS is a `safe_rate`, and λDU is worked out like a `single_point` rate."""
RESULTS = (*DIRECT_RESULTS, "latent", "detected", "safe_rate", *IEC_RESULTS)
JUDGED_SHARES = (
    "coverage",
    "latent_coverage",
    "safe_fraction",
    "dangerous_fraction",
    "violating_share",
)
SUPPLIED = ("supplied_spfm", "supplied_lfm")
SHARES = (
    *JUDGED_SHARES,
    "distribution",
    *SUPPLIED,
    "no_effect_fraction",
    "safe_coverage",
    "trips",
    "transient_coverage",
    "perceived",
    "signalled",
    "probability",
)
NUMBERS = (*RATES, *RESULTS, *SHARES, "quantity", "factor", "added_rate")
FLAGS = ("violates", "multi_point", "related", "unrelated", "fitted", "implemented")
LEFT_BY = {"uncovered_share": "coverage", "unrevealed_share": "latent_coverage"}
LAWS = (
    *("repair_rate", "mttr", "mttf", "time_at_risk", "inspection", "spares", "vote"),
    *("scale", "shape"),
)
TAGS = ("perceived", "signalled", "mechanism_type", "probability")
NAMES = ("mode", "block", "function", "id")
DESCRIPTIVE = (
    *("block", "function", "id", "effect", "label", "description", "rationale", "covers"),
    *("mechanism", "latent_mechanism", "hazard", "goal", "asil"),
    *("hardware", "evidence", "injected", "detected_faults"),
    *("detection_time", "reaction_time", "handling_time", "ftti"),
)
"""Picking the wrong one of these changes no figure."""

_IN_WORDS = {
    "mode": "the failure mode",
    "event": "the basic event that the mode causes",
    "supplied_spfm": "the SPFM that a part's supplier gives",
    "supplied_lfm": "the LFM that a part's supplier gives",
    "own_fmeda": "the FMEDA that the row stands for",
    "block": "the component",
    "rate": "the failure rate of each mode",
    "block_rate": "the failure rate of the whole component",
    "added_rate": "a further rate, which is added",
    "distribution": "each mode's share of its component's rate",
    "quantity": "the number of pieces, which multiplies the rate",
    "factor": "a factor that multiplies the rate",
    "coverage": "the coverage against violating the goal",
    "latent_coverage": "the coverage of latent faults",
    "uncovered_share": "the share that no mechanism covers",
    "unrevealed_share": "the share that stays latent",
    "implemented": "whether the mechanism is implemented",
    "fault_type": "whether the fault is transient",
    "safe_fraction": "the share of safe faults",
    "dangerous_fraction": "the share of faults that are not safe",
    "violating_share": "the share that violates the goal directly (F_PVSG)",
    "violates": "whether the mode violates the goal by itself",
    "multi_point": "whether the mode violates the goal together with another fault",
    "related": "whether the component is safety related",
    "fitted": "whether the component is fitted",
    "single_point": "the single-point rate that the sheet works out",
    "residual": "the residual rate that the sheet works out",
    "latent": "the latent rate that the sheet works out",
    "safe_rate": "the rate of safe faults that the sheet works out",
}


def in_words(meaning: str) -> str:
    return _IN_WORDS.get(meaning, f"the {meaning.replace('_', ' ')}")
