import time
from types import SimpleNamespace

import trio

from jurat_node.log.progress import Progress, Sync
from jurat_protocol.chain.block import NS_PER_SECOND
from jurat_protocol.rulebooks import get_preset


def view_of(preset):
    return lambda: SimpleNamespace(params=get_preset(preset))


async def test_old_blocks_mean_behind_even_if_no_later_one_is_known(autojump_clock):
    replica = SimpleNamespace(observers=[], view=view_of("quick"))
    blocks = SimpleNamespace(confirmed_at_ns=0)
    progress = Progress(replica, blocks, patience_s=30)

    def land(height, age_s, known_height):
        time_ns = time.time_ns() - age_s * NS_PER_SECOND
        replica.head = SimpleNamespace(height=height, time_ns=time_ns)
        blocks.known_height = known_height
        replica.observers[0](SimpleNamespace(receipts=[]))
        return progress.sync

    assert land(10, age_s=3600, known_height=10) is Sync.BEHIND
    assert land(11, age_s=0, known_height=50) is Sync.BEHIND
    assert land(49, age_s=0, known_height=50) is Sync.SYNCED
    await trio.sleep(31)
    assert progress.sync is Sync.STALLED
    assert land(50, age_s=0, known_height=50) is Sync.SYNCED


async def test_a_node_that_starts_or_wakes_is_behind_until_a_new_block_comes(monkeypatch):
    now_s = 1_000
    monkeypatch.setattr(time, "time_ns", lambda: now_s * NS_PER_SECOND)
    head = SimpleNamespace(height=7, time_ns=(now_s - 20) * NS_PER_SECOND)
    replica = SimpleNamespace(observers=[], head=head, view=view_of("quick"))
    progress = Progress(replica, SimpleNamespace(known_height=7, confirmed_at_ns=0), patience_s=30)

    def land(age_s):
        head.time_ns = (now_s - age_s) * NS_PER_SECOND
        replica.observers[0](SimpleNamespace(receipts=[]))
        return progress.sync

    for _ in ("started", "woken"):
        assert progress.sync is Sync.BEHIND
        assert land(age_s=19) is Sync.BEHIND
        assert land(age_s=0) is Sync.SYNCED
        now_s += 20


async def test_on_an_idle_network_a_peer_can_vouch_for_a_recent_block():
    head = SimpleNamespace(height=7, time_ns=time.time_ns() - 50 * NS_PER_SECOND)
    replica = SimpleNamespace(observers=[], head=head, view=view_of("real"))
    blocks = SimpleNamespace(known_height=7, confirmed_at_ns=time.time_ns() - NS_PER_SECOND)
    progress = Progress(replica, blocks, patience_s=30)
    assert progress.sync is Sync.BEHIND
    blocks.confirmed_at_ns = time.time_ns()
    assert progress.sync is Sync.SYNCED
    head.time_ns -= 50 * NS_PER_SECOND
    assert progress.sync is Sync.BEHIND
