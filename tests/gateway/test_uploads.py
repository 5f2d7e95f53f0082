"""The day for which a gateway remembers an upload."""

import time
from types import SimpleNamespace

import pytest

from jurat_devnet.world import World, address_of
from jurat_node.gateway.settings import GatewaySettings
from jurat_node.gateway.uploads import Uploads
from jurat_node.rpc.files import FileRefused
from jurat_protocol.claims.publishing import PublishClaim
from tests.gateway.test_names import source_of  # noqa: F401

ALICE = address_of("alice")
CITED = "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku"


class Shelf(set):
    list_uploads = set.copy

    async def remove_upload(self, cid):
        self.remove(cid)


@pytest.fixture
def start(source_of, tmp_path):  # noqa: F811
    world = World.of(["alice"])
    world.send("alice", PublishClaim("It opened.", evidence=(CITED,)))
    node = SimpleNamespace(replica=source_of(world).replica, evidence=Shelf({"the operator's"}))
    settings = GatewaySettings("", 0, "", tmp_path / "gateway", upload_bytes_per_day=100)
    return lambda: (Uploads(node, settings), node.evidence)


async def test_a_quota_outlasts_a_restart_and_uncited_files_do_not_outlast_the_day(start):
    uploads, shelf = start()
    for cid in (CITED, "uncited"):
        with uploads.reserve(ALICE, 50) as upload:
            shelf.add(cid)
            upload.cid = cid
    uploads, shelf = start()
    await uploads.sweep(time.time() - 60)
    assert "uncited" in shelf
    with pytest.raises(FileRefused):
        uploads.check_quota(ALICE, 1)
    await uploads.sweep(time.time() + 60)
    assert shelf == {"the operator's", CITED}
    uploads.check_quota(ALICE, 100)


def test_uploads_side_by_side_share_a_quota_and_a_failed_one_is_free(start):
    uploads, _ = start()
    with pytest.raises(FileRefused), uploads.reserve(ALICE, 60), uploads.reserve(ALICE, 60):
        pass
    uploads.check_quota(ALICE, 100)
