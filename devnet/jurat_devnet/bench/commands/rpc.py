"""How soon a node answers readers while it writes, and how soon the command line starts."""

import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from random import Random
from typing import Annotated

import typer

from jurat_devnet.bench.figures import Stopwatch, percentile_ms, report, scratch_directory
from jurat_devnet.bench.load import offer
from jurat_devnet.bench.town import PEOPLE, Town, open_town
from jurat_devnet.world import address_of
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json
from jurat_protocol.values import show_address

BATCHES_PER_SECOND = 20
MEAN_PAUSE_S = 0.01
PAGE_POSTS = 20
HELP_RUNS = 7

app = typer.Typer()


@command(app, "rpc", uses_home=False)
def rpc(
    cli: Session,
    rate: Annotated[int, typer.Option(min=20, max=5_000, help="Posts a second.")] = 100,
    seconds: Annotated[int, typer.Option(min=1, max=120)] = 15,
) -> None:
    """Time reads while a node takes a steady stream of posts, and time `jurat --help`."""
    with scratch_directory() as directory, open_town(directory) as town:
        batches = town.batch_posts(rate * seconds, rate // BATCHES_PER_SECOND)
        with ThreadPoolExecutor(1) as thread:
            writing = thread.submit(offer, batches, rate)
            reads_s = _time_reads(town, until=writing.done)
    figures = {
        "posts": writing.result().taken,
        "posts_per_second": writing.result().per_second,
        "reads": len(reads_s),
        "median_ms": percentile_ms(reads_s, 50),
        "p99_ms": percentile_ms(reads_s, 99),
        "help_ms": percentile_ms(_time_help(), 50),
    }
    report(cli, figures)


def _time_reads(town: Town, until: Callable[[], bool]) -> list[float]:
    """The pauses are random, so that the reader cannot fall in step with the blocks."""
    person = show_address(address_of(PEOPLE[0]))
    reads: list[tuple[str, Json]] = [
        ("node_status", {}),
        ("account_get", {"account": person}),
        ("post_list", {"community": town.community.hex(), "limit": PAGE_POSTS}),
    ]
    client, random, reading = town.devnet.get_client(), Random(0), Stopwatch()
    for method, params in cycle(reads):
        with reading:
            client.request(method, params)
        if until():
            break
        time.sleep(random.expovariate(1 / MEAN_PAUSE_S))
    return reading.laps_s


def _time_help() -> list[float]:
    starting = Stopwatch()
    for _ in range(HELP_RUNS):
        with starting:
            subprocess.run(
                [sys.executable, "-m", "jurat_node", "--help"], check=True, capture_output=True
            )
    return starting.laps_s
