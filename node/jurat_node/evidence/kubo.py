"""Kubo's HTTP API, through ipfshttpclient. It blocks, so each call runs in a thread."""

import warnings
from collections.abc import Callable, Iterator
from typing import TypeVar

import trio

from jurat_node.evidence.errors import EvidenceError, StoreUnavailable
from jurat_node.evidence.unixfs import CHUNK_BYTES
from jurat_node.evidence.wire import varint
from jurat_node.formats.cids import format_cid, is_block_of
from jurat_node.system.threads import run_abandonable

CALL_SECONDS = 10
IMPORT_SECONDS = 300
SEARCH_SECONDS = 5
MAX_CALLS_AT_ONCE = 16
MAX_SEARCHES_AT_ONCE = 16

Result = TypeVar("Result")


class KuboRefused(StoreUnavailable):
    """Kubo is up, and answered with an error."""


class Kubo:
    def __init__(self, api: str) -> None:
        import ipfshttpclient  # Slow to import, and most nodes have no Kubo.

        self._api = api
        self._refusal = ipfshttpclient.exceptions.ErrorResponse
        # The client passes urllib3 an outdated argument, which no operator can do anything about.
        warnings.filterwarnings("ignore", "The 'strict' parameter", FutureWarning)
        try:
            # `connect()` would refuse every current Kubo for its version.
            self._client = ipfshttpclient.Client(api, chunk_size=CHUNK_BYTES, timeout=CALL_SECONDS)
        except ipfshttpclient.exceptions.Error as error:
            raise EvidenceError(
                f"{api!r} is not a Kubo API address, like /ip4/127.0.0.1/tcp/5001"
            ) from error
        # Evidence goes to the configured address, and through no proxy of the environment.
        self._client._client._session_props["trust_env"] = False
        self._calls = trio.CapacityLimiter(MAX_CALLS_AT_ONCE)
        self._searches = trio.Semaphore(MAX_SEARCHES_AT_ONCE)

    async def check(self) -> None:
        await self._call(self._client.version)

    async def read_block(self, cid: bytes) -> bytes | None:
        """A block from Kubo's own disk, or None if it is not there."""
        try:
            block = await self._call(lambda: self._client.block.get(format_cid(cid), offline=True))
        except KuboRefused as error:
            if "not found" in str(error):
                return None
            raise
        return bytes(block)

    async def search_block(self, cid: bytes) -> bytes | None:
        """A block from wherever Kubo can find it in a few seconds."""

        def search() -> bytes:
            patience = {"timeout": f"{SEARCH_SECONDS}s"}
            return bytes(self._client.block.get(format_cid(cid), opts=patience))

        try:
            async with self._searches:  # Searches are slow, and must not hold up reads.
                block = await self._call(search, trio.CapacityLimiter(1))
        except StoreUnavailable:
            return None
        return block if is_block_of(cid, block) else None

    async def is_pinned(self, root: bytes) -> bool:
        try:
            await self._call(lambda: self._client.pin.ls(format_cid(root), type="recursive"))
        except KuboRefused as error:
            if "not pinned" in str(error):
                return False
            raise
        return True

    async def unpin(self, root: bytes) -> None:
        if await self.is_pinned(root):
            await self._call(lambda: self._client.pin.rm(format_cid(root)))

    async def add_and_pin(self, root: bytes, blocks: Iterator[tuple[bytes, bytes]]) -> None:
        """Import the blocks as they are. `add` would chunk anew, which can change the CID."""
        archive = _Archive(root, blocks)

        def pin() -> str:
            answer = self._client.dag.imprt(archive, timeout=IMPORT_SECONDS)
            return str(answer["Root"]["PinErrorMsg"])

        if failure := await self._call(pin):
            raise KuboRefused(f"Kubo at {self._api} cannot pin {format_cid(root)}: {failure}")

    async def _call(
        self, call: Callable[[], Result], limiter: trio.CapacityLimiter | None = None
    ) -> Result:
        try:
            return await run_abandonable(call, limiter or self._calls)
        except self._refusal as error:
            raise KuboRefused(f"Kubo at {self._api} refuses: {error}") from error
        except Exception as error:  # The client asserts on odd answers, and leaks urllib3's errors.
            cause = type(error).__name__
            raise StoreUnavailable(f"Kubo at {self._api} is down ({cause})") from error


class _Archive:
    """A CARv1 file that is made as it is read, one section for each `read`."""

    def __init__(self, root: bytes, blocks: Iterator[tuple[bytes, bytes]]) -> None:
        # The DAG-CBOR of {"roots": [root], "version": 1}.
        self._header = b"\xa2\x65roots\x81\xd8\x2a\x58\x25\x00" + root + b"\x67version\x01"
        self._blocks = blocks

    def read(self, _size: int) -> bytes:
        section, self._header = self._header or b"".join(next(self._blocks, ())), b""
        return varint(len(section)) + section if section else b""
