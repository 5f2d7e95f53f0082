"""One node's own store: uploads, the quota, restarts and damage."""

import io
import resource
from contextlib import closing, contextmanager

import pytest
import trio

from jurat_node.evidence import store as store_module
from jurat_node.evidence.cids import parse_cid
from jurat_node.evidence.errors import (
    EvidenceMissing,
    EvidenceTooLarge,
    QuotaExceeded,
    StoreUnavailable,
)
from jurat_node.evidence.fetcher import FileStatus
from jurat_node.evidence.provenance.spool import spool
from jurat_node.evidence.unixfs import CHUNK_BYTES, cid_of
from jurat_node.formats.cids import RAW, cid_of_block
from jurat_storage.database import StorageError
from jurat_storage.evidence import EvidenceDatabase
from jurat_storage.leveldb.checking import check_files
from tests.evidence.stores import MEGABYTE, Blocks, content, pieces, read, store
from tests.network.nodes import node


def slots_on_disk(directory):
    database = EvidenceDatabase(directory)
    try:
        return database.slots()
    finally:
        database.close()


@pytest.mark.parametrize("size", [0, 1, CHUNK_BYTES, CHUNK_BYTES + 1, 5 * MEGABYTE])
async def test_an_upload_reads_back_after_a_restart(tmp_path, size):
    data = content(size)
    async with node() as network:
        async with store(network, tmp_path) as evidence:
            cid = await evidence.add(pieces(data))
        async with store(network, tmp_path) as evidence:
            assert cid == cid_of(io.BytesIO(data))
            assert evidence.status(cid) == FileStatus("held", size)
            assert await read(evidence, cid) == data


async def test_a_file_that_looks_like_a_tree_is_only_content(tmp_path):
    blocks = Blocks()
    lookalike = blocks[blocks.node(blocks.leaf(b"something else")).cid]
    async with node() as network, store(network, tmp_path) as evidence:
        assert await read(evidence, await evidence.add(pieces(lookalike))) == lookalike


async def test_a_second_upload_and_repeated_chunks_take_no_room(tmp_path):
    async with node() as network, store(network, tmp_path) as evidence:
        for _ in range(2):
            cid = await evidence.add(pieces(bytes(40 * CHUNK_BYTES)))
        assert CHUNK_BYTES < evidence.summary().used_bytes < 2 * CHUNK_BYTES
        assert await read(evidence, cid) == bytes(40 * CHUNK_BYTES)
    assert len(slots_on_disk(tmp_path)) == 1


async def test_failed_and_cancelled_uploads_leave_nothing(tmp_path, monkeypatch):
    async def broken():
        yield content(5 * MEGABYTE)
        raise ConnectionError

    async def cancelled():
        yield content(5 * MEGABYTE)
        scope.cancel()
        await trio.sleep_forever()

    async with node() as network, store(network, tmp_path, 6 * MEGABYTE) as evidence:
        with pytest.raises(ConnectionError):
            await evidence.add(broken())
        with trio.CancelScope() as scope:
            await evidence.add(cancelled())
        with pytest.raises(QuotaExceeded, match="quota of 6000000 bytes"):
            await evidence.add(pieces(content(7 * MEGABYTE)))
        monkeypatch.setattr(store_module, "MAX_EVIDENCE_BYTES", 5 * MEGABYTE)
        with pytest.raises(EvidenceTooLarge):
            await evidence.add(pieces(content(5 * MEGABYTE + 1)))
        assert evidence.summary().used_bytes == 0
    assert slots_on_disk(tmp_path) == set()


async def test_blocks_left_by_a_crash_are_swept(tmp_path):
    database = EvidenceDatabase(tmp_path)
    database.write_blocks(b"12345678", {cid_of_block(RAW, b"litter"): b"litter"})
    database.close()
    async with node() as network, store(network, tmp_path):
        pass
    assert slots_on_disk(tmp_path) == set()


