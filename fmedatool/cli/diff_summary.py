"""Print the difference between two revisions."""

from collections.abc import Iterable, Mapping
from typing import Any

from fmedatool.cli.terminal import marked, say
from fmedatool.writers import changes as texts


def print_changes(changes: Mapping[str, Any]) -> None:
    if texts.is_empty(changes):
        say("Nothing changed.")
    for goal in filter(texts.goal_changed, changes["goals"]):
        say((f"{goal['name']}: ", "bold"), "; ".join(texts.goal_lines(goal)))
        columns = texts.effects_of(goal)
        say((f"{_line(columns.values())}  change in FIT", "dim"))
        for row in goal["rows"]:
            say(
                _line(texts.signed(row[key]) for key in columns),
                f"  {texts.mode_name(row)} ({row['change'] or 'changed'})",
            )
        say((f"{_line(texts.signed(goal[key]) for key in columns)}  in all", "bold"))
    for change, rows in changes["modes"].items():
        if rows:
            say((f"\nModes {change}", "bold"))
        for row in rows:
            details = texts.mode_details(row)
            say(f"  {texts.mode_name(row)}", (f"  ({details})" * bool(details), "dim"))
    for change, findings in changes["findings"].items():
        if findings:
            say((f"\nFindings {change}", "bold"))
        for finding in findings:
            say(
                f"  {texts.place(finding)}: ",
                marked(finding["severity"]),
                f": {finding['message']}",
            )


def _line(cells: Iterable[str]) -> str:
    return "".join(f"{cell:>{width}}" for cell, width in zip(cells, (16, 12), strict=False))
