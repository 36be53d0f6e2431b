"""Bounds on input, each far above real use, so that absurd input is refused quickly."""

MECHANISMS_PER_EVENT = 10
"""Each mechanism doubles an event's slices."""

LISTED_CUT_SETS = 10_000
