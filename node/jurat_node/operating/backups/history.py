"""Checking a restored log against its own hashes, with no replay, so a pruned one is checked too.

A backup's checksums show only that it is as it was written, which may have been from a bad disk.
"""

from itertools import islice

from jurat_node.log.replica import Replica
from jurat_node.system.errors import NodeError
from jurat_protocol.chain import merkle
from jurat_protocol.chain.verify import ForgedBlock, verify_block
from jurat_protocol.events import decode_event
from jurat_protocol.records import derive_unsigned_id
from jurat_protocol.signatures import SIGNATURE_BYTES
from jurat_protocol.values import multihash
from jurat_storage.database import SUBJECTS, Write
from jurat_storage.history import history_writes
from jurat_storage.index import BUILD_BATCH_WRITES
from jurat_storage.store import Store


def check_history(replica: Replica) -> None:
    store = replica.store
    for height in range(store.base_height + 1, replica.certified_height + 1):
        block = replica.block_at(height)
        try:
            verify_block(block, replica.chain_id, replica.validators_at(height))
        except ForgedBlock as error:
            raise NodeError(f"block {height} is damaged: {error}") from None
        header = block.certificate.header
        if (header.height, header.app_hash) != (height, store.head_at(height - 1).state_hash):
            raise NodeError(f"the head of block {height - 1} is damaged")
        if merkle.root(store.history.leaves_at(height)) != store.head_at(height).events_root:
            raise NodeError(f"the events of block {height} are damaged")
        # A repeated record has its first receipt, which a shortened log may have dropped.
        if not store.base_height and not all(_has_receipt(store, raw) for raw in block.records):
            raise NodeError(f"a receipt of block {height} is damaged")


def is_listing(key: bytes, value: bytes) -> bool:
    """No hash covers the lists of a subject's events. A gap's mark, beside them, is empty."""
    return key.startswith(SUBJECTS) and value != b""


def list_events_anew(store: Store) -> None:
    first = store.base_height + 1 if store.base_height else 0
    heights = range(first, store.tip.head.height + 1)
    writes = (write for height in heights for write in _list_events_at(store, height))
    while batch := list(islice(writes, BUILD_BATCH_WRITES)):
        store.database.write(batch)


def _list_events_at(store: Store, height: int) -> list[Write]:
    leaves = store.history.leaves_at(height)
    return history_writes(height, list(map(decode_event, leaves)), leaves)


def _has_receipt(store: Store, raw: bytes) -> bool:
    ids = multihash(raw[:-SIGNATURE_BYTES]), derive_unsigned_id(raw)
    return any((logged := store.receipt_of(each)) and logged.receipt.id == each for each in ids)
