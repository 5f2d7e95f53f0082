"""Records the fixtures of a new storage format: `python -m tests.compatibility.record DIRECTORY`.

Those of a released format are never recorded again.
"""

import shutil
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from jurat_devnet.layout import PHRASE
from jurat_devnet.simulator.run import open_simulation
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.log.replica import Replica
from jurat_node.system.files import write_json
from jurat_node.wallet.keystore import Keystore, derive_secret
from jurat_protocol.catalogue import KINDS
from jurat_protocol.values import show_address
from jurat_storage.store import Store
from tests.functional.support import daemon

EVIDENCE = b"An invented clipping, kept as evidence.\n"


def fill_home(home, recording):
    home.initialise(recording.genesis, Config())
    address = Keystore(home).add("alice", derive_secret(PHRASE))
    with closing(Store(home.log, recording.genesis)) as store:
        replica, hashes = Replica(store, recording.genesis, home.conflict), []
        for block in recording.blocks:
            replica.follow(block)
            hashes.append(replica.head.state_hash.hex())
    (clipping := home.path.parent / "clipping.txt").write_bytes(EVIDENCE)
    with daemon(home.path) as client:
        cid = client.add_evidence(clipping).cid
    return {
        "account": show_address(address),
        "evidence": cid,
        "state_hashes": hashes,
    }


def simulate(path, wanted, **options):
    with open_simulation(seed=0, replicas=1, **options) as simulation:
        while wanted.intersection(simulation.missing_kinds):
            assert simulation.records < 50_000, simulation.missing_kinds
            report = simulation.run(simulation.records + 200)
        recording = simulation.record()
    recording.write(path)
    return recording, {each.kind for each in report.kinds if each.accepted}


def record(directory):
    """No one network takes every kind: one is upgraded from the first rules, and one is backed."""
    directory.mkdir()
    recording, kinds = simulate(directory / "log.msgpack", set(KINDS), upgrade_at=1_000)
    _, backed_kinds = simulate(directory / "backed.msgpack", set(KINDS) - kinds, is_backed=True)
    assert kinds | backed_kinds == set(KINDS)
    with TemporaryDirectory() as scratch:
        home = Home(Path(scratch) / "home")
        listed = {"kinds": sorted(kinds), "backed_kinds": sorted(backed_kinds)}
        write_json(directory / "expected.json", fill_home(home, recording) | listed)
        for diary in home.path.rglob("LOG*"):  # LevelDB's notes, which name this machine's paths.
            diary.unlink()
        shutil.make_archive(directory / "home", "xztar", home.path)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
