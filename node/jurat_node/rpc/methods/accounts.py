"""Accounts, the node's wallet, and duties."""

from jurat_node.agenda import DutyStatus, Entry, list_agenda, list_owed
from jurat_node.forms import InvalidValue
from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, private, public
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.identity.dids import show_did_pkh
from jurat_protocol.ledger.accounts import ACCOUNTS, LATER_KEYS, get_bytes_left, get_quota_left
from jurat_protocol.ledger.money import get_balance, get_supply
from jurat_protocol.state import ordinal
from jurat_protocol.values import RESERVE, Address, Amount, Count, Id


class AccountView(View, frozen=True):
    address: Address
    did: str
    name: str | None
    exists: bool
    key: Address
    """The key that speaks for it, which differs from its address after a recovery."""
    key_of: Address | None
    """Set if this address is itself a key to which an account has moved."""
    balance: Amount
    quota_left: Count
    quota_bytes_left: Count | None = None
    """None if the network counts no bytes."""


class SupplyView(View, frozen=True):
    supply: Amount
    reserve: Amount


class DutyView(View, frozen=True):
    account: Who
    kind: str
    """The kind of record that does it."""
    subject: Id
    due: DueView
    penalty: Amount
    consequence: str
    is_automatic: bool
    """A running node that holds the account's key does it unasked."""
    status: DutyStatus = DutyStatus.OWED
    explanation: str = ""
    """What has happened, where the kind does not say."""
    failure: str | None = None
    """Why this node, which should do it unasked, has not managed to."""


@public
async def account_get(node: Node, account: Address) -> AccountView:
    """An account's balance and what is left of its quota."""
    return _show_account(node, account)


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
    return paginate(((account, _show_account(node, account)) for account in rest), limit)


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
        (cursor, show_duty(node, account, entry))
        for cursor, entry in zip(cursors, found, strict=True)
        if cursor > (after or b"")
    )
    return paginate(entries, limit)


def show_duty(node: Node, account: Address, entry: Entry) -> DutyView:
    duty = entry.duty
    return DutyView(
        account=show_who(node, account),
        kind=duty.kind,
        subject=duty.subject,
        due=show_due(node, duty.due),
        penalty=duty.penalty,
        consequence=duty.consequence,
        is_automatic=entry.is_automatic,
        status=entry.status,
        explanation=entry.explanation,
        failure=node.failing_duties.get((account, duty.kind, duty.subject)),
    )


def _show_account(node: Node, address: Address) -> AccountView:
    state = node.replica.view()
    account = ACCOUNTS.get(state, address)
    return AccountView(
        address=address,
        did=show_did_pkh(address),
        name=node.names.name_of(address),
        exists=account is not None,
        key=account.key if account else address,
        key_of=LATER_KEYS.get(state, address),
        balance=get_balance(state, address),
        quota_left=get_quota_left(state, account) if account else 0,
        quota_bytes_left=get_bytes_left(state, account) if account else 0,
    )
