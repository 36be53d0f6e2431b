"""The name of a tree that is typed in a sheet."""

import re

from fmedatool.model.goal_names import GoalNames
from fmedatool.readers.layout.table import Table
from fmedatool.readers.layout.vocabulary import Vocabulary

_DEFAULT_SHEET = re.compile(r"(?i)(?:sheet|tabelle|feuil|feuille) ?\d*")


def tree_name(table: Table, gates: list[str], ids: GoalNames, vocabulary: Vocabulary) -> str | None:
    """None leaves the goal to be named after its top gate, as under a sheet called "Fault tree"."""
    sheet = table.grid.name
    if table.own.goal or ids.goal_ids(sheet):
        return table.own.goal or sheet
    if any(map(ids.goal_ids, gates)):
        return None
    in_titles = {goal for _, _, text in table.preamble() for goal in ids.goal_ids(text)}
    if len(in_titles) == 1:
        return in_titles.pop()
    return (
        None
        if _DEFAULT_SHEET.fullmatch(sheet) or vocabulary.wording(sheet).known_share == 1
        else sheet
    )
