"""What a node does under ten times the load that it can carry."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated

import typer

from jurat_devnet.bench.figures import PeakMemory, report, scratch_directory
from jurat_devnet.bench.load import offer
from jurat_devnet.bench.town import CLIENTS, open_town
from jurat_devnet.devnet import Devnet
from jurat_devnet.waiting import wait_for
from jurat_node.cli.session import Session, command
from jurat_node.log.pool import Busy
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import Phase
from jurat_protocol.values import CREDIT, Id

app = typer.Typer()


@command(app, "overload", uses_home=False)
def overload(
    cli: Session,
    times: Annotated[int, typer.Option(min=1, max=20, help="The node's capacity.")] = 10,
    seconds: Annotated[int, typer.Option(min=1, max=30)] = 12,
    sample: Annotated[int, typer.Option(min=1, max=50_000, help="Posts that gauge it.")] = 4_000,
) -> None:
    """Flood a node with posts, while a jury has to cast and reveal its ballots."""
    with scratch_directory() as directory, open_town(directory) as town:
        panel = _seat_jury(town.devnet)
        capacity = offer(town.batch_posts(sample), clients=CLIENTS).per_second
        flood = town.batch_posts(times * capacity * seconds)
        with PeakMemory(town.devnet.get_home("node1")) as memory, ThreadPoolExecutor() as threads:
            flooding = threads.submit(offer, flood, times * capacity)
            time.sleep(seconds / 10)
            started_s = time.monotonic()
            votes = _hear(town.devnet, panel)
            verdict_s, is_flooded = time.monotonic() - started_s, not flooding.done()
            load = flooding.result()
    figures = {
        "capacity_per_second": capacity,
        "sent": load.sent,
        "answered_per_second": round(load.sent / load.seconds),
        "taken": load.taken,
        "taken_per_second": load.per_second,
        "busy": load.refusals[Busy.code],
        "peak_memory_mb": memory.megabytes,
        "ballots_revealed": votes,
        "verdict_seconds": round(verdict_s, 1),
        "verdict_during_flood": is_flooded,
    }
    report(cli, figures)


def _seat_jury(devnet: Devnet) -> Id:
    claim = devnet.send("bob", PublishClaim("The bridge opened in 1932.", 10 * CREDIT)).id
    devnet.send("carol", FileChallenge(claim, "It opened in 1936."))
    client = devnet.get_client()
    case = client.call(claim_get, claim).panels[-1].id
    wait_for("the draw", lambda: client.call(panel_get, case).phase is Phase.SEALING)
    return case


def _hear(devnet: Devnet, panel: Id) -> int:
    """The jurors vote at once, and the node reveals. Returns how many ballots were counted."""
    client = devnet.get_client()
    jurors = [seat.juror.address for seat in client.call(panel_get, panel).seats]
    with ThreadPoolExecutor(len(jurors)) as threads:
        list(
            threads.map(
                partial(client.call, ballot_cast, panel, REFUTE, "See the archive."), jurors
            )
        )
    wait_for("the verdict", lambda: client.call(panel_get, panel).phase is Phase.CLOSED)
    return sum(seat.choice == REFUTE for seat in client.call(panel_get, panel).seats)
