"""Checks of what others say."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.claims import ClaimSummary, summarise_claim
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.claims.model import CLAIMS
from jurat_storage.indexes.checks import CHECKS_BY_HEIGHT


@public
async def check_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[ClaimSummary]:
    """The claims that are checks, newest first. `content_lookup` gives those of one page."""
    state = node.replica.view()
    entries = CHECKS_BY_HEIGHT.scan(node.replica.store.database, b"", after, reverse=True)
    checks = ((at, summarise_claim(node, state, CLAIMS.require(state, key))) for at, key in entries)
    return paginate(checks, limit)
