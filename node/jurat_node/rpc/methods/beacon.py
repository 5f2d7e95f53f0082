"""The beacon."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.beacon import BeaconView, show_beacon


@public
async def beacon_get(node: Node) -> BeaconView:
    """The beacon's latest round, and its contributors with their stakes."""
    return show_beacon(node)
