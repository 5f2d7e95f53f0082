"""Getting a verified snapshot from whichever peer has one, across interruptions."""

import logging
import math
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import TypeVar

import msgspec
import trio

from jurat_node.log.snapshots.serving import CHUNK_PROTOCOL, OFFER_PROTOCOL, ChunkRequest
from jurat_node.network.host import Network, PeerError
from jurat_node.system.errors import NodeError
from jurat_protocol.genesis import Genesis
from jurat_protocol.values import encode
from jurat_storage.intake import Intake, Progress, discard, read_progress
from jurat_storage.runs import MalformedRun, unpack_run
from jurat_storage.snapshot import BadSnapshot, Manifest, measure, verify_manifest

PATIENCE_S = 120
"""With no new rows for so long, the fetch ends. What has arrived is kept."""
RESUME_PATIENCE_S = 20
"""How long the peer of a part-fetched snapshot may be away before another's replaces it."""
TRIAL_S = 30
"""A peer's speed is judged each time that we have waited so long for its chunks."""
MIN_BYTES_PER_S = 128 * 1024
RETRY_AFTER_S = 0.1
MAX_PEERS_ASKED = 8
MAX_DOWNLOADS = 3
"""All peers together can make us download this many snapshots of the largest size."""

T = TypeVar("T")

logger = logging.getLogger(__name__)
_decode_manifest = msgspec.msgpack.Decoder(Manifest).decode


class NoSnapshot(NodeError):
    """No peer gave a snapshot that verifies."""


class SnapshotFetch:
    def __init__(
        self,
        network: Network,
        genesis: Genesis,
        directory: Path,
        max_bytes: int,
        report: Callable[[Progress], None],
    ) -> None:
        self._network = network
        self._genesis = genesis
        self._directory = directory
        self._max_bytes = max_bytes
        self._allowance_bytes = MAX_DOWNLOADS * max_bytes
        self._report = report
        self._progress = read_progress(directory)
        self._advanced_s = trio.current_time()
        self._failures: dict[str, int] = {}
        self._slow: dict[str, float] = {}
        """The bytes a second of each peer that was found to trickle."""
        self._problem = "Check `network.peers`, and that the network is making blocks."

    async def run(self) -> Manifest:
        """On return the directory is a log."""
        while (idle_s := trio.current_time() - self._advanced_s) < PATIENCE_S:
            progress = self._progress
            if progress is None or idle_s > RESUME_PATIENCE_S:
                progress = await self._choose_offer(self._network.peers()) or progress
            if progress is not None and await self._try(progress):
                return progress.manifest
            await trio.sleep(RETRY_AFTER_S)
        raise NoSnapshot(f"No peer gave a snapshot within {PATIENCE_S} s. {self._problem}")

    async def _choose_offer(self, peers: list[str]) -> Progress | None:
        """The newest, among the peers that have failed us least."""
        offers: list[Progress] = []

        async def ask(peer: str) -> None:
            with suppress(PeerError):
                if manifest := await self._get_offer(peer):
                    offers.append(Progress(peer, manifest))

        async with trio.open_nursery() as nursery:
            for peer in sorted(peers, key=self._count_failures)[:MAX_PEERS_ASKED]:
                nursery.start_soon(ask, peer)
        offers.sort(key=lambda each: (self._count_failures(each.peer), -each.manifest.head.height))
        best, begun = next(iter(offers), None), self._progress
        return begun if begun and best == Progress(begun.peer, begun.manifest) else best

    async def _get_offer(self, peer: str) -> Manifest | None:
        try:
            manifest = await self._ask(peer, OFFER_PROTOCOL, None, _decode_manifest)
            if manifest is not None:
                verify_manifest(manifest, self._genesis)
        except BadSnapshot as error:
            self._refuse(peer, error)
            return None
        if manifest is not None and manifest.size_bytes > self._max_bytes:
            self._problem = f"One has {manifest.size_bytes:,} bytes: see history.max_snapshot_mb."
            return None
        return manifest

    async def _try(self, progress: Progress) -> bool:
        if not progress.is_complete and progress.peer not in self._network.peers():
            return False
        try:
            with closing(Intake(self._directory, progress)) as intake:
                self._progress = progress
                if await self._download(intake):
                    intake.finish()
                    return True
        except PeerError as error:
            self._problem = f"The peer {progress.peer} {error}."
        except BadSnapshot as error:
            self._refuse(progress.peer, error)
            self._progress = None
            discard(self._directory)
        self._failures[progress.peer] = self._count_failures(progress.peer) + 1
        return False

    async def _download(self, intake: Intake) -> bool:
        """False if the peer no longer has this snapshot, or another's has taken its place."""
        waited_s, received_bytes = 0.0, 0
        while not (progress := intake.progress).is_complete:
            self._report(progress)
            if waited_s >= TRIAL_S:
                if faster := await self._find_faster(progress, received_bytes / waited_s):
                    logger.warning("the snapshot of %s trickles: trying another", progress.peer)
                    self._progress, self._advanced_s = faster, trio.current_time()
                    return False
                waited_s, received_bytes = 0.0, 0
            asked_s = trio.current_time()
            request = ChunkRequest(progress.manifest.head.height, progress.last_key)
            rows = await self._ask(progress.peer, CHUNK_PROTOCOL, request, unpack_run)
            if rows is None:
                self._progress = None
                return False
            size_bytes = measure(rows)
            waited_s += trio.current_time() - asked_s
            received_bytes += size_bytes
            self._allowance_bytes -= size_bytes
            if self._allowance_bytes < 0:
                raise NoSnapshot(f"Peers sent many snapshots, and none was whole. {self._problem}")
            intake.add(rows)
            self._progress, self._advanced_s = intake.progress, trio.current_time()
        self._report(progress)
        return True

    async def _find_faster(self, progress: Progress, bytes_per_s: float) -> Progress | None:
        """Another offer, if the rest would take longer than all of it should.

        The slow link may be our own. So a peer that trickled too must have been twice as fast.
        """
        size_bytes = progress.manifest.size_bytes
        if (size_bytes - progress.received_bytes) / bytes_per_s <= size_bytes / MIN_BYTES_PER_S:
            return None
        self._slow[progress.peer] = bytes_per_s
        peers = self._network.peers()
        return await self._choose_offer(
            [peer for peer in peers if self._slow.get(peer, math.inf) > 2 * bytes_per_s]
        )

    async def _ask(
        self, peer: str, protocol: str, request: object, decode: Callable[[bytes], T]
    ) -> T | None:
        response = await self._network.request(peer, protocol, encode(request))
        try:
            return None if response == encode(None) else decode(response)
        except (msgspec.DecodeError, UnicodeDecodeError, MalformedRun) as error:
            raise BadSnapshot(f"It does not decode: {error}.") from None

    def _refuse(self, peer: str, error: BadSnapshot) -> None:
        self._problem = f"The snapshot of {peer} was refused. {error}"
        logger.warning("%s", self._problem)
        self._network.ban(peer, "its snapshot does not verify")

    def _count_failures(self, peer: str) -> int:
        return self._failures.get(peer, 0)
