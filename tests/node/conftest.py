from contextlib import closing

import pytest

from jurat_node.log.replica import Replica
from jurat_storage.store import Store
from tests.node.chain import GENESIS, Chain


@pytest.fixture
def chain():
    return Chain()


@pytest.fixture
def replica(tmp_path):
    with closing(Store(tmp_path / "log", GENESIS)) as store:
        yield Replica(store, GENESIS, tmp_path / "conflict")
