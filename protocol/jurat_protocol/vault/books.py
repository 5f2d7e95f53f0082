"""All that has come in and gone out. The supply is the difference, and nothing else moves it."""

from collections.abc import Iterator

from jurat_protocol.invariants import invariant
from jurat_protocol.ledger.money import get_supply
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import Address, Amount, Count, Purse, Row
from jurat_protocol.vault.messages import WORD_BYTES
from jurat_protocol.vault.terms import get_terms


class Deposit(Row, frozen=True):
    """As the vault's log has it."""

    number: Count
    sender: Address
    to: Address
    amount: Amount


class Minted(Row, frozen=True):
    deposit: Deposit
    purse: Purse
    """Where the credits went: the account, if the deposit named a key to which one has moved."""
    height: Count


class Withdrawal(Row, frozen=True):
    number: Count
    """The index of its leaf, so the numbers have gaps where verdicts lie between."""
    account: Address
    destination: Address
    amount: Amount
    height: Count


DEPOSITS = Table("deposit", Minted)
WITHDRAWALS = Table("withdrawal", Withdrawal)
_TOTALS = Table("vault_total", bytes)
"""As bytes, since the same credits can go round until a sum is too large for msgpack."""
_IN, _OUT = b"deposited", b"withdrawn"


def get_deposited(state: State) -> int:
    return _get_total(state, _IN)


def get_withdrawn(state: State) -> int:
    return _get_total(state, _OUT)


def enter_deposit(state: State, deposit: Deposit, purse: Purse) -> None:
    DEPOSITS.put(state, ordinal(deposit.number), Minted(deposit, purse, state.height))
    _add_to_total(state, _IN, deposit.amount)


def enter_withdrawal(state: State, withdrawal: Withdrawal) -> None:
    WITHDRAWALS.put(state, ordinal(withdrawal.number), withdrawal)
    _add_to_total(state, _OUT, withdrawal.amount)


def _get_total(state: State, name: bytes) -> int:
    return int.from_bytes(_TOTALS.get(state, name) or b"")


def _add_to_total(state: State, name: bytes, amount: Amount) -> None:
    _TOTALS.put(state, name, (_get_total(state, name) + amount).to_bytes(WORD_BYTES))


@invariant
def supply_is_backed(state: State) -> Iterator[str]:
    if get_terms(state) is None:
        return
    deposited = sum(each.deposit.amount for _, each in DEPOSITS.under(state, b""))
    withdrawn = sum(each.amount for _, each in WITHDRAWALS.under(state, b""))
    if (deposited, withdrawn) != (get_deposited(state), get_withdrawn(state)):
        yield "the totals of deposits and withdrawals are miscounted"
    if get_supply(state) != deposited - withdrawn:
        yield f"a supply of {get_supply(state)} units is backed by {deposited - withdrawn}"
