import os
from pathlib import Path

import pytest
from hypothesis import settings
from support.processes import Server

from wfjax_client import Client

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """One cache of compiled code for all test processes, and nothing in the user's home."""
    base = tmp_path_factory.getbasetemp()
    cache = os.environ.get("WFJAX_TEST_CACHE") or (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "xla"
    for name in [name for name in os.environ if name.startswith("WFJAX_")]:
        del os.environ[name]
    os.environ |= {"WFJAX_CACHE_DIR": str(cache), "XDG_DATA_HOME": str(base / "data")}
    os.environ["PYTHONWARNINGS"] = "error::RuntimeWarning"  # for the commands and servers that the tests start


@pytest.fixture(scope="session")
def shared():
    """Reference data that is not part of the project."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "check_plan.py").exists():
        pytest.skip("the reference data is not here")
    return folder


@pytest.fixture(scope="session")
def server(tmp_path_factory, private_folders):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def client(server):
    with Client(server.address) as connected:
        yield connected
