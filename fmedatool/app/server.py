"""Serve an inbox on this machine."""

import hashlib
import http.client
import logging
import secrets
import socket
import threading
from contextlib import closing, suppress
from pathlib import Path

import platformdirs
from waitress.server import create_server

from fmedatool.app.guards import LOOPBACK, guarded
from fmedatool.app.inbox import Inbox
from fmedatool.app.routes import web_app
from fmedatool.model import limits
from fmedatool.model.problems import InputError
from fmedatool.model.source import Source

USUAL_PORT = 8262
_THREADS = 8
_SECONDS_TO_ANSWER = 2


def usual_inbox() -> Path:
    return platformdirs.user_documents_path() / "fmedatool"


def running_at(folder: Path) -> str | None:
    """The address of an app that this user has started on this inbox, if it still answers."""
    with suppress(OSError, ValueError, http.client.HTTPException):
        port, token = _note_of(folder).read_text(encoding="ascii").split()
        with closing(
            http.client.HTTPConnection(LOOPBACK, int(port), _SECONDS_TO_ANSWER)
        ) as connection:
            connection.request("GET", f"/{token}/")
            answer = connection.getresponse()
            if answer.getheader("Location") == f"/{token}/projects/":
                return _address(int(port), token)
    return None


class Server:
    """If the port is taken, it listens on a free one."""

    def __init__(self, folder: Path, port: int) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"it cannot be the inbox ({error.strerror}). Name a folder."
            raise InputError.at(Source(str(folder)), message) from None
        self.inbox, self._ended = Inbox(folder), threading.Event()
        listening, self._token = _listening(port), secrets.token_urlsafe(24)
        self.port: int = listening.getsockname()[1]
        self.address = _address(self.port, self._token)
        logging.getLogger("waitress").setLevel(logging.ERROR)
        self._server = create_server(
            guarded(web_app(self.inbox, self._end_soon), self.port, self._token),
            sockets=[listening],
            threads=_THREADS,
            ident="fmedatool",
            max_request_body_size=4 * limits.FILE_BYTES,
        )

    def __enter__(self) -> "Server":
        self.inbox.start()
        threading.Thread(target=self._serve, daemon=True).start()
        with suppress(OSError):  # then a second start serves by itself
            note = _note_of(self.inbox.folder)
            note.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            note.touch(mode=0o600)
            note.write_text(f"{self.port} {self._token}", encoding="ascii")
        return self

    def wait(self) -> None:
        """Until the page says to quit. In steps, as Windows hears no Ctrl+C during one."""
        while not self._ended.wait(0.5):
            pass

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        with suppress(OSError):
            _note_of(self.inbox.folder).unlink()
        self._server.close()
        self.inbox.stop()

    def _end_soon(self) -> None:
        """The page must get its answer first."""
        threading.Timer(0.3, self._ended.set).start()

    def _serve(self) -> None:
        with suppress(OSError, ValueError):  # its socket is closed under it at the end
            self._server.run()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError:
        return socket.create_server((LOOPBACK, 0))


def _address(port: int, token: str) -> str:
    return f"http://{LOOPBACK}:{port}/{token}/"


def _note_of(folder: Path) -> Path:
    """In the user's own folder, as the inbox may be shared and the token must not be."""
    name = hashlib.sha256(ascii(str(folder.resolve())).encode()).hexdigest()[:16]
    return platformdirs.user_state_path("fmedatool", appauthor=False) / f"app-{name}"
