"""What it costs a new node to fetch the log from a peer, beside replaying it from memory."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

import trio
import typer

from jurat_devnet.bench.figures import report, scratch_directory
from jurat_devnet.bench.newcomer import Instant, catch_up, running_peer
from jurat_devnet.bench.workload import Workload
from jurat_node.cli.session import Session, command
from jurat_node.home import Home
from jurat_node.log.checking.checker import Checker
from jurat_node.log.replica import Replica
from jurat_node.system.collector import calm_collector
from jurat_protocol.chain.block import Block
from jurat_protocol.genesis import Genesis
from jurat_protocol.transition import Head
from jurat_storage.store import Store

app = typer.Typer()


@command(app, "sync", uses_home=False)
def sync(
    cli: Session,
    records: Annotated[int, typer.Option(min=1, max=1_000_000, help="Mixed ones.")] = 30_000,
    accounts: Annotated[int, typer.Option(min=100, max=100_000)] = 2_000,
    empty_blocks: Annotated[int, typer.Option(min=1, max=1_000_000)] = 20_000,
) -> None:
    """Sync a mixed log from a peer against replaying it, and then a log of empty blocks."""
    calm_collector()  # As a daemon does.
    with scratch_directory() as directory:
        busy, idle = Home(directory / "busy" / "peer"), Home(directory / "idle" / "peer")
        with closing(Workload(busy.log, accounts)) as mixed:
            mixed.add_records(records)
            replaying = _replay(directory / "replayed", mixed.genesis, mixed.read_blocks())
        with closing(Workload(idle.log, accounts=100)) as empty:
            empty.add_empty_blocks(empty_blocks)
        (syncing, head), (idling, idle_head) = _sync(busy, mixed), _sync(idle, empty)
    count = mixed.kinds.total()
    figures = {
        "records": count,
        "records_per_second": round(count / syncing.wall_s),
        "replayed_per_second": round(count / replaying.wall_s),
        "ratio": round(replaying.wall_s / syncing.wall_s, 2),
        "cpu_ratio": round(replaying.cpu_s / syncing.cpu_s, 2),
        "empty_blocks_per_second": round(empty_blocks / idling.wall_s),
        "empty_blocks_per_cpu_second": round(empty_blocks / idling.cpu_s),
        "agrees": (head, idle_head) == (mixed.store.tip.head, empty.store.tip.head),
    }
    report(cli, figures)


def _replay(log: Path, genesis: Genesis, blocks: Sequence[Block]) -> Instant:
    with closing(Store(log, genesis)) as store, closing(Checker()) as checker:
        replica = Replica(store, genesis, log.with_name("conflict"), checker)
        started = Instant.now()
        replica.follow_all(blocks)
        return Instant.now().since(started)


def _sync(home: Home, workload: Workload) -> tuple[Instant, Head]:
    with running_peer(home, workload.genesis, seals=False) as peer:
        return trio.run(
            catch_up, peer, workload.genesis, home.path.with_name("synced"), workload.height
        )
