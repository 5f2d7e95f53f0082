"""What members have uploaded in the last day: their quotas, and the files that nobody cited."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import msgspec
import trio

from jurat_node.gateway.settings import GatewaySettings
from jurat_node.rpc.files import FileRefused
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_bytes, write_json
from jurat_node.views.public import PublicNode
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.values import Address, Cid
from jurat_storage.indexes.citations import POSTS_BY_FILE, STATEMENTS_BY_FILE
from jurat_storage.indexes.exhibits import OPEN_CASES_BY_FILE

DAY_S = 24 * 3600
SWEEP_INTERVAL_S = 600
GUESTS_PER_MEMBER = 10
"""An account below the gate costs nothing, so this many get the quota of one above it."""
DAILY_FILES = 100


class Upload(msgspec.Struct):
    account: bytes
    size_bytes: int
    time_s: float
    cid: str | None = None
    """None until it is stored, and for a file that the operator keeps anyway."""


class Uploads:
    def __init__(self, node: PublicNode, settings: GatewaySettings) -> None:
        self._node, self._daily_bytes = node, settings.upload_bytes_per_day
        self._file = settings.directory / "uploads.json"
        try:
            saved = read_bytes(self._file) if self._file.exists() else b"[]"
            self._recent = msgspec.json.decode(saved, type=list[Upload])
        except msgspec.DecodeError as error:
            raise NodeError(f"{self._file} is damaged, and can be deleted: {error}.") from None

    def check_quota(self, account: Address, size_bytes: int) -> None:
        is_guest = not passes_gate(self._node.replica.view(), account)
        quota = self._daily_bytes // (GUESTS_PER_MEMBER if is_guest else 1)
        own = [each.size_bytes for each in self._recent if each.account == account]
        if sum(own) + size_bytes > quota or len(own) >= DAILY_FILES or not quota:
            raise FileRefused(
                f"This gateway takes {quota:,} bytes in {DAILY_FILES} files a day from the "
                f"account, which has sent {sum(own):,} in {len(own)}."
            )

    @contextmanager
    def reserve(self, account: Address, size_bytes: int) -> Iterator[Upload]:
        """Counts at once, so that uploads side by side share one quota. A failure is free."""
        self.check_quota(account, size_bytes)
        self._recent.append(upload := Upload(account, size_bytes, time.time()))
        try:
            yield upload
        except BaseException:
            self._recent.remove(upload)
            raise
        write_json(self._file, self._recent)

    def list_kept(self) -> set[Cid]:
        """The node's uploads that are here to stay."""
        return set(self._node.evidence.list_uploads()) - {each.cid for each in self._recent}

    async def keep_sweeping(self) -> None:
        while True:
            await self.sweep(time.time() - DAY_S)
            await trio.sleep(SWEEP_INTERVAL_S)

    async def sweep(self, before_s: float) -> None:
        """Forget older uploads, and erase those that no record cites: this is no file host."""
        if old := [each for each in self._recent if each.time_s < before_s]:
            self._recent = [each for each in self._recent if each.time_s >= before_s]
            for cid in self.list_kept().intersection(each.cid for each in old):
                if not is_cited(self._node, cid):
                    await self._node.evidence.remove_upload(cid)
            write_json(self._file, self._recent)


def is_cited(node: PublicNode, cid: Cid) -> bool:
    indexes = (OPEN_CASES_BY_FILE, STATEMENTS_BY_FILE, POSTS_BY_FILE)
    return any(any(index.scan(node.replica.store.database, cid.encode())) for index in indexes)
