"""Who an account is known to be, and sponsoring newcomers."""

from ipaddress import IPv6Address, ip_address

from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.records import send
from jurat_node.service.node import Node
from jurat_node.views.identity import IdentityView, show_identity
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.records import ReceiptView
from jurat_node.views.shared import Who, show_who
from jurat_protocol.identity.joining import Sponsor
from jurat_protocol.identity.origins import blind_origin
from jurat_protocol.values import Address, Label
from jurat_storage.indexes.identity import ACCOUNTS_BY_SPONSOR


@public
async def identity_get(node: Node, account: Address) -> IdentityView:
    """Who an account is known to be, whether it passes the gate, its stake and its guardians."""
    return show_identity(node, account)


@private
async def identity_sponsor(
    node: Node, newcomer: Address, ip: Label | None = None, account: Address | None = None
) -> ReceiptView:
    """Open an account for a newcomer. Of their IP address, only a keyed hash leaves this node."""
    key = node.wallet.get_key(account)
    origin = None if ip is None else blind_origin(node.replica.network, key, locate(ip))
    return await send(node, key, Sponsor(newcomer, origin))


@public
async def sponsorship_list(
    node: Node, sponsor: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[Who]:
    """The accounts that one has sponsored, and that have paid no deposit since."""
    entries = ACCOUNTS_BY_SPONSOR.scan(node.replica.store.database, sponsor, after)
    return paginate(((at, show_who(node, key)) for at, key in entries), limit)


def locate(ip: str) -> bytes:
    """An IPv4 address, or the /64 of an IPv6 one, since one subscriber has all of that."""
    try:
        address = ip_address(ip.strip().strip("[]"))
    except ValueError:
        raise InvalidValue(f"{ip!r} is not an IPv4 or IPv6 address.") from None
    if isinstance(address, IPv6Address):
        address = address.ipv4_mapped or address
    return address.packed[:8]
