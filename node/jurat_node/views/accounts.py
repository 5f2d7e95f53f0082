"""Accounts, the supply, and duties."""

from collections.abc import Mapping

from jurat_node.analysis.agenda import DutyStatus, Entry
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.identity.dids import show_did_pkh
from jurat_protocol.ledger.accounts import ACCOUNTS, LATER_KEYS, get_bytes_left, get_quota_left
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.values import Address, Amount, Count, Id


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


def show_duty(
    source: Source, account: Address, entry: Entry, failures: Mapping[tuple[Address, str, Id], str]
) -> DutyView:
    duty = entry.duty
    return DutyView(
        account=show_who(source, account),
        kind=duty.kind,
        subject=duty.subject,
        due=show_due(source, duty.due),
        penalty=duty.penalty,
        consequence=duty.consequence,
        is_automatic=entry.is_automatic,
        status=entry.status,
        explanation=entry.explanation,
        failure=failures.get((account, duty.kind, duty.subject)),
    )


def show_account(source: Source, address: Address) -> AccountView:
    state = source.replica.view()
    account = ACCOUNTS.get(state, address)
    return AccountView(
        address=address,
        did=show_did_pkh(address),
        name=source.names.name_of(address),
        exists=account is not None,
        key=account.key if account else address,
        key_of=LATER_KEYS.get(state, address),
        balance=get_balance(state, address),
        quota_left=get_quota_left(state, account) if account else 0,
        quota_bytes_left=get_bytes_left(state, account) if account else 0,
    )
