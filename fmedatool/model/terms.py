"""The trade's words for the names that settings and JSON use."""

METRIC_NAMES = {
    "SPFM": "single-point fault metric",
    "LFM": "latent fault metric",
    "PMHF": "probabilistic metric for random hardware failures",
}
BASIS_WORDS = {"tree": "faults in the tree", "elements": "all faults of safety-related parts"}
"""What the total failure rate is made of."""
PMHF_WORDS = {
    "tree": "fault tree",
    "markov": "Markov chain",
    "annex-f": "single-point + dual-point estimate",
    "sum": "single-point + latent",
}
