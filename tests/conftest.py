import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import jurat_node.wallet.ethereum  # noqa: F401 (first, since some tests import eth-account directly)
from jurat_devnet.service import stop_services
from jurat_node.system.ports import find_free_port
from jurat_node.system.tools.binaries import ToolMissing, find_binary

pytest_plugins = ["tests.no_processes"]

# Every run tries the same examples, so a failure can be repeated.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A worker takes a whole file, so a long one that started late would leave the others idle.
LONGEST_FIRST = (
    "tests/functional/test_crashes.py",
    "tests/functional/test_validators.py",
    "tests/functional/test_vault.py",
    "tests/functional/test_demo.py",
    "tests/simulator/",
    "tests/functional/",
    "tests/web/",
    "tests/extension/",
    "tests/bench/",
    "tests/engines/",
    "tests/network/",
    "",
)


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes seconds, so `make check` leaves it out")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [item.nodeid.startswith(p) for p in LONGEST_FIRST].index(True))


@pytest.fixture(scope="session")
def shared_data():
    """Real files from other authors, which are kept beside the checkout and not in it."""
    path = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not path.is_dir():
        pytest.skip("the outside data in ../shared/data is absent")
    return path


@pytest.fixture(scope="session")
def cometbft_binary():
    return require_tool("cometbft")


@pytest.fixture(scope="session")
def kubo_binary():
    return require_tool("ipfs")


@pytest.fixture(scope="session")
def anvil_binary():
    return require_tool("anvil")


@pytest.fixture(scope="module")
def anvil(anvil_binary, tmp_path_factory):
    from jurat_devnet.anvil import Anvil

    chain = Anvil(tmp_path_factory.mktemp("anvil"), find_free_port())
    try:
        chain.start()
        yield chain
    finally:
        stop_services([chain.service])


def require_tool(name):
    try:
        return find_binary(name)
    except ToolMissing as missing:
        return (pytest.fail if os.environ.get("CI") else pytest.skip)(str(missing))
