"""Views for a reader who has no home, no wallet and no settings."""

import subprocess
import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from jurat_devnet.world import address_of
from jurat_node.log.replica import Replica
from jurat_node.views.claims import show_claim
from jurat_node.views.deny.entries import DenyList
from jurat_node.views.deny.screen import screen_view
from jurat_node.views.names import PublicNames
from jurat_protocol.errors import NotFound
from jurat_protocol.transition import apply
from jurat_storage.store import Store
from tests.court.support import contest, make_world

LOAD_PUBLIC_ROOMS = """
import importlib, pkgutil, sys
for room in ("views", "exports", "web", "log", "evidence"):
    package = importlib.import_module(f"jurat_node.{room}")
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
print(*{name.split(".")[1] for name in sys.modules if name.startswith("jurat_node.")})
"""


def test_loading_the_views_loads_nothing_that_holds_a_secret():
    """The linter cannot see an import by a module's old name, and this can."""
    loaded = subprocess.check_output([sys.executable, "-c", LOAD_PUBLIC_ROOMS], text=True).split()
    assert "views" in loaded
    assert {"home", "wallet", "service", "rpc"}.isdisjoint(loaded)


def test_a_claim_is_found_and_shown_with_the_names_in_genesis(tmp_path):
    world = make_world()
    claim = contest(world)
    with closing(Store(tmp_path / "log", world.genesis)) as store:
        for time_ns, records in world.log:
            store.append(apply(store.rows, store.tip, time_ns, records), records)
        names = PublicNames(world.genesis, store)
        replica = Replica(store, world.genesis, tmp_path)
        source = SimpleNamespace(replica=replica, names=names, denied=DenyList(tmp_path))
        shown = screen_view(source, show_claim(source, names.find_id(claim.hex()[:12]), None, 10))
        assert (shown.id, shown.creator.name) == (claim, "alice")
        assert names.find_address("alice") == address_of("alice")
        with pytest.raises(NotFound, match="No account is called 'nobody'"):
            names.find_address("nobody")
