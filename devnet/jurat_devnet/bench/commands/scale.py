"""Whether a block, a draw and a page of a feed cost the same on a network ten times as large."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from itertools import count
from statistics import mean, median
from typing import Annotated

import typer

from jurat_devnet.bench.figures import (
    PeakMemory,
    Stopwatch,
    report,
    scratch_directory,
)
from jurat_devnet.bench.load import batch_records, offer
from jurat_devnet.bench.newcomer import running_peer
from jurat_devnet.bench.town import BATCH_RECORDS, CLIENTS, Signer
from jurat_devnet.bench.workload import BLOCK_RECORDS, Workload
from jurat_node.cli.session import Session, command
from jurat_node.client import Client
from jurat_node.formats.forms import Json
from jurat_node.home import Home
from jurat_node.system.collector import calm_collector
from jurat_protocol.feeds.posting import SubmitPost
from jurat_protocol.juries.model import get_panels
from jurat_protocol.juries.seats import draw_lineup
from jurat_protocol.values import digest

GROWTH = 10
BLOCKS = 20
DRAWS = 500
LATER_DRAWS = 2_000
"""The first draws bring members into the cache of rows, and these find most of them there."""
PAGES = 100
PAGE_POSTS = 20
MAX_POSTS = 10_000

app = typer.Typer()


@command(app, "scale", uses_home=False)
def scale(
    cli: Session,
    accounts: Annotated[int, typer.Option(min=1_000, max=1_000_000, help="The larger.")] = 100_000,
    records: Annotated[
        int | None,
        typer.Option(min=500, max=1_000_000, help="Its mixed ones. By default, half as many."),
    ] = None,
) -> None:
    """Compare a network with one that has a tenth of its accounts, claims and posts."""
    calm_collector()  # As a daemon does.
    mixed = records or accounts // 2
    with scratch_directory() as directory:
        homes = [Home(directory / name / "peer") for name in ("small", "large")]
        with ExitStack() as stack:
            pair = [
                stack.enter_context(_build(home, accounts // times, mixed // times))
                for home, times in zip(homes, (GROWTH, 1), strict=True)
            ]
            figures: Json = {
                "accounts": accounts,
                "records": pair[1].kinds.total(),
                "block": _time_blocks(pair, min(BLOCK_RECORDS, accounts // 20)),
            }
            draws = [_prepare_draw(each) for each in pair]
            figures["draw"] = _compare(draws, DRAWS)
            figures["later_draw"] = _compare(draws, LATER_DRAWS)
        figures |= _time_nodes(homes, pair, posts=min(accounts // 10, MAX_POSTS))
    report(cli, figures)


@contextmanager
def _build(home: Home, accounts: int, records: int) -> Iterator[Workload]:
    with closing(Workload(home.log, accounts)) as workload:
        workload.add_records(records, min(BLOCK_RECORDS, accounts // 20))
        yield workload


def _time_blocks(pair: list[Workload], records: int) -> Json:
    """Running and storing, without the signatures, which would dilute the difference."""
    for _ in range(BLOCKS):
        for workload in pair:
            workload.add_records(records)
    # Blocks differ in what they hold, so the mean is steadier than the median.
    return _describe([mean(each.stopwatch.laps_s[-BLOCKS:]) for each in pair])


def _prepare_draw(workload: Workload) -> Callable[[], object]:
    posting = workload.people[0], SubmitPost(workload.community, "Who will review this?")
    post = workload.add_block([posting]).receipts[0].id
    [panel], seeds = get_panels(workload.state, post), (digest("seed", n) for n in count())
    return lambda: draw_lineup(workload.state, panel, next(seeds))


def _prepare_page(client: Client, workload: Workload) -> Callable[[], Json]:
    params = {"community": workload.community.hex(), "limit": PAGE_POSTS}
    return lambda: client.request("feed_get", params)


def _time_nodes(homes: list[Home], pair: list[Workload], posts: int) -> Json:
    """Real nodes start on the two logs. The larger one then takes posts as fast as it can."""
    with ExitStack() as stack:
        small, large = (
            stack.enter_context(running_peer(home, workload.genesis, seals=True))
            for home, workload in zip(homes, pair, strict=True)
        )
        with PeakMemory(homes[1]) as memory:
            readers = list(map(_prepare_page, (small, large), pair))
            page = _compare(readers, PAGES)
            signer = Signer(pair[1].store.tip.head.network, pair[1].people)
            records = signer.sign_posts(pair[1].community, posts)
            load = offer(batch_records([large.url], records, BATCH_RECORDS), clients=CLIENTS)
        shown = [len(read()["items"]) for read in readers]
    return {
        "page": {**page, "posts": min(shown)},
        "posts_taken": load.taken,
        "peak_memory_mb": memory.megabytes,
    }


def _compare(works: Sequence[Callable[[], object]], times: int) -> Json:
    """The small and the large network take turns."""
    stopwatches = [Stopwatch() for _ in works]
    for _ in range(times):
        for work, stopwatch in zip(works, stopwatches, strict=True):
            with stopwatch:
                work()
    return _describe([median(each.laps_s) for each in stopwatches])


def _describe(seconds: list[float]) -> Json:
    small_ms, large_ms = (round(1000 * each, 3) for each in seconds)
    return {"small_ms": small_ms, "large_ms": large_ms, "growth": round(large_ms / small_ms, 2)}
