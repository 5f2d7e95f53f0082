import pytest

from jurat_devnet.simulator.run import open_simulation


def pytest_itemcollected(item):
    item.add_marker("slow")


@pytest.fixture(scope="session")
def full_run():
    """The report and the recording of a run from version 1 until every kind has been accepted."""
    with open_simulation(seed=0, upgrade_at=100) as simulation:
        return simulation.run(20_000, until_every_kind=True), simulation.record()
