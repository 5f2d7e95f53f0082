"""An epoch's refresh of a large web of trust, block by block, in a real LevelDB."""

import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from jurat_devnet.world import BLOCK_INTERVAL, address_of, make_genesis
from jurat_protocol.params import QUICK
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import ordinal
from jurat_protocol.transition import NS_PER_MS, Outcome, apply, view
from jurat_protocol.trust.graph import EXTENT, PAGE_VOTES, PAGES, Extent, enrol
from jurat_protocol.trust.refresh import get_all_scores, get_epoch, start_epochs
from jurat_protocol.trust.scoring import Votes
from jurat_storage.store import Store


class TimedRefresh(NamedTuple):
    scores: NDArray[np.int64]
    iterations: int
    block_seconds: list[float]
    """Running each block, hashing its changes and syncing them to disk."""
    block_cpu_seconds: list[float]


def time_refresh(
    directory: Path, votes: Votes, size: int, seeds: int, params: TrustParams
) -> TimedRefresh:
    """The accounts numbered below `seeds` are the seeds."""
    trust = replace(params, seeds=tuple(address_of(f"seed{n}") for n in range(seeds)))
    with closing(Store(directory, make_genesis([], params=replace(QUICK, trust=trust)))) as store:
        _plant(store, votes, size)
        seconds, cpu_seconds = [], []
        while not (epoch := get_epoch(view(store.rows, store.tip.head))).number:
            time_ns = store.tip.head.time_ns
            started, cpu_started = time.perf_counter(), time.thread_time()
            store.append(apply(store.rows, store.tip, time_ns + BLOCK_INTERVAL * NS_PER_MS, []), [])
            seconds.append(time.perf_counter() - started)
            cpu_seconds.append(time.thread_time() - cpu_started)
        return TimedRefresh(
            get_all_scores(view(store.rows, store.tip.head)), epoch.iterations, seconds, cpu_seconds
        )


def _plant(store: Store, votes: Votes, size: int) -> None:
    """Write the rows that a refresh reads, since signing a million records would take minutes."""
    state = view(store.rows, store.tip.head)
    for seed in state.params.trust.seeds:
        enrol(state, seed)
    for page, start in enumerate(range(0, len(votes), PAGE_VOTES)):
        PAGES.put(state, ordinal(page), votes[start : start + PAGE_VOTES].tobytes())
    EXTENT.put(state, b"", Extent(size, len(votes)))
    start_epochs(state)
    store.append(Outcome(store.tip, state.changes(), [], [], []), [])
