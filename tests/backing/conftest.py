import pytest

from jurat_protocol.catalogue import check_invariants
from tests.backing.support import make_backed


@pytest.fixture
def world():
    world = make_backed()
    yield world
    check_invariants(world.state)
