"""Bounds on input, each far above real use, so that absurd input is refused quickly."""

FILE_BYTES = 500 * 10**6
UNPACKED_BYTES = 2 * 10**9
PACKING_RATIO, BYTES_PACKED_FREELY = 300, 100 * 10**6
ROWS = 1_048_576
CELLS_PER_SHEET = 30_000_000
"""With the empty ones before each row's last value, which take memory too."""

SECONDS_TO_RECALCULATE = 20
"""For a workbook, and as many again for each 100,000 formulas."""

PARAMETER_DEPTH = 2_000

MECHANISMS_PER_EVENT = 10
"""Each mechanism doubles an event's slices."""

LISTED_CUT_SETS = 10_000
LISTED_IMPORTANCES = 2_000
LISTED_WEAK_POINTS = 100
LIVE_PMHF_STEPS = 3_000
"""The largest decision diagram that the workbook spells out in formulas."""

CHAIN_STATES, CHAIN_STATES_WITH_REPAIRS = 50_000, 4_000
"""Repairs of single events fill the matrix as it is factorised."""
CHAIN_WORK = 1_500_000
"""The states that are opened, times the faults and gates of their branch."""
LISTED_SEQUENCES = 15

COMMON_CAUSE_EVENTS = 5_000

EXPRESSION_DEPTH = 200
INSTANCES_OF_A_TYPE = 100_000
UNITS_OF_AN_EVENT = 100
LOOP_STEPS = 500_000
"""A loop's deviations, times the rounds that unrolling it takes."""

CUT_SETS_SEARCHED_FOR_PARTNERS = 50_000

DIAGRAM_NODES = 24_000_000
"""The nodes that one variable order may make before it is given up: about 30 bytes each."""

SET_OPERATIONS = 3_000_000
"""The steps allowed for cut sets built from the leaves up, beyond a few per gate."""

QUICK_DIAGRAM_NODES, QUICK_SET_OPERATIONS = 2_500_000, 150_000
"""The same two, for a better probability where only the short cut sets are asked for."""

SECONDS_PER_TURN, NODES_PER_SECOND = 10, 1_500_000
"""Processor time for one turn of a variable order: these seconds, and its budget at this speed."""

SECONDS_PER_DIAGRAM_JOB = 1200
"""Processor time for any one job on a tree's diagrams. Their budgets end them long before."""

SECONDS_PER_DROPPED_PROJECT = 1800

VARIANTS_OF_AN_ELEMENT = 20_000
FIGURES_COMPARED_AT_ONCE = 40_000_000
"""Beyond this, an exact front gives way to a genetic search."""
COMBINATIONS_OF_ALTERNATIVES = 500
"""Of one component and its parts. The architecture is read again for each."""
DESIGNS_HELD_AGAINST_TARGETS = 300_000
"""Beyond this, only the neighbours of good designs are tried."""
DERIVED_CUT_SETS = 2_000
WORKSHEET_ROWS = 20_000
