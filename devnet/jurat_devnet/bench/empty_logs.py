"""Logs of empty blocks, made as fast as they can be: their size, and a newcomer's time for them."""

from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from random import Random
from typing import NamedTuple

import plyvel
import trio
from msgspec.structs import replace

from jurat_devnet.bench.newcomer import catch_up, running_peer
from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_devnet.world import SEALER_SEED, make_genesis
from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.home.config_file import render_config
from jurat_node.log.engines.sealer import Sealer
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.files import write_private
from jurat_protocol.chain.block import Block
from jurat_protocol.governance.validators import Engine
from jurat_protocol.params import Params
from jurat_protocol.params.paths import with_values
from jurat_protocol.transition import NS_PER_MS
from jurat_storage.store import Store

HURRIED_COMMIT_MS = 10
JITTER_NS = 10 * NS_PER_MS
"""Round times would compress better than a clock's."""


class Cost(NamedTuple):
    """Of one empty block."""

    log_bytes: float
    sync_s: float
    cometbft_bytes: float = 0
    wal_bytes: float = 0


def measure_solo(directory: Path, params: Params, blocks: int) -> Cost:
    home, genesis = Home(directory / "peer"), make_genesis([], [], params)
    with closing(Store(home.log, genesis)) as store:
        replica = Replica(store, genesis, home.conflict)
        sealed = _seal_heartbeats(replica, blocks)
        while replica.follow_some(sealed):  # With no look ahead: a block needs its parent's state.
            pass
    with running_peer(home, genesis, seals=False) as peer:
        sync_s = _time_newcomer(peer, home)
    return Cost(_measure_database(home.log) / blocks, sync_s)


def measure_cometbft(directory: Path, params: Params, blocks: int) -> Cost:
    restless = with_values(params, {"ledger.heartbeat": 0})
    devnet = Devnet.create(directory, Plan(engine=Engine.COMETBFT, params=restless))
    for home in map(devnet.get_home, devnet.names):
        config = home.read_config()
        hurried = replace(config.cometbft, timeout_commit_ms=HURRIED_COMMIT_MS)
        write_private(home.config_file, render_config(replace(config, cometbft=hurried)).encode())
    first, *others = devnet.names
    home = devnet.get_home(first)
    devnet.up()
    try:
        wait_for("the blocks", lambda: devnet.get_status(first).height >= blocks, 60 + blocks)
        devnet.stop(others)
        height = devnet.get_status(first).height
        sync_s = _time_newcomer(devnet.get_client(first), home)
    finally:
        devnet.down()
    stores = sum(map(_measure_database, home.engine.glob("data/*.db")))
    wal = sum(file.stat().st_size for file in home.engine.glob("data/cs.wal/*"))
    return Cost(_measure_database(home.log) / height, sync_s, stores / height, wal / height)


def _seal_heartbeats(replica: Replica, count: int) -> Iterator[Block]:
    sealer = Sealer(replica.chain_id, replica.validators_at(1), [SEALER_SEED])
    heartbeat_ns, dice = replica.view().params.ledger.heartbeat * NS_PER_MS, Random(0)
    parent = None
    for _ in range(count):
        time_ns = replica.head.time_ns + heartbeat_ns + dice.randrange(JITTER_NS)
        block = sealer.seal(parent, replica.head.state_hash, time_ns, ())
        parent = block.certificate
        yield block


def _time_newcomer(peer: Client, home: Home) -> float:
    height, log = peer.call(node_status).certified_height, home.path.with_name("newcomer")
    taken, _ = trio.run(catch_up, peer, home.read_genesis(), log, height)
    return taken.wall_s / height


def _measure_database(path: Path) -> int:
    """Compacted first, as all but the last few megabytes of a year's database are."""
    with closing(plyvel.DB(str(path))) as database:
        database.compact_range(start=b"\0", stop=b"\xff" * 64)
    tables = (file for file in path.iterdir() if file.suffix in (".ldb", ".sst", ".log"))
    return sum(file.stat().st_size for file in tables)
