"""Files moving between honest nodes."""

import io
import threading
from contextlib import AsyncExitStack

import pytest

from jurat_node.evidence import reader
from jurat_node.evidence.errors import EvidenceMissing
from jurat_node.evidence.fetcher import MAX_DOWNLOADS, FileStatus
from jurat_node.evidence.unixfs import cid_of
from tests.evidence.stores import MEGABYTE, content, pieces, read, store, until_state
from tests.network.nodes import connected_nodes, node


@pytest.mark.slow
async def test_fifty_megabytes_reach_three_other_nodes(tmp_path):
    data = content(50 * MEGABYTE)
    async with connected_nodes(4) as nodes, AsyncExitStack() as stack:
        source, *others = [
            await stack.enter_async_context(store(each, tmp_path / each.peer_id)) for each in nodes
        ]
        cid = await source.add(pieces(data))
        for other in others:
            other.want(cid)
        assert await read(others[0], cid) == data
        for other in others:
            await until_state(other, cid, "held")
            assert other.summary() == source.summary()


async def test_a_want_survives_a_restart_and_is_met_when_a_holder_appears(tmp_path):
    data = content(MEGABYTE)
    cid = cid_of(io.BytesIO(data))
    async with node() as network:
        async with store(network, tmp_path / "seeker") as seeker:
            seeker.want(cid)
        async with store(network, tmp_path / "seeker") as seeker:
            assert seeker.summary().queued_pins == 1
            await until_state(seeker, cid, "missing")
            async with node(network) as late, store(late, tmp_path / "holder") as holder:
                await holder.add(pieces(data))
                await until_state(seeker, cid, "held")
            assert seeker.summary().queued_pins == 0
            assert await read(seeker, cid) == data


async def test_a_file_leaves_the_queue_as_it_comes_to_be_held_however_slow_the_disk(tmp_path):
    async with (
        connected_nodes(2) as (one, two),
        store(one, tmp_path / "1") as holder,
        store(two, tmp_path / "2") as seeker,
    ):
        database, has_looked = seeker._shelf.database, threading.Event()
        write = database.write_records
        database.write_records = lambda records: has_looked.wait() and write(records)
        try:
            seeker.want(cid := await holder.add(pieces(b"evidence")))
            await until_state(seeker, cid, "held")
            assert seeker.summary() == holder.summary()
        finally:
            has_looked.set()


async def test_missing_files_hold_up_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "SEARCH_SECONDS", 0)
    absent = [cid_of(io.BytesIO(b"%d" % number)) for number in range(10 * MAX_DOWNLOADS)]
    async with (
        connected_nodes(2) as (one, two),
        store(one, tmp_path / "1") as holder,
        store(two, tmp_path / "2") as seeker,
    ):
        cid = await holder.add(pieces(b"present"))
        for wanted in [*absent, cid]:
            seeker.want(wanted)
        await until_state(seeker, cid, "held")
        with pytest.raises(EvidenceMissing, match="no connected peer has"):
            await seeker.open(absent[0])


async def test_a_released_file_stays_until_its_room_is_needed(tmp_path):
    async with (
        connected_nodes(2) as (one, two),
        store(one, tmp_path / "1") as holder,
        store(two, tmp_path / "2", 3 * MEGABYTE) as small,
    ):
        old, new = [await holder.add(pieces(content(2 * MEGABYTE, seed))) for seed in (1, 2)]
        small.want(old)
        await until_state(small, old, "held")
        small.want(new)
        await until_state(small, new, "over_quota")
        assert small.status(new) == FileStatus("over_quota", 2 * MEGABYTE)
        small.release(old)
        assert small.status(old).state == "held"
        await until_state(small, new, "held")
        assert small.status(old).state == "missing"
        assert small.summary().used_bytes < 3 * MEGABYTE
