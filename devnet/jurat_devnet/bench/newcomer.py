"""A daemon that holds a workload's log, and a new node in this process that catches up with it."""

import os
import sys
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import trio

from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import wait_for
from jurat_devnet.world import SEALER_SEED
from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.log.checking.checker import Checker
from jurat_node.log.exchange.blocks import BlockExchange
from jurat_node.log.replica import Replica
from jurat_node.network.host import Network, NetworkSettings, open_network
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.files import write_private
from jurat_protocol.genesis import Genesis, compute_network_id, get_chain_id
from jurat_protocol.transition import Head
from jurat_storage.store import Store

POLL_S = 0.01
CONNECT_S = 60
CATCH_UP_S = 3_600


class Instant(NamedTuple):
    wall_s: float
    cpu_s: float

    @classmethod
    def now(cls) -> "Instant":
        return cls(time.perf_counter(), time.process_time())

    def since(self, earlier: "Instant") -> "Instant":
        return Instant(self.wall_s - earlier.wall_s, self.cpu_s - earlier.cpu_s)


@contextmanager
def running_peer(home: Home, genesis: Genesis, seals: bool) -> Iterator[Client]:
    if seals:
        write_private(home.path / "validator_key", SEALER_SEED.hex().encode())
    home.initialise(genesis, Config())
    service = Service(home.path.parent, "peer")
    service.start([sys.executable, "-m", "jurat_node", "run", "--home", str(home.path)])

    def has_started() -> bool:
        service.check_runs()
        return home.find_daemon() is not None

    try:
        wait_for("the peer", has_started)
        with Client.for_home(home) as client:
            yield client
    finally:
        stop_services([service])


@asynccontextmanager
async def connected_to(peer: Client, genesis: Genesis) -> AsyncIterator[Network]:
    settings = NetworkSettings(Config().network.listen, tuple(peer.call(node_status).addresses))
    name = get_chain_id(compute_network_id(genesis))
    async with open_network(settings, os.urandom(32), name) as network:
        with trio.fail_after(CONNECT_S):
            while not network.peers():  # noqa: ASYNC110
                await trio.sleep(POLL_S)
        yield network


@asynccontextmanager
async def following(network: Network, genesis: Genesis, log: Path) -> AsyncIterator[Replica]:
    with closing(Store(log, genesis)) as store, closing(Checker()) as checker:
        replica = Replica(store, genesis, log.with_name("conflict"), checker)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(BlockExchange(network, replica, runs_engine=False).run)
            yield replica
            nursery.cancel_scope.cancel()


async def catch_up(peer: Client, genesis: Genesis, log: Path, height: int) -> tuple[Instant, Head]:
    """How long a new node takes to reach a height, and where it then stands."""
    async with connected_to(peer, genesis) as network, following(network, genesis, log) as replica:
        started = Instant.now()
        await reach(replica, height)
        return Instant.now().since(started), replica.head


async def reach(replica: Replica, height: int) -> None:
    with trio.fail_after(CATCH_UP_S):
        while replica.head.height < height:
            await replica.wait_for_change()
