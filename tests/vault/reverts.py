from contextlib import contextmanager

import pytest

from jurat_node.vault.endpoint import Reverted


@contextmanager
def refused(name):
    """The contract must refuse with this error. One of the token's own has no name here."""
    with pytest.raises(Reverted) as raised:
        yield
    assert raised.value.name == name
