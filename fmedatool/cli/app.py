"""The `fmedatool` command."""

import gc
import os
from typing import Annotated

import typer

from fmedatool.cli import (
    answer_command,
    app_command,
    derive_command,
    design_commands,
    draft_command,
    mechanism_command,
    project_commands,
    review_commands,
    selftest_command,
    tree_commands,
)
from fmedatool.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    app_command.app,
    project_commands.run,
    project_commands.check,
    project_commands.init,
    draft_command.draft,
    project_commands.worksheet,
    derive_command.derive,
    project_commands.rules,
    review_commands.watch,
    answer_command.answer,
    review_commands.accept,
    review_commands.diff,
    tree_commands.tree,
    mechanism_command.mechanism,
    design_commands.explore,
    design_commands.allocate,
    design_commands.optimise,
    selftest_command.selftest,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fmedatool {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """ISO 26262 hardware metrics from FMEDA workbooks and fault trees.

    Exit status: 0 passed; 1 an error finding or a missed target; 2 could not be done.
    """


def main() -> None:
    # A command makes millions of objects that all live until it ends; scanning them frees nothing.
    gc.disable()
    # Each further thread reserves memory, and under a limit it waits for that for ever.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        app(prog_name="fmedatool")
    finally:
        gc.freeze()  # or Python scans them once more as it exits
