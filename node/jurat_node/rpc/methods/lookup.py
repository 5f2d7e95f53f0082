"""What is known of a URL or a file."""

from jurat_node.formats.links import Link
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.lookup import Known, look_up
from jurat_node.views.pages import PAGE_ITEMS, Limit
from jurat_protocol.values import Cid


@public
async def content_lookup(
    node: Node, url: Link = "", cid: Cid | None = None, limit: Limit = PAGE_ITEMS
) -> Known:
    """The standing, claims, verdicts, posts and market of a URL, in any spelling, or of a file.

    The URL of a file at an IPFS gateway is looked up as both.
    """
    return look_up(node, url, cid, limit)
