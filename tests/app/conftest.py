import pytest

from fmedatool.app.server import Server
from tests.app.client import Client


@pytest.fixture(autouse=True, scope="module")
def own_state_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        folder = tmp_path_factory.mktemp("state")
        patch.setattr("platformdirs.user_state_path", lambda *_, **__: folder)
        yield


@pytest.fixture(scope="module")
def server(tmp_path_factory, own_state_folder):
    with Server(tmp_path_factory.mktemp("around") / "inbox", 0) as running:
        yield running


@pytest.fixture
def client(server):
    return Client(server.address)
