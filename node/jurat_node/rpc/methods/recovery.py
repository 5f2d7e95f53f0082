"""Guardians, and where the recovery of an account stands."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.recovery import RecoveryView, show_recovery
from jurat_protocol.values import Address
from jurat_storage.indexes.identity import WARDS_BY_GUARDIAN


@public
async def ward_list(
    node: Node, guardian: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[RecoveryView]:
    """The accounts that one guards, and where the recovery of each stands."""
    state = node.replica.view()
    entries = WARDS_BY_GUARDIAN.scan(node.replica.store.database, guardian, after)
    return paginate(((at, show_recovery(node, state, key)) for at, key in entries), limit)
