"""The node under examination.

A check takes a `Patient`. It returns what it saw if all is well, raises `Concern` for what deserves
a look, and raises any other `NodeError` for what keeps the node from working.
"""

from dataclasses import dataclass

from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.rpc.methods.status import Status, network_params, node_status
from jurat_node.system.errors import NodeError
from jurat_protocol.genesis import Genesis
from jurat_protocol.values import Period


class Concern(NodeError):
    """The node can run like this, but probably not as its operator means it to."""


@dataclass(frozen=True)
class Patient:
    home: Home
    genesis: Genesis
    config: Config

    def get_status(self) -> Status | None:
        """None if the node is stopped."""
        if self.home.find_daemon() is None:
            return None
        with Client.for_home(self.home) as client:
            return client.call(node_status)

    def get_heartbeat(self) -> Period:
        """0 if the node is stopped, or its network never rests."""
        if self.home.find_daemon() is None:
            return 0
        with Client.for_home(self.home) as client:
            return client.call(network_params).ledger.heartbeat
