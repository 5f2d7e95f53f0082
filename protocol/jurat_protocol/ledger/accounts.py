"""Who may write to the log, with which key, and how often."""

from typing import Annotated

from msgspec.structs import replace

from jurat_protocol.errors import Refusal
from jurat_protocol.events import Event
from jurat_protocol.growth import Since
from jurat_protocol.kinds import Admission
from jurat_protocol.ledger.usage import Usage
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Moment, Row, show_address, show_period


class UnknownAccount(Refusal):
    """The address has no account on this network."""


class QuotaExceeded(Refusal):
    """The account has sent all the records or bytes that it may send in this quota period."""


class KeyReplaced(Refusal):
    """The key no longer speaks for its account, which has moved to another."""


class AccountFrozen(Refusal):
    """The account's guardians have frozen it. Until that ends, it can only do its duties."""


class Account(Row, frozen=True):
    opened: Moment
    key: Address
    """The key that speaks for it: at first, the one whose address it bears."""
    sponsor: Address | None = None
    """Who let it in, for as long as it has paid no deposit."""
    is_frozen: bool = False
    records: Usage = Usage()
    sent_bytes: Annotated[Usage, Since(2)] = Usage()


class AccountOpened(Event, frozen=True):
    """An address became an account."""

    kind = "account.opened"
    account: Address
    sponsor: Address | None


ACCOUNTS = Table("account", Account)
LATER_KEYS = Table("later_key", bytes)
"""Each key to which an account has ever moved, with that account."""


def open_account(state: State, address: Address, sponsor: Address | None = None) -> None:
    ACCOUNTS.put(state, address, Account(state.now, address, sponsor))
    state.emit(AccountOpened(address, sponsor))


def get_account(state: State, address: Address) -> Account:
    if (account := ACCOUNTS.get(state, address)) is None:
        raise UnknownAccount(
            f"{show_address(address)} has no account yet: it joins by a deposit or a sponsor."
        )
    return account


def get_owner(state: State, key: Address) -> Address:
    """The account that a key belongs or once belonged to. This authorises nothing."""
    return LATER_KEYS.get(state, key) or key


def get_acting_account(state: State, signer: Address) -> Address:
    """The account that a key speaks for."""
    owner = get_owner(state, signer)
    if (key := get_account(state, owner).key) != signer:
        raise KeyReplaced(f"{show_address(owner)} has moved to the key {show_address(key)}.")
    return owner


def get_quota(state: State, account: Account) -> Count:
    params = state.params.ledger
    if account.sponsor is None:
        return params.quota_records
    return min(params.sponsored_quota_records, params.quota_records)


def get_quota_left(state: State, account: Account) -> Count:
    used = account.records.count(state.now, state.params.ledger.quota_period)
    return max(get_quota(state, account) - used, 0)


def get_byte_quota(state: State, account: Account) -> Count | None:
    params = state.params.ledger
    if account.sponsor is None or not params.sponsored_quota_bytes:
        return params.quota_bytes or None
    return min(params.sponsored_quota_bytes, params.quota_bytes or params.sponsored_quota_bytes)


def get_bytes_left(state: State, account: Account) -> Count | None:
    quota = get_byte_quota(state, account)
    used = account.sent_bytes.count(state.now, state.params.ledger.quota_period)
    return None if quota is None else max(quota - used, 0)


def charge_bytes(state: State, author: Address, size_bytes: Count) -> None:
    """For what a duty carries beyond the little that it needs."""
    account = ACCOUNTS.require(state, author)
    ACCOUNTS.put(state, author, replace(account, sent_bytes=_add_bytes(state, account, size_bytes)))


def admit_author(
    state: State, signer: Address, admission: Admission, size_bytes: Count = 0
) -> Address:
    """Charge a record to its author's quota, and say which account it speaks for."""
    if admission in (Admission.OPEN, Admission.SIGNER):
        return signer
    author = get_acting_account(state, signer)
    if admission is Admission.QUOTA:
        _charge_quota(state, author, size_bytes)
    return author


def check_is_not_frozen(account: Account) -> None:
    if account.is_frozen:
        raise AccountFrozen("The account's guardians have frozen it: it can only do its duties.")


def _charge_quota(state: State, author: Address, size_bytes: Count) -> None:
    account, period = ACCOUNTS.require(state, author), state.params.ledger.quota_period
    check_is_not_frozen(account)
    if not get_quota_left(state, account):
        raise QuotaExceeded(
            f"The quota of {get_quota(state, account)} records is used up; "
            f"it renews in {show_period(period - state.now % period)}."
        )
    records, sent = (
        account.records.add(1, state.now, period),
        _add_bytes(state, account, size_bytes),
    )
    ACCOUNTS.put(state, author, replace(account, records=records, sent_bytes=sent))


def _add_bytes(state: State, account: Account, size_bytes: Count) -> Usage:
    if (quota := get_byte_quota(state, account)) is None:
        return account.sent_bytes
    period = state.params.ledger.quota_period
    sent = account.sent_bytes.add(size_bytes, state.now, period)
    if sent.used > quota:
        raise QuotaExceeded(
            f"This takes {size_bytes} bytes, and {get_bytes_left(state, account)} are left of the "
            f"quota of {quota}; it renews in {show_period(period - state.now % period)}."
        )
    return sent
