"""Why a post is in its feed, or is not."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.post_reasons import PostReasons, explain_post
from jurat_protocol.values import Id


@public
async def post_why(node: Node, post: Id) -> PostReasons:
    """Why a post is in the feed or is not: every draw, tally, rating change and editor's act."""
    return explain_post(node, post)
