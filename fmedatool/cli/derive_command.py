"""The command that writes a subsystem's failure logic as a table."""

from pathlib import Path
from typing import Annotated

import typer

from fmedatool.cli.options import Paths
from fmedatool.cli.status import problems_reported


def derive(
    paths: Paths,
    subsystem: Annotated[str, typer.Option(metavar="NAME", help="The component or type.")],
    name: Annotated[
        str | None, typer.Option("--type", metavar="NAME", help="What to call the new type.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The workbook to write.")
    ] = Path("subsystem.xlsx"),
) -> None:
    """Write a subsystem's failure logic as a type, without its design."""
    from fmedatool.cli.terminal import say
    from fmedatool.model.names import counted, listed
    from fmedatool.workflow.convert import derive_table

    with problems_reported():
        table = derive_table(paths, subsystem, name, output)
    say(
        f'Wrote {output}: the type "{table.name}", with {counted(table.outputs, "row")} of logic.',
        error=True,
    )
    say("To use it, give a component this type on a Components sheet.", error=True)
    if table.outside:
        say(
            f"A project that uses it must also have: {listed(list(table.outside), 20)}.", error=True
        )
