"""Reading the log: its blocks and its events."""

from typing import Annotated

import trio
from msgspec import Meta

from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.log import EventBatch, Extent
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.shared import EventView, show_event
from jurat_protocol.state import ordinal
from jurat_protocol.values import SECOND, Address, Id, Period, encode

MAX_WAIT = 60 * SECOND


@public
async def block_list(node: Node, first: Annotated[int, Meta(ge=1)]) -> list[bytes]:
    """Up to 2,000 certified blocks from height `first` on, each in its wire encoding."""
    from jurat_node.log.exchange.sync import read_page

    return [encode(block) for block in read_page(node.replica, first).blocks]


@public
async def event_list(
    node: Node,
    case: Id | None = None,
    account: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[EventView]:
    """The events that concern a case or an account, or else all events; oldest first."""
    if case and account:
        raise InvalidValue("Give a case or an account, not both.")
    events = node.replica.store.history.events(case or account, after or b"")
    return paginate(((event.position, show_event(node, event)) for event in events), limit)


@public
async def event_wait(
    node: Node,
    case: Id | None = None,
    account: Address | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
    wait: Period = 25 * SECOND,
) -> EventBatch:
    """The events after a cursor, or else from now on. Waits up to a minute for the first."""
    cursor = _get_end_of_log(node) if after is None else after
    deadline = trio.current_time() + min(wait, MAX_WAIT) / SECOND
    while not (page := await event_list.handler(node, case, account, cursor, limit)).items:
        cursor = max(cursor, _get_end_of_log(node))
        with trio.move_on_at(deadline) as patience:
            await node.replica.wait_for_change()
        if patience.cancelled_caught:
            return EventBatch([], cursor)
    return EventBatch(page.items, page.items[-1].cursor)


@public
async def id_resolve(node: Node, id: Id) -> Id:
    """The whole of a shortened id."""
    return id


def _get_end_of_log(node: Node) -> Cursor:
    return ordinal(node.replica.head.height) + b"\xff"


@public
async def log_extent(node: Node) -> Extent:
    """The blocks that this node holds. It lacks the first if it prunes or began from a snapshot."""
    return Extent(node.replica.store.base_height + 1, node.replica.head.height)
