"""A node's views over the log of a world, through the real store and its indexes."""

from contextlib import closing, contextmanager
from types import SimpleNamespace

from jurat_node.formats.spellings import Names
from jurat_node.log.replica import Replica
from jurat_node.views.deny.entries import DenyList
from jurat_protocol.transition import apply
from jurat_storage.store import Store


class Nameless(Names):
    def name_of(self, address):
        return None


async def deny_no_file(cids):
    assert not cids


@contextmanager
def node_of(world, home):
    """Opening the same home again goes on from where its log ends."""
    with closing(Store(home / "log", world.genesis)) as store:
        for time_ns, records in world.log[store.tip.head.height :]:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        yield SimpleNamespace(
            replica=Replica(store, world.genesis, home / "conflict"),
            genesis=world.genesis,
            names=Nameless(),
            denied=DenyList(home),
            evidence=SimpleNamespace(deny=deny_no_file),
        )
