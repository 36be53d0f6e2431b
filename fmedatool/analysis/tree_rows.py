"""Classify every event of an expanded tree."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from fmedatool.analysis.classes import Classifier
from fmedatool.faulttree.expansion import Expansion
from fmedatool.faulttree.probability import slice_probability
from fmedatool.faulttree.short_cut_sets import short_cut_sets
from fmedatool.model import limits
from fmedatool.model.modes import Mode
from fmedatool.model.results import CutSet, CutSets, Protection
from fmedatool.model.rows import Row
from fmedatool.model.settings import Settings
from fmedatool.model.tree import Event


@dataclass(frozen=True, slots=True)
class TreeRows:
    rows: tuple[Row, ...]
    protections: tuple[Protection, ...]
    cut_sets: CutSets


def classify_tree(
    expansion: Expansion, mode_of: Mapping[Event, Mode], settings: Settings
) -> TreeRows:
    family = short_cut_sets(expansion.circuit, expansion.top, settings.max_order)
    classifier = Classifier(expansion, family.smallest_size_with())
    row_of = {event: classifier.row(event, mode_of.get(event)) for event in expansion.variables}
    protections = [p for event, row in row_of.items() for p in classifier.protections(event, row)]

    lifetime = settings.lifetime.value
    probability = {
        variable: slice_probability(piece, row_of[piece.event].rate, lifetime)
        for variable, piece in expansion.slices.items()
    }
    # What is unknown is ranked as certain, so that it comes first.
    ranking = {variable: 1.0 if p is None else p for variable, p in probability.items()}
    listed = [
        CutSet(
            tuple(expansion.slices[member].name for member in sorted(members)),
            None
            if any(probability[member] is None for member in members)
            else math.prod(ranking[member] for member in members),
        )
        for members in islice(family.most_probable_first(ranking), limits.LISTED_CUT_SETS)
    ]
    cut_sets = CutSets(family.count_by_size(), tuple(listed), settings.max_order)
    return TreeRows(tuple(row_of.values()), tuple(protections), cut_sets)
