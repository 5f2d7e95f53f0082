"""Opening the node's evidence, with the tasks that save, fetch and pin it."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import trio

from jurat_node.evidence.kubo import Kubo
from jurat_node.evidence.shelf import Shelf, on_disk
from jurat_node.evidence.store import Evidence
from jurat_node.network.host import Network
from jurat_node.network.tasks import background_tasks
from jurat_storage.evidence import EvidenceDatabase


@dataclass(frozen=True)
class EvidenceSettings:
    directory: Path
    quota_bytes: int
    ipfs_api: str | None = None  # The multiaddr of Kubo's API.
    denied: frozenset[str] = frozenset()
    min_free_bytes: int = 0


@asynccontextmanager
async def open_evidence(settings: EvidenceSettings, network: Network) -> AsyncIterator[Evidence]:
    """Ends with `StoreUnavailable` once a write has failed."""
    kubo = Kubo(settings.ipfs_api) if settings.ipfs_api else None
    async with _open_shelf(settings) as shelf, background_tasks() as nursery:
        evidence = Evidence(shelf, network.bitswap, kubo)
        try:
            await evidence.deny(settings.denied)
            await evidence.start(nursery)
            yield evidence
        finally:
            network.bitswap.source = None


@asynccontextmanager
async def _open_shelf(settings: EvidenceSettings) -> AsyncIterator[Shelf]:
    database = await on_disk(partial(EvidenceDatabase, settings.directory))
    try:
        shelf = await on_disk(
            partial(Shelf, database, settings.quota_bytes, settings.min_free_bytes)
        )
        try:
            yield shelf
        finally:
            with trio.CancelScope(shield=True):
                await shelf.save()
    finally:
        database.close()
