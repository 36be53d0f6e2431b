"""The app's server, as its pages use it."""

import http.client
import json
import re
import time
from contextlib import closing
from urllib.parse import quote, urlencode, urlsplit

from tests.support import workbook

HEADER = [
    "Component",
    "Quantity",
    "Failure mode",
    "FIT",
    "Violates",
    "Mechanism",
    "Coverage",
    "Latent coverage",
]
ROWS = [
    ["U1", 4, "wrong", 100, "yes", "Lockstep", 0.99, 0.9],
    ["T1", 1, "short", 5, "yes", None, None, None],
]
PATIENCE = 90


def fmeda(rows=ROWS, stated=0.999):
    """Whether a FIT is per piece is open, and the SPFM that it states is wrong either way."""
    return workbook({"SG1": [HEADER, *rows], "Summary": [["SPFM", stated]]})


class Client:
    def __init__(self, address):
        self.url = urlsplit(address)

    def request(self, method, path, body=None, headers=None):
        """A path that starts with a slash is sent as it is."""
        path = path if path.startswith("/") else f"{self.url.path}projects/{path}"
        with closing(http.client.HTTPConnection(self.url.hostname, self.url.port, PATIENCE)) as own:
            own.request(method, path, body, headers or {})
            answer = own.getresponse()
            self.headers = answer.headers
            return answer.status, answer.read()

    def get(self, path, **query):
        status, body = self.request("GET", f"{quote(path)}?{urlencode(query)}")
        assert status == 200, body
        return json.loads(body)

    def post(self, path, headers=None, **form):
        kind = {"Content-Type": "application/x-www-form-urlencoded"}
        status, body = self.request("POST", quote(path), urlencode(form), kind | (headers or {}))
        return status, body.decode()

    def drop(self, files, project="", replaces=""):
        parts = [
            f"--B\r\nContent-Disposition: form-data; name=\"file\"; filename*=UTF-8''{quote(name, safe='')}\r\n\r\n".encode()
            + (content if isinstance(content, bytes) else content.encode())
            + f'\r\n--B\r\nContent-Disposition: form-data; name="replaces"\r\n\r\n{replaces}\r\n'.encode()
            for name, content in files.items()
        ]
        kind = {"Content-Type": "multipart/form-data; boundary=B"}
        path = quote(f"{project}/drop" if project else "drop")
        status, body = self.request("POST", path, b"".join(parts) + b"--B--\r\n", kind)
        return status, body.decode()

    def settled(self, project, *, with_outputs=True):
        """Once its figures are those of its present files."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            state = self.get(f"{project}/state")
            if state["is_current"] and not (with_outputs and state["busy"]):
                return state
            time.sleep(0.02)
        raise AssertionError(f"{project} was not analysed")

    def form(self, project, kind):
        """The hidden fields beside the first question or finding of this kind."""
        todo = self.settled(project)["parts"]["todo"]
        key = re.search(rf'data-key="(\w+)" data-kind="{kind}"', todo)[1]
        html = self.get(f"{project}/here", key=key)["html"]
        return dict(reversed(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', html)))

    def decisions(self, project):
        html = self.settled(project)["parts"]["decisions"]
        return dict(re.findall(r'<td>(.*?)</td>.*?value="(\w+)"', html))
