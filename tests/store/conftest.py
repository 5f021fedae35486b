import pytest

from app.cli.main import main
from tests.processes import Server


@pytest.fixture(scope="session")
def own_server(tmp_path_factory):
    """For tests that empty the store."""
    with Server(tmp_path_factory.mktemp("emptied"), QGT_NAMED_KEYS="the head:admin:key") as it:
        it.client.headers["Authorization"] = "Bearer key"
        yield it.wait_until_ready()


@pytest.fixture
def qgt(own_server, tmp_path):
    def run(command, name, *flags):
        return main([command, str(tmp_path / name), "--data-dir", str(own_server.data_dir), *flags])

    return run
