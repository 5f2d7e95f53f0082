"""Dropping the oldest blocks with their receipts and events. The state is never touched."""

from collections.abc import Iterator

from jurat_protocol.chain.merkle import EMPTY_ROOT
from jurat_protocol.governance.validators import ERAS
from jurat_protocol.records import derive_unsigned_id
from jurat_protocol.signatures import SIGNATURE_BYTES
from jurat_protocol.state import ordinal
from jurat_protocol.transition import view
from jurat_protocol.values import Count, Timestamp, multihash
from jurat_storage.archive import archive_erasures
from jurat_storage.database import (
    ARCHIVED,
    BASE_HEIGHT,
    CERTIFICATES,
    EVENTS,
    HEADS,
    RECEIPTS,
    RECORDS,
    Database,
    Write,
)
from jurat_storage.store import Store

BATCH_WRITES = 2_000


def prune_some(store: Store, before: Timestamp, max_height: Count) -> bool:
    """Drop one batch of the blocks older than `before`, and say whether there were any."""
    eras = ERAS.under(view(store.rows, store.tip.head), b"")
    handovers = {era.first_height - 1 for _, era in eras}
    writes: list[Write] = []
    base, last = store.base_height, min(max_height, store.certified_height)
    while base < last and len(writes) < BATCH_WRITES and store.head_at(base + 1).time < before:
        if base not in handovers:  # After a move, CometBFT's genesis follows from such a head.
            writes.append((CERTIFICATES + ordinal(base), None))
            writes += _head_erasures(store, base)
        base += 1
        writes += _content_erasures(store, base)
    if base == store.base_height:
        return False
    store.database.write([*writes, (BASE_HEIGHT, ordinal(base))])
    store.base_height = base
    return True


def reclaim_disk(database: Database, base_height: Count) -> None:
    """Slow, and safe in another thread. LevelDB gets to the scattered keys by itself."""
    for space in (CERTIFICATES, HEADS, RECORDS, EVENTS, ARCHIVED):
        database.compact(space, space + ordinal(base_height))


def _head_erasures(store: Store, height: Count) -> Iterator[Write]:
    """Rows date things by height, so the head of a block in which anything happened stays."""
    if height and store.head_at(height).events_root == EMPTY_ROOT:
        yield HEADS + ordinal(height), None


def _content_erasures(store: Store, height: Count) -> Iterator[Write]:
    yield RECORDS + ordinal(height), None
    if height == 1:
        yield from store.history.erasures_at(0)
    yield from store.history.erasures_at(height)
    yield from archive_erasures(store.database, height)
    for raw in store.records_at(height):
        for record_id in (multihash(raw[:-SIGNATURE_BYTES]), derive_unsigned_id(raw)):
            if (logged := store.receipt_of(record_id)) and logged.height == height:
                yield RECEIPTS + record_id, None
