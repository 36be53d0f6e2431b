"""The `draft` command."""

import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fmedatool.cli.options import AsJson
from fmedatool.cli.status import finish, problems_reported

if TYPE_CHECKING:
    from fmedatool.workflow.draft import Drafted

_MOST_SHOWN = 25


def draft(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="BOM [FMEDA]", help="A bill of materials, and an FMEDA to update."),
    ],
    library: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Rates and modes by type or part number.")
    ] = None,
    update: Annotated[
        Path | None, typer.Option(metavar="FMEDA", help="Write an updated copy of this FMEDA.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The workbook to write.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a part-level FMEDA to fill in from a bill of materials, or update one."""
    from fmedatool.cli.terminal import say
    from fmedatool.workflow.draft import create_draft
    from fmedatool.writers.results_json import json_text

    with problems_reported(as_json=as_json):
        drafted = create_draft(files, update, library, output)
    if as_json:
        sys.stdout.write(json_text(drafted.to_dict()))
    _print_findings(drafted, error=as_json)
    _print_counts(drafted, error=as_json)
    say(f'Wrote {drafted.path}. Fill it in, then: fmedatool run "{drafted.path}"', error=True)
    finish(not any(finding.blocks for finding in drafted.bom.findings))


def _print_findings(drafted: "Drafted", *, error: bool) -> None:
    from fmedatool.cli.terminal import marked, say
    from fmedatool.model.draft import NOTES

    lines = [(f.source, f.severity, f"{f.message} [{f.rule}]") for f in drafted.bom.findings]
    lines.sort(key=lambda line: line[1] != "error")
    lines += [(source, "note", text) for source, text in drafted.remarks]
    for source, severity, text in lines[:_MOST_SHOWN]:
        say(f"{source}: ", marked(severity), f": {text}", error=error)
    if more := len(lines[_MOST_SHOWN:]):
        say(f'... and {more:,} more, on the sheet "{NOTES}".', error=error)


def _print_counts(drafted: "Drafted", *, error: bool) -> None:
    from fmedatool.cli.terminal import say
    from fmedatool.model import draft as d
    from fmedatool.model.names import counted, listed

    bom, fmeda = drafted.bom.parts, drafted.draft.analyses[0]
    parts = [lines[0] for lines in d.parts_of(fmeda).values()]
    groups = {
        "Not fitted": [own.designator for own in bom if not own.is_fitted],
        "Board features": [own.designator for own in bom if own.is_fitted and own.is_board_feature],
        "Of unknown type": [name for name, kind in drafted.types.items() if kind is None],
    }
    for line in drafted.changes:
        groups.setdefault(line.text(d.WHAT).capitalize(), []).append(line.text(d.DESIGNATOR))
    say(
        f"{counted(len(bom), 'designator')}; the FMEDA has {counted(len(parts), 'part')} in "
        f"{counted(len(fmeda.lines), 'row')}.",
        error=error,
    )
    for label, names in groups.items():
        if distinct := list(dict.fromkeys(names)):
            say(f"  {label}: {len(distinct):,} ({listed(distinct, 8)})", error=error)
    used = Counter(line.key(d.TYPE) for line in parts)
    types = [line for line in drafted.draft.tab(d.LIBRARY).lines if line.key(d.TYPE) in used]
    guessed = sum(line.text(d.TYPE_FROM).startswith("guessed") for line in parts)
    blank = sum(not line.has(d.RATE) for line in types)
    say(f"  Parts whose type is a guess: {guessed:,}", error=error)
    say(f"  Rates to type in the library: {blank:,} of {len(types):,}", error=error)
