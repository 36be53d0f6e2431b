"""Only the browser that was given the start address may use the server."""

import secrets
from collections.abc import Callable, Iterable
from typing import Any

LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        "img-src data:; form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSED = b"This is not the address that fmedatool gave you. Start fmedatool again to open it.\n"

Wsgi = Callable[[dict[str, Any], Any], Iterable[bytes]]


def guarded(app: Wsgi, port: int, token: str) -> Wsgi:
    """The token is the first part of every path. A cookie would reach servers on other ports."""
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    def guard(request: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        def start(status: str, headers: list[tuple[str, str]], *rest: Any) -> Any:
            given = {name.lower() for name, _ in headers}
            added = [own for own in _HEADERS.items() if own[0].lower() not in given]
            return start_response(status, [*headers, *added], *rest)

        host = request.get("HTTP_HOST", "").lower()
        offered, slash, rest = request.get("PATH_INFO", "").removeprefix("/").partition("/")
        # Another Host is a name that was pointed at this machine; another Origin, a foreign page.
        is_ours = host in hosts and request.get("HTTP_ORIGIN") in (None, f"http://{host}")
        if not (secrets.compare_digest(offered.encode("latin-1"), token.encode()) and is_ours):
            start("403 Forbidden", [("Content-Type", "text/plain; charset=utf-8")])
            return [_REFUSED]
        return app(request | {"SCRIPT_NAME": f"/{token}", "PATH_INFO": slash + rest}, start)

    return guard
