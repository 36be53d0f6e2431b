"""Who may use the server, and what a dropped file may do."""

import socket

import pytest

from fmedatool.app.server import Server, running_at
from fmedatool.model import limits
from tests.app.client import Client, fmeda
from tests.support import analyse

TABLE = "Component,Failure mode,FIT,Violates\nU1,wrong,{},yes\n"


def test_it_listens_on_loopback_only(server):
    assert server._server.socket.getsockname() == ("127.0.0.1", server.port)


@pytest.mark.parametrize(
    "path", ["/", "/projects/", "/wrong/projects/state", "//projects/", "/%C3%A4/"]
)
def test_it_needs_the_token(client, path):
    status, body = client.request("GET", path)
    assert (status, client.url.path.strip("/").encode() in body) == (403, False)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.invalid"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
    ],
)
def test_another_host_or_origin_is_refused(client, server, headers):
    assert client.request("GET", "state", headers=headers)[0] == 403
    assert client.post("sample", headers, name="motor")[0] == 403
    assert not (server.inbox.folder / "motor").exists()


def test_its_own_origin_is_let_in_and_pages_load_nothing_else(client, server):
    own = {"Host": f"localhost:{server.port}", "Origin": f"http://localhost:{server.port}"}
    assert client.request("GET", "", headers=own)[0] == 200
    assert "default-src 'none'; script-src 'self'" in client.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "name",
    [
        "../x.csv",
        "..\\x.csv",
        "/x.csv",
        "C:x.csv",
        "..",
        ".x.csv",
        "nul.csv",
        "x.csv.",
        "a\0.csv",
        "x" * 300 + ".csv",
    ],
)
def test_a_name_cannot_leave_the_inbox(client, server, name):
    before = set(server.inbox.folder.parent.rglob("*.csv"))
    status, text = client.drop({name: TABLE.format(1)})
    assert (status, "Rename it" in text) == (400, True)
    assert set(server.inbox.folder.parent.rglob("*.csv")) == before


def test_only_a_projects_outputs_can_be_fetched(client):
    client.drop({"fetched.csv": TABLE.format(1)})
    client.settled("fetched")
    assert client.request("GET", "fetched/files/fmeda.xlsx")[0] == 200
    for path in (
        "fetched/files/../../fetched/fetched.csv",
        "fetched/files/..%2Findex.html",
        "%2E%2E/files/fmeda.xlsx",
        "../assets/base.html",
    ):
        assert client.request("GET", path)[0] == 404
    assert client.post("sample", name="../rules")[0] == 400
    assert client.post("fetched/restore", name="../../fetched/fetched.csv")[0] == 404


def test_a_dropped_file_never_destroys_an_earlier_one(client, server):
    for rate in (1, 2):
        client.drop({"kept.csv": TABLE.format(rate)})
    for rate in (3, 4):
        assert client.drop({"KEPT.csv": TABLE.format(rate)}, "kept")[0] == 200
    texts = {path.read_text("utf-8") for path in server.inbox.folder.glob("kept*/**/*.csv")}
    assert texts == {TABLE.format(rate) for rate in (1, 2, 3, 4)}
    assert analyse(server.inbox.folder / "kept", {}).goals[0].total_fit == 4


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.pdf", b"%PDF-1.7", "a.pdf cannot be read. Drop a workbook"),
        ("a.csv", b"", "a.csv is empty."),
        ("a.dft", b'toplevel "T";', "in the Galileo format"),
        ("fmeda.toml", b"[goals.SG1]", "Settings alone are no project"),
        ("a.csv", b"x" * 1_500_000, "is larger than 1 MB, the limit."),
    ],
    ids=range(5),
)
def test_a_file_that_will_not_do_gets_a_plain_message(
    client, server, monkeypatch, name, content, words
):
    monkeypatch.setattr(limits, "FILE_BYTES", 10**6)
    status, text = client.drop({name: content})
    assert (status // 100, words in text, client.headers.get_content_type()) == (
        4,
        True,
        "text/plain",
    )
    assert not (server.inbox.folder / "a").exists()


def test_a_damaged_workbook_is_named_and_has_no_downloads(client):
    client.drop({"damaged.xlsx": fmeda()[:900]})
    state = client.settled("damaged")
    assert "damaged.xlsx" in state["parts"]["todo"]
    assert "There are no figures yet" in state["parts"]["verdict"]
    assert client.request("GET", "damaged/files/fmeda.xlsx")[0] == 409


def test_a_port_in_use_gives_way_to_a_free_one_and_a_second_start_finds_the_first(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        with Server(tmp_path, taken.getsockname()[1]) as server:
            assert server.port != taken.getsockname()[1]
            assert Client(server.address).get("state")["parts"] == {"projects": ""}
            assert running_at(tmp_path) == server.address
        assert running_at(tmp_path) is None
