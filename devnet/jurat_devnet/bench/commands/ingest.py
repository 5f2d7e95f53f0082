"""How fast one node takes posts, beside a Nostr relay."""

from typing import Annotated

import typer

from jurat_devnet.bench.figures import report, scratch_directory
from jurat_devnet.bench.load import batch_records, offer
from jurat_devnet.bench.town import BATCH_RECORDS, CLIENTS, PEOPLE, open_town
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json

app = typer.Typer()


@command(app, "ingest", uses_home=False)
def ingest(
    cli: Session,
    posts: Annotated[int, typer.Option(min=1, max=200_000)] = 8_000,
    peer: Annotated[bool, typer.Option(help="Install nostr-relay, and time it too.")] = True,
) -> None:
    """Send signed posts through one node's RPC, until they are final and on disk."""
    with scratch_directory() as directory, open_town(directory) as town:
        records = town.signer.sign_posts(town.community, posts)
        load = offer(batch_records(town.urls, records, BATCH_RECORDS), clients=CLIENTS)
        stored = town.stop_and_count(records)
    per_second = round(stored / load.seconds)
    figures = {"posts": posts, "stored": stored, "posts_per_second": per_second}
    report(cli, figures | (_compare(posts, per_second) if peer else {}))


def _compare(posts: int, per_second: int) -> Json:
    from jurat_devnet.bench import nostr  # Imports trio-websocket, which only this needs.

    program, notes = nostr.install_relay(), nostr.sign_notes(posts, len(PEOPLE))
    figures = {}
    for mode in nostr.Mode:
        with scratch_directory() as directory:
            theirs = nostr.measure_relay(program, directory, mode, notes, CLIENTS)
        figures[mode.value] = {"notes_per_second": theirs, "ratio": round(per_second / theirs, 2)}
    return figures
