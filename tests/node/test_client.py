import pytest

from jurat_node.client import Client
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.errors import NodeError


def test_an_answer_of_another_shape_is_blamed_on_the_version_and_not_on_the_caller(monkeypatch):
    monkeypatch.setattr(Client, "request", lambda *_: {})
    with Client("") as client, pytest.raises(NodeError, match="another version of Jurat: result"):
        client.call(node_status)
