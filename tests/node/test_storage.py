import pytest

from jurat_devnet.world import address_of
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.state import ordinal
from jurat_storage.cache import ENTRY_OVERHEAD_BYTES, Cache
from jurat_storage.history import PAGE_EVENTS
from tests.node.chain import PAY_BOB


def test_a_cursor_resumes_anywhere_in_a_page_of_events(replica, chain):
    for size in (2 * PAGE_EVENTS + 1, 0, PAGE_EVENTS):
        records = [chain.sign("bob" if n % 3 else "alice", PAY_BOB) for n in range(size)]
        replica.follow(chain.grow(records))
    history, alice = replica.store.history, address_of("alice")
    everything = list(history.events(None, ordinal(1)))
    assert [each.height for each in everything] == [1] * (2 * PAGE_EVENTS + 1) + [3] * PAGE_EVENTS
    hers = [each for each in everything if each.emitted.event.source == alice]
    assert list(history.events(alice, ordinal(1))) == hers
    for done, (cursor, _) in enumerate(everything, 1):
        assert list(history.events(None, cursor)) == everything[done:]
        assert list(history.events(alice, cursor)) == [e for e in hers if e.position > cursor]


def test_a_row_that_was_missing_is_found_once_it_is_written(replica, chain):
    carol = address_of("carol")
    assert get_balance(replica.view(), carol) == 0
    replica.follow(chain.grow([chain.sign("alice", Transfer(carol, 7))]))
    assert get_balance(replica.view(), carol) == 7


def test_the_cache_keeps_what_is_read_and_drops_the_rest():
    cache = Cache(20 * ENTRY_OVERHEAD_BYTES, len)
    cache.put(b"read", b"1")
    cache.put(b"unread", b"2")
    for number in range(100):
        cache.put(ordinal(number), b"x")
        assert cache.get(b"read") == b"1"
    assert cache.get(b"unread") is None


@pytest.mark.parametrize("later_entries", [0, 15, 25])
def test_the_cache_never_gives_a_value_that_was_corrected(later_entries):
    cache = Cache(20 * ENTRY_OVERHEAD_BYTES, len)
    cache.put(b"key", b"before")
    for number in range(later_entries):
        cache.put(ordinal(number), b"x")
    cache.correct({b"key": b"after", b"new": b"row"})
    assert cache.get(b"key") in (b"after", None)
    assert cache.get(b"new") is None


def test_what_is_popped_from_a_cache_is_neither_held_nor_counted():
    cache, keys = Cache(20 * ENTRY_OVERHEAD_BYTES, len), [bytes([n]) for n in range(12)]
    for key in keys:
        cache.put(key, b"row")
    cache.get(keys[0])  # Now both generations have it.
    assert [cache.pop(key) for key in keys] == [b"row"] * len(keys)
    assert (cache.get(keys[0]), cache.size_bytes) == (None, 0)
