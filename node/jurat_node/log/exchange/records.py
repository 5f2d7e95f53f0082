"""Gossip of records, in batches: a message costs the same whatever its size."""

import time
from typing import TYPE_CHECKING, Annotated

import msgspec
import trio

from jurat_node.log.pool import STALE_AFTER_S, Pending, Pool
from jurat_protocol.errors import Refusal
from jurat_protocol.records import MalformedRecord, RecordTooLarge, WrongNetwork
from jurat_protocol.signatures import BadSignature
from jurat_protocol.values import Id, encode

if TYPE_CHECKING:
    from jurat_node.network.host import Network

TOPIC = "records/1"
MAX_BATCH_RECORDS = 500
MAX_BATCH_BYTES = 384 * 1024
BATCH_INTERVAL_S = 0.05
BUSY_INTERVAL_S = 0.2
"""While records stream in, fewer and larger messages leave the peers more time to check them."""
BUSY_RECORDS = 20

_NEVER_HONEST = (MalformedRecord, RecordTooLarge, WrongNetwork, BadSignature)
_decode_batch = msgspec.msgpack.Decoder(
    Annotated[list[bytes], msgspec.Meta(min_length=1, max_length=MAX_BATCH_RECORDS)]
).decode


class RecordRelay:
    def __init__(self, network: "Network", pool: Pool) -> None:
        self._network = network
        self._pool = pool
        self._outbox: dict[Id, Pending] = {}  # No larger than the pool.
        self._queued = trio.Event()

    def submit(self, raw: bytes) -> Pending:
        """Take a record from this node's own user, and send it on. Raises its refusal."""
        pending = self._pool.admit(raw, is_local=True)
        self._queue([pending])
        return pending

    async def run(self) -> None:
        await self._network.subscribe(TOPIC, self._judge)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._send_batches)
            nursery.start_soon(self._repeat_stale)

    def _judge(self, peer: str, message: bytes) -> bool:
        """A batch is relayed only if all of it is good. If not, what was news goes out anew.

        Sending on the rest too would echo: while blocks land, each peer would split it again.
        """
        admitted, arrived_s = [], time.monotonic()
        try:
            batch = _decode_batch(message)
            self._pool.expect(batch)
            for raw in batch:
                try:
                    admitted.append(self._pool.admit(raw, is_local=False))
                except _NEVER_HONEST:
                    raise
                except Refusal:
                    continue  # The peer may be a block ahead of us, or behind.
        except (msgspec.DecodeError, *_NEVER_HONEST) as error:
            self._network.ban(peer, f"it sent a bad record: {error}")
        else:
            if len(admitted) == len(batch):
                return True
        self._queue([each for each in admitted if each.since_s >= arrived_s])
        return False

    def _queue(self, waiting: list[Pending]) -> None:
        self._outbox.update((pending.record.id, pending) for pending in waiting)
        self._queued.set()

    async def _send_batches(self) -> None:
        while True:
            if not self._outbox:
                self._queued = trio.Event()
                await self._queued.wait()
            if batch := self._take_batch():
                await self._network.publish(TOPIC, encode(batch))
                await trio.sleep(BATCH_INTERVAL_S)
                is_full = sum(map(len, batch)) >= MAX_BATCH_BYTES
                if BUSY_RECORDS <= len(self._outbox) < MAX_BATCH_RECORDS and not is_full:
                    await trio.sleep(BUSY_INTERVAL_S - BATCH_INTERVAL_S)

    def _take_batch(self) -> list[bytes]:
        batch: list[bytes] = []
        size_bytes = 0
        for record_id in list(self._outbox):
            if len(batch) == MAX_BATCH_RECORDS or size_bytes >= MAX_BATCH_BYTES:
                break
            pending = self._outbox.pop(record_id)
            if not pending.settled.is_set():
                batch.append(pending.record.raw)
                size_bytes += len(pending.record.raw)
        return batch

    async def _repeat_stale(self) -> None:
        """Gossip is lossy, and a node may have been cut off when it first spoke."""
        while True:
            await trio.sleep(STALE_AFTER_S)
            self._queue([pending for pending in self._pool.recheck_stale() if pending.is_local])
