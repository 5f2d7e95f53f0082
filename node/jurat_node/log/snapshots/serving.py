"""Any node gives any other its state as of a recent block, which stays put as the log moves on."""

from typing import NamedTuple

import msgspec
import trio

from jurat_node.log.replica import Replica
from jurat_node.network.host import Network
from jurat_protocol.transition import Head
from jurat_protocol.values import Count, Row, encode
from jurat_storage.database import Frozen
from jurat_storage.runs import pack_run
from jurat_storage.snapshot import Manifest, measure, read_chunks

OFFER_PROTOCOL = "snapshot-offer/1"
CHUNK_PROTOCOL = "snapshot-chunk/1"

OFFERED_S = 15 * 60
KEPT_S = 3 * 60 * 60
"""No peer can shorten or lengthen this, and with `OFFERED_S` it bounds how many are held."""
OFFER_WAIT_S = 5
SWEEP_EVERY_S = 60


class ChunkRequest(Row, frozen=True):
    height: Count
    after: bytes


class _Held(NamedTuple):
    manifest: Manifest
    frozen: Frozen
    taken_s: float


class SnapshotServer:
    """Both protocols answer nil if there is no such snapshot."""

    def __init__(self, network: Network, replica: Replica) -> None:
        self._replica = replica
        self._held: dict[Count, _Held] = {}
        self._taking_height: Count | None = None
        self._wanted, self._taken = trio.Event(), trio.Event()
        network.serve(OFFER_PROTOCOL, self._answer_offer)
        network.serve(CHUNK_PROTOCOL, self._answer_chunk)

    @property
    def oldest_height(self) -> Count:
        """Those who fetch a snapshot will want the blocks after it."""
        return min(self._held, default=self._taking_height or self._replica.certified_height)

    async def run(self) -> None:
        while True:
            with trio.move_on_after(SWEEP_EVERY_S):
                await self._wanted.wait()
            for height, held in list(self._held.items()):
                if trio.current_time() > held.taken_s + KEPT_S:
                    self._held.pop(height).frozen.close()
            if self._wanted.is_set():
                await self._take()
                self._taken.set()
                self._wanted, self._taken = trio.Event(), trio.Event()

    async def _take(self) -> None:
        replica = self._replica
        while not replica.head.height:
            await replica.wait_for_change()
        head, frozen, size_bytes = self._pick_head(), replica.store.database.freeze(), 0
        self._taking_height = head.height
        while replica.certified_height <= head.height:
            await replica.wait_for_change()
        certificates = [replica.certificate_at(head.height + step) for step in (0, 1)]
        for chunk in read_chunks(frozen, b""):
            size_bytes += measure(chunk)
            await trio.lowlevel.checkpoint()
        handovers = replica.handovers_before(head.height + 1)
        manifest = Manifest(head, certificates[0], certificates[1], handovers, size_bytes)
        self._held[head.height] = _Held(manifest, frozen, trio.current_time())
        self._taking_height = None

    def _pick_head(self) -> Head:
        """If the last block changed no row, it proves the state, and no next one is waited for."""
        replica, head = self._replica, self._replica.head
        if head.height - 1 <= replica.store.base_height:
            return head
        parent = replica.head_at(head.height - 1)
        return parent if parent.rows_hash == head.rows_hash else head

    async def _answer_offer(self, _peer: str, _request: bytes) -> bytes:
        newest = self._get_newest()
        if newest is None or trio.current_time() > newest.taken_s + OFFERED_S:
            self._wanted.set()
            with trio.move_on_after(OFFER_WAIT_S):
                await self._taken.wait()
            newest = self._get_newest()
        return encode(None if newest is None else newest.manifest)

    async def _answer_chunk(self, _peer: str, request: bytes) -> bytes:
        wanted = msgspec.msgpack.decode(request, type=ChunkRequest)
        if (held := self._held.get(wanted.height)) is None:
            return encode(None)
        return pack_run(next(read_chunks(held.frozen, wanted.after), []))

    def _get_newest(self) -> _Held | None:
        return self._held[max(self._held)] if self._held else None
