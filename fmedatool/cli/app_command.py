"""The command that serves the drop folder to a browser, and its launcher."""

import gc
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fmedatool.cli.status import problems_reported
from fmedatool.cli.terminal import say


def app(
    inbox: Annotated[
        Path | None,
        typer.Argument(
            metavar="[INBOX]", help="The folder. By default, fmedatool in your documents."
        ),
    ] = None,
    port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="The port to listen on.")
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Work on a drop folder in your browser. Nothing leaves this machine."""
    import webbrowser

    from fmedatool.app.server import USUAL_PORT, Server, running_at, usual_inbox

    def announce(address: str, remark: str) -> None:
        print(address, flush=True)
        say(remark, error=True)
        if not no_browser:
            webbrowser.open(address)

    gc.enable()  # unlike the other commands, this one runs for days
    folder = inbox or usual_inbox()
    if port is None and (address := running_at(folder)):
        announce(address, f"fmedatool serves {folder} already, at this address.")
        return
    with problems_reported(progress=False):
        server = Server(folder, USUAL_PORT if port is None else port)
    if port and server.port != port:
        say(f"Port {port} is in use or not allowed, so this is port {server.port}.", error=True)
    with server, suppress(KeyboardInterrupt):
        announce(server.address, f"Serving {folder}. Stop with Quit on the page, or with Ctrl+C.")
        server.wait()


def launch() -> None:
    """On Windows it has no console, and so nowhere to print. A folder may be dropped on it."""
    from fmedatool.cli.app import main

    if sys.stdout is None or sys.stderr is None:
        sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    sys.argv.insert(1, "app")
    main()
