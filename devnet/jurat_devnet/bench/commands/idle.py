"""What a network costs while nobody uses it, and whether it still keeps time and answers."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated

import typer

from jurat_devnet.bench.empty_logs import Cost, measure_cometbft, measure_solo
from jurat_devnet.bench.figures import report, scratch_directory
from jurat_devnet.bench.vigil import keep_vigil
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json
from jurat_node.log.engines.cometbft.wal import MAX_WAL_BYTES
from jurat_protocol.governance.validators import Engine
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import DAY, SECOND

YEAR_S = 365 * DAY // SECOND
SOLO_BLOCKS_FACTOR = 10

app = typer.Typer()


@command(app, "idle", uses_home=False)
def idle(
    cli: Session,
    minutes: Annotated[float, typer.Option(min=0.1, max=1_440, help="Of idling.")] = 10,
    heartbeat: Annotated[int, typer.Option(min=1, max=60, help="In seconds.")] = 30,
    records: Annotated[int, typer.Option(min=1, max=100, help="Sent afterwards.")] = 9,
    blocks: Annotated[
        int, typer.Option(min=10, max=100_000, help="Weighed on CometBFT; ten times that on solo.")
    ] = 2_000,
) -> None:
    """Leave a network of each engine idle, then weigh empty blocks and project them to a year."""
    params = with_values(get_preset("small"), {"ledger.heartbeat": heartbeat * SECOND})
    watch = partial(keep_vigil, params=params, seconds=60 * minutes, records=records)
    with scratch_directory() as directory:
        with ThreadPoolExecutor() as threads:
            solo, cometbft = threads.map(lambda each: watch(directory / each, each), Engine)
        sealed = measure_solo(directory / "sealed", params, SOLO_BLOCKS_FACTOR * blocks)
        voted = measure_cometbft(directory / "voted", params, blocks)
    report(
        cli,
        {"solo": solo | _project(sealed, solo), "cometbft": cometbft | _project(voted, cometbft)},
    )


def _project(cost: Cost, vigil: Json) -> Json:
    blocks = round(YEAR_S / vigil["heartbeat_s"])
    kept_bytes = blocks * (cost.log_bytes + cost.cometbft_bytes)
    return {
        "block_bytes": {
            "log": round(cost.log_bytes),
            "cometbft": round(cost.cometbft_bytes),
            "wal": round(cost.wal_bytes),
        },
        "synced_blocks_per_second": round(1 / cost.sync_s),
        "year": {
            "blocks": blocks,
            "gigabytes": round((kept_bytes + min(blocks * cost.wal_bytes, MAX_WAL_BYTES)) / 1e9, 2),
            "sync_minutes": round(blocks * cost.sync_s / 60, 1),
        },
    }
