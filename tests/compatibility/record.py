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
        "kinds": sorted(KINDS),
        "state_hashes": hashes,
    }


def record(directory):
    directory.mkdir()
    with open_simulation(seed=0, replicas=1) as simulation:
        simulation.run(20_000, until_every_kind=True)
        assert simulation.missing_kinds == []
        recording = simulation.record()
    recording.write(directory / "log.msgpack")
    with TemporaryDirectory() as scratch:
        home = Home(Path(scratch) / "home")
        write_json(directory / "expected.json", fill_home(home, recording))
        for diary in home.path.rglob("LOG*"):  # LevelDB's notes, which name this machine's paths.
            diary.unlink()
        shutil.make_archive(directory / "home", "xztar", home.path)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
