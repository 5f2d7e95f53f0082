"""A market's trades, which make its chart."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.markets import find_market
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.trades import TradeView, read_trades
from jurat_protocol.values import Id


@public
async def trade_list(
    node: Node, market: Id, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[TradeView]:
    """A market's trades, oldest first, each with the weights and prices that it left."""
    found = find_market(node.replica.view(), market)
    return paginate(read_trades(node, found.id, after or b""), limit)
