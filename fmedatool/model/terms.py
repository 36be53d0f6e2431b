"""The trade's words for the names that settings and JSON use."""

import re

SUM_WORDS = {
    "rate": "total FIT",
    "single_point": "single-point and residual FIT",
    "latent": "latent FIT",
    "detected": "detected multi-point FIT",
    **{key: f"λ{key.upper()}" for key in ("sd", "su", "dd", "du")},
}
IEC_HEADERS = {
    "violates": "Dangerous?",
    "safe_fraction": "Share that is not dangerous",
    "mechanisms": "Diagnostics",
    "coverage": "Diagnostic coverage",
    "single_point": "λDU, FIT",
    "dd": "λDD, FIT",
    "trips": "Of the rest, the share that trips",
    "safe_coverage": "Detected share of what trips",
    "sd": "λSD, FIT",
    "su": "λSU, FIT",
    "no_effect": "No effect, FIT",
}
"""Of the workbook that fmedatool writes, and reads back."""
BASIS_WORDS = {"tree": "faults in the tree", "elements": "all faults of safety-related parts"}
"""What the total failure rate is made of."""
PMHF_WORDS = {
    "tree": "fault tree",
    "markov": "Markov chain",
    "annex-f": "dual-point estimate",
    "sum": "single-point + latent",
}
_COLUMN_WORDS = {
    "mode": "failure mode",
    "id": "ID",
    "asil": "ASIL",
    "dal": "DAL",
    "ftti": "FTTI",
    "mttr": "MTTR",
    "mttf": "MTTF",
    "rate": "failure rate",
    "block_rate": "failure rate of the component",
    "added_rate": "further failure rate",
    "effect": "goal or effect",
    "related": "safety related?",
    "unrelated": "not safety related?",
    "fitted": "fitted?",
    "implemented": "mechanism in place?",
    "violates": "violates the goal alone?",
    "violating_share": "share that violates directly",
    "multi_point": "violates the goal with another fault?",
    "mechanism": "safety mechanism",
    "latent_mechanism": "mechanism against latent faults",
    "uncovered_share": "1 − coverage",
    "unrevealed_share": "1 − latent coverage",
    "fault_type": "permanent or transient",
    "single_point": "single-point FIT",
    "residual": "residual FIT",
    "latent": "latent FIT",
    "detected": "detected multi-point FIT",
    "safe_rate": "safe FIT",
    "sd_rate": "λSD",
    "su_rate": "λSU",
    "dd_rate": "λDD",
    "du_rate": "λDU",
    "dangerous_rate": "λD",
    "no_effect_rate": "no-effect FIT",
    "trips": "trips the function?",
    "is_detected": "detected?",
    **{f"is_{key}": f"{key.upper()}?" for key in ("sd", "su", "dd", "du")},
    "own_fmeda": "own FMEDA",
    "supplied_spfm": "supplier's SPFM",
    "supplied_lfm": "supplier's LFM",
    "event": "basic event",
    "s": "severity",
    "e": "exposure",
    "c": "controllability",
    "sil": "SIL",
    "input_causes": "causes at the inputs",
    "own_causes": "the component's own causes",
    "part_class": "class of part",
    "unguarded": "modes that copies do not guard against",
    "host": "hardware that it runs on",
}
_READ_AS = re.compile(r"((?:1 − |further |outer )*)(\w+)(.*)", re.DOTALL)


def column_words(meaning: str) -> str:
    """What a column was read as. A goal's name, or "transient", may follow its meaning."""
    if meaning == "not used" or not (found := _READ_AS.fullmatch(meaning)):
        return meaning
    before, key, after = found.groups()
    scope = f" ({after.strip()})" if after.startswith(" ") else after
    return before + _COLUMN_WORDS.get(key, key.replace("_", " ")) + scope
