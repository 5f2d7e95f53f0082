"""Accounts, the node's wallet, and duties."""

from jurat_node.analysis.agenda import list_agenda, list_owed
from jurat_node.formats.forms import InvalidValue
from jurat_node.rpc.method import private, public
from jurat_node.service.node import Node
from jurat_node.views.accounts import AccountView, DutyView, SupplyView, show_account, show_duty
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_protocol.ledger.money import get_balance, get_supply
from jurat_protocol.state import ordinal
from jurat_protocol.values import RESERVE, Address


@public
async def account_get(node: Node, account: Address) -> AccountView:
    """An account's balance and what is left of its quota."""
    return show_account(node, account)


@public
async def supply_get(node: Node) -> SupplyView:
    """All credits, and how many of them the reserve holds."""
    state = node.replica.view()
    return SupplyView(get_supply(state), get_balance(state, RESERVE))


@private
async def wallet_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[AccountView]:
    """The accounts whose keys this node holds, by the names of those keys."""
    await node.wallet.unlock_new_keys()
    accounts = node.wallet.get_accounts()
    if after and after not in accounts:
        raise InvalidValue("after: the wallet has changed since that page. Start again.")
    rest = accounts[accounts.index(after) + 1 :] if after else accounts
    return paginate(((account, show_account(node, account)) for account in rest), limit)


@public
async def duty_list(
    node: Node,
    account: Address,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
    ahead: bool = False,
) -> Page[DutyView]:
    """What an account must do, by when, and what missing it costs; the most urgent first.

    With `ahead`, also what is coming, and its chances to defend a claim, appeal or answer.
    """
    state, database = node.replica.view(), node.replica.store.database
    found = list_agenda(state, database, account) if ahead else list_owed(state, account)
    cursors = (ordinal(duty.due) + duty.subject + duty.kind.encode() for duty, *_ in found)
    entries = (
        (cursor, show_duty(node, account, entry, node.failing_duties))
        for cursor, entry in zip(cursors, found, strict=True)
        if cursor > (after or b"")
    )
    return paginate(entries, limit)
