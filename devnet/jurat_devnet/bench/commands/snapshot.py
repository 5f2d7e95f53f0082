"""How much sooner a new node is current from a snapshot than by replay."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, NamedTuple

import trio
import typer

from jurat_devnet.bench.figures import report, scratch_directory
from jurat_devnet.bench.newcomer import Instant, connected_to, following, reach, running_peer
from jurat_devnet.bench.workload import Workload
from jurat_devnet.waiting import wait_for
from jurat_node.cli.session import Session, command
from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.home.config import HistoryConfig
from jurat_node.log.snapshots.fetching import SnapshotFetch
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.files import MB
from jurat_protocol.chain.block import MAX_BLOCK_RECORDS
from jurat_protocol.genesis import Genesis

app = typer.Typer()


class Start(NamedTuple):
    took: Instant
    snapshot_bytes: int
    agrees: bool


@command(app, "snapshot", uses_home=False)
def snapshot(
    cli: Session,
    accounts: Annotated[int, typer.Option(min=100, max=100_000)] = 100_000,
    records: Annotated[int, typer.Option(min=0, max=1_000_000, help="Beside joins.")] = 50_000,
) -> None:
    """Time a new node from meeting a running sealer until it is current, in both ways."""
    with scratch_directory() as directory:
        home = Home(directory / "peer")
        with closing(Workload(home.log, accounts)) as workload:
            workload.add_records(records)
        genesis, count = workload.genesis, workload.kinds.total()
        with running_peer(home, genesis, seals=True) as peer:
            # The workload's ids all expire as the sealer brings the log to the present.
            calm = workload.height + count // MAX_BLOCK_RECORDS + 2
            wait_for("the sealer", lambda: peer.call(node_status).height > calm)
            quick = trio.run(_start, peer, genesis, directory / "quick", True)
            slow = trio.run(_start, peer, genesis, directory / "slow", False)
    figures = {
        "accounts": accounts,
        "records": count,
        "snapshot_bytes": quick.snapshot_bytes,
        "snapshot_seconds": round(quick.took.wall_s, 2),
        "replay_seconds": round(slow.took.wall_s, 2),
        "speedup": round(slow.took.wall_s / quick.took.wall_s, 1),
        "cpu_speedup": round(slow.took.cpu_s / quick.took.cpu_s, 1),
        "agrees": quick.agrees and slow.agrees,
    }
    report(cli, figures)


async def _start(peer: Client, genesis: Genesis, log: Path, from_snapshot: bool) -> Start:
    async with connected_to(peer, genesis) as network:
        started, size_bytes = Instant.now(), 0
        if from_snapshot:
            max_bytes = HistoryConfig().max_snapshot_mb * MB
            fetch = SnapshotFetch(network, genesis, log, max_bytes, lambda _progress: None)
            size_bytes = (await fetch.run()).size_bytes
        async with following(network, genesis, log) as replica:
            await reach(replica, peer.call(node_status).certified_height)
            took, head = Instant.now().since(started), replica.head
    return Start(
        took, size_bytes, peer.call(node_status, head.height).state_hash == head.state_hash
    )
