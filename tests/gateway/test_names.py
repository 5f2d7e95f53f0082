"""Public names as a node shows them, above all where genesis has names that the log lacks."""

from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from jurat_devnet.world import World, address_of, key_of
from jurat_node.log.replica import Replica
from jurat_node.views.invitations import check_name
from jurat_node.views.names import PublicNames
from jurat_node.wallet.names import NodeNames
from jurat_protocol.errors import NotFound
from jurat_protocol.identity.names import ChooseName
from jurat_protocol.transition import apply
from jurat_storage.store import Store
from tests.protocol.test_legacy_beacon import upgrade

ALICE, MALLORY = address_of("alice"), address_of("mallory")


@pytest.fixture
def source_of(tmp_path):
    def replay(world):
        store = stores.enter_context(closing(Store(tmp_path, world.genesis)))
        for time_ns, records in world.log:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        replica = Replica(store, world.genesis, tmp_path)
        return SimpleNamespace(replica=replica, names=PublicNames(world.genesis, store))

    with ExitStack() as stores:
        yield replay


@pytest.mark.parametrize("borrowed", ["alice", "A1ice", "Jose"])
def test_after_an_upgrade_nobody_passes_for_a_founder(source_of, borrowed):
    world = World.of(["alice", "josé"], rules=1)
    upgrade(world)
    world.sponsor("mallory")
    world.send("mallory", ChooseName(borrowed))
    source = source_of(world)
    assert (source.names.name_of(MALLORY), source.names.name_of(ALICE)) == (None, "alice")
    assert source.names.find_address("alice") == ALICE
    with pytest.raises(NotFound):
        source.names.find_address(borrowed.upper())
    assert not check_name(source, "t1mekeeper", None).is_available
    assert check_name(source, "Timekeeper", address_of("timekeeper")).is_available


def test_a_name_is_found_in_any_capitals_but_not_by_a_look_alike(source_of):
    world = World.of(["alice"])
    world.send("alice", ChooseName("Alice Liddell"))
    names = source_of(world).names
    assert names.name_of(ALICE) == "Alice Liddell"
    assert names.find_address("alice liddell") == names.find_address("alice") == ALICE
    for typed in ("A1ice Liddell", "", "\ud800"):
        with pytest.raises(NotFound):
            names.find_address(typed)


def test_nobody_passes_for_a_key_in_the_operators_wallet(source_of):
    world = World.of([])
    world.sponsor("mallory")
    world.send("mallory", ChooseName("Savings"))
    source, keys = source_of(world), {"savings": key_of("alice")}
    wallet = SimpleNamespace(keys=keys, get_owner=lambda key: key, get_keys=lambda _: {})
    own = NodeNames(world.genesis, wallet, source.replica.store)
    assert (source.names.name_of(MALLORY), own.name_of(MALLORY)) == ("Savings", None)
