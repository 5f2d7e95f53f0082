"""Jurors: their load, and their reputation with every change to it."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.jurors import JurorView, ReputationView, show_juror, show_reputation
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.sifting import sift
from jurat_protocol.claims.jurors import WORKLOADS
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.values import Address


@public
async def juror_get(node: Node, account: Address) -> JurorView:
    """Whether an account can be drawn as a juror, with its load and reputation."""
    return show_juror(node, node.replica.view(), account)


@public
async def juror_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[JurorView]:
    """Everyone who has enlisted as a juror, also those who have paused, by address."""
    state = node.replica.view()
    rows = WORKLOADS.between(state, after + b"\0" if after else b"", AFTER_ALL_KEYS, limit + 1)
    return paginate(((juror, show_juror(node, state, juror)) for juror, _ in rows), limit)


@public
async def reputation_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[ReputationView]:
    """Each change to a juror's reputation, oldest first. A short page can have a `next`."""
    events = node.replica.store.history.events(account, after or b"")
    return sift(((logged.position, logged) for logged in events), show_reputation, limit)
