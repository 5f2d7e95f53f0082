"""How fast one node takes posts, beside a Nostr relay."""

import time
from typing import Annotated

import typer

from jurat_devnet.bench.figures import Stopwatch, report, scratch_directory
from jurat_devnet.bench.load import batch_records, offer
from jurat_devnet.bench.town import BATCH_RECORDS, CLIENTS, PEOPLE, open_town
from jurat_node.cli.session import Session, command
from jurat_node.client import Client
from jurat_node.formats.forms import Json
from jurat_node.log.engines.solo import MIN_BLOCK_INTERVAL_S
from jurat_node.rpc.methods.beacon import beacon_get
from jurat_protocol.beacon.queue import MAX_DRAWS_PER_BLOCK

MAX_DRAWS_PER_SECOND = MAX_DRAWS_PER_BLOCK / MIN_BLOCK_INTERVAL_S
POLL_S = 0.02

app = typer.Typer()


@command(app, "ingest", uses_home=False)
def ingest(
    cli: Session,
    posts: Annotated[int, typer.Option(min=1, max=200_000)] = 8_000,
    peer: Annotated[bool, typer.Option(help="Install nostr-relay, and time it too.")] = True,
) -> None:
    """Send signed posts through one node's RPC, until all are final and have their reviewers."""
    with scratch_directory() as directory, open_town(directory) as town:
        records = town.signer.sign_posts(town.community, posts)
        batches = batch_records(town.urls, records, BATCH_RECORDS)
        with (stopwatch := Stopwatch()):
            load = offer(batches, clients=CLIENTS)
            _wait_for_draws(town.devnet.get_client())
        stored = town.stop_and_count(records)
    per_second = round(stored / stopwatch.total_s)
    figures = {
        "posts": posts,
        "stored": stored,
        "final_per_second": round(stored / load.seconds),
        "posts_per_second": per_second,
    }
    report(cli, figures | (_compare(posts, per_second) if peer else {}))


def _wait_for_draws(client: Client) -> None:
    """To count the draws costs the node time, so it is asked no more often than they can end."""
    while waiting := client.call(beacon_get).waiting_draws:
        time.sleep(max(waiting / MAX_DRAWS_PER_SECOND, POLL_S))


def _compare(posts: int, per_second: int) -> Json:
    from jurat_devnet.bench import nostr  # Imports trio-websocket, which only this needs.

    program, notes = nostr.install_relay(), nostr.sign_notes(posts, len(PEOPLE))
    figures = {}
    for mode in nostr.Mode:
        with scratch_directory() as directory:
            theirs = nostr.measure_relay(program, directory, mode, notes, CLIENTS)
        figures[mode.value] = {"notes_per_second": theirs, "ratio": round(per_second / theirs, 2)}
    return figures