async def test_a_file_that_rots_on_disk_is_dropped_and_the_store_goes_on(tmp_path):
    async with node() as network:
        async with store(network, tmp_path) as evidence:
            rotten = await evidence.add(pieces(content(MEGABYTE)))
        async with store(network, tmp_path) as evidence:
            [table] = tmp_path.glob("*.ldb")
            stored = bytearray(table.read_bytes())
            stored[stored.index(content(MEGABYTE)[:100])] ^= 1
            table.write_bytes(stored)
            with pytest.raises(EvidenceMissing, match="lost its copy"):
                await read(evidence, rotten)
            assert await evidence.add(pieces(content(MEGABYTE))) == rotten
            assert await read(evidence, rotten) == content(MEGABYTE)
    check_files(tmp_path)


@contextmanager
def full_disk():
    """No file of this process may grow beyond a megabyte, so a larger write is torn."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (MEGABYTE, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_after_a_torn_write_none_is_accepted_until_the_database_is_opened_again(tmp_path):
    with closing(EvidenceDatabase(tmp_path)) as database:
        database.write_blocks(b"earlier ", {b"kept": b"block"})
        with full_disk(), pytest.raises(StorageError, match="too large"):
            database.write_blocks(b"torn    ", {b"torn": content(2 * MEGABYTE)})
        with pytest.raises(StorageError, match="too large"):
            database.write_blocks(b"later   ", {b"lost": b"block"})
    assert slots_on_disk(tmp_path) == {b"earlier "}


async def test_a_failed_write_closes_the_store(tmp_path):
    async with node() as network:
        with pytest.raises(ExceptionGroup) as ended:
            async with store(network, tmp_path) as evidence:
                kept = await evidence.add(pieces(b"before the failure"))
                with full_disk(), pytest.raises(StoreUnavailable, match="too large"):
                    await evidence.add(pieces(content(2 * MEGABYTE)))
                await trio.sleep_forever()
        assert ended.group_contains(StoreUnavailable, match="too large")
        async with store(network, tmp_path) as evidence:
            assert evidence.list_uploads() == [kept]
            assert await read(evidence, kept) == b"before the failure"


async def test_an_upload_that_cannot_be_spooled_is_refused_with_the_cause(tmp_path):
    upload = pieces(content(2 * MEGABYTE))
    with full_disk(), pytest.raises(StoreUnavailable, match="too large"):
        async with spool(upload, tmp_path):
            pass


async def test_an_own_upload_is_never_evicted(tmp_path):
    async with node() as network, store(network, tmp_path, 1500) as evidence:
        cid = await evidence.add(pieces(content(1000)))
        evidence.want(cid)
        evidence.release(cid)
        with pytest.raises(QuotaExceeded):
            await evidence.add(pieces(content(1000, seed=1)))
        assert evidence.status(cid).state == "held"


async def test_a_rotten_block_is_never_handed_out(tmp_path):
    async with node() as network, store(network, tmp_path) as evidence:
        cid = await evidence.add(pieces(b"the truth"))
        root, shelf = parse_cid(cid), evidence._shelf
        shelf.database.write_blocks(shelf.records[root].slot, {root: b"the trash"})
        with pytest.raises(EvidenceMissing, match="lost its copy"):
            await read(evidence, cid)
        assert evidence.status(cid).state != "held"
        assert await read(evidence, await evidence.add(pieces(b"the truth"))) == b"the truth"


@pytest.mark.parametrize("text", ["", "baf", "Qm" + "a" * 44, "b" + "a" * 58, "bafk" + "é" * 55])
async def test_what_is_no_cid_is_missing(tmp_path, text):
    async with node() as network, store(network, tmp_path) as evidence:
        evidence.want(text)
        evidence.release(text)
        assert evidence.status(text) == FileStatus("missing")
        with pytest.raises(EvidenceMissing, match="not the base32 CIDv1"):
            await evidence.open(text)


async def test_a_directory_in_use_is_a_named_error(tmp_path):
    async with node() as network, store(network, tmp_path):
        with pytest.raises(StoreUnavailable, match="lock"):
            async with store(network, tmp_path):
                pass
