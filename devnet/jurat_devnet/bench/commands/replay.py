"""How close following a log comes to the one cost that no node can avoid."""

from collections.abc import Sequence
from contextlib import closing
from itertools import cycle, islice
from pathlib import Path
from typing import Annotated

import psutil
import typer
from coincurve import PrivateKey, PublicKey

from jurat_devnet.bench.figures import Stopwatch, report, scratch_directory
from jurat_devnet.bench.workload import Workload
from jurat_node.cli.session import Session, command
from jurat_node.log.checking.checker import Checker
from jurat_node.log.replica import Replica
from jurat_node.system.collector import calm_collector
from jurat_protocol.chain.block import Block
from jurat_protocol.genesis import Genesis
from jurat_protocol.transition import Head
from jurat_protocol.values import digest
from jurat_storage.store import Store

TURN_BLOCKS = 16

app = typer.Typer()


@command(app, "replay", uses_home=False)
def replay(
    cli: Session,
    records: Annotated[int, typer.Option(min=1, max=1_000_000, help="Mixed ones.")] = 30_000,
    accounts: Annotated[int, typer.Option(min=100, max=100_000)] = 2_000,
) -> None:
    """Verify, apply and store a mixed log from genesis, against bare signature recovery."""
    with scratch_directory() as directory:
        with closing(Workload(directory / "source", accounts)) as workload:
            workload.add_records(records)
            blocks = workload.read_blocks()
        head, following, recovering = _follow(directory, workload.genesis, blocks)
    count = workload.kinds.total()
    figures = {
        "records": count,
        "blocks": len(blocks),
        "records_per_second": round(count / following.total_s),
        "recoveries_per_second": round(count / recovering.total_s),
        "ratio": round(recovering.total_s / following.total_s, 3),
        "cpu_ratio": round(recovering.cpu_s / following.cpu_s, 3),
        "agrees": head == workload.store.tip.head,
        "kinds": dict(workload.kinds.most_common()),
    }
    report(cli, figures)


def _follow(
    directory: Path, genesis: Genesis, blocks: Sequence[Block]
) -> tuple[Head, Stopwatch, Stopwatch]:
    """The two take turns, so that both meet the machine in the same mood.

    Each turn ends with the checker idle, so it does no work in the other's time.
    """
    following, recovering = Stopwatch(), Stopwatch()
    key, hashes = PrivateKey(), [digest("bench", n) for n in range(1_000)]
    signed = [(key.sign_recoverable(each, hasher=None), each) for each in hashes]
    with closing(Store(directory / "copy", genesis)) as store, closing(Checker()) as checker:
        replica = Replica(store, genesis, directory / "conflict", checker)
        calm_collector()  # As a daemon does.
        for start in range(0, len(blocks), TURN_BLOCKS):
            turn = blocks[start : start + TURN_BLOCKS]
            with following:
                replica.follow_all(turn)
            as_many = list(islice(cycle(signed), sum(len(block.records) for block in turn)))
            with recovering:
                for signature, message in as_many:
                    PublicKey.from_signature_and_message(signature, message, hasher=None)
        if checker.process:
            following.cpu_s += sum(psutil.Process(checker.process.pid).cpu_times()[:2])
        return replica.head, following, recovering
