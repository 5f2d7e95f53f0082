import fcntl

import msgspec
import pytest

from jurat_devnet.simulator.recording import read_recording
from jurat_devnet.simulator.run import Report, open_simulation


def pytest_itemcollected(item):
    item.add_marker("slow")


@pytest.fixture(scope="session")
def full_run(tmp_path_factory, worker_id):
    """The report and the recording of a run from version 1 until every kind has been accepted.

    It takes most of a minute, so the first worker that needs it plays it for all.
    """
    own = tmp_path_factory.getbasetemp()
    shared = own if worker_id == "master" else own.parent
    log, report = shared / "full-run.msgpack", shared / "full-run.json"
    with (shared / "full-run.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not report.exists():
            with open_simulation(seed=0, upgrade_at=100) as simulation:
                played = simulation.run(20_000, until_every_kind=True)
                simulation.record().write(log)
            report.write_bytes(msgspec.json.encode(played))
    return msgspec.json.decode(report.read_bytes(), type=Report), read_recording(log)
