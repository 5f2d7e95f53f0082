"""Credits. Accounts, escrows and the reserve are purses in one table, and only `move` pays."""

from collections.abc import Iterator

from jurat_protocol.errors import BrokenInvariant, Refusal
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Amount, Label, Purse, show_amount


class InsufficientFunds(Refusal):
    """The account has fewer credits than this takes."""


class AmountTooSmall(Refusal):
    """The amount is below the least that the rule allows."""


class CreditsIssued(Event, frozen=True):
    """Genesis created credits, or a deposit in the network's vault did."""

    kind = "credits.issued"
    to: Purse
    amount: Amount


class CreditsBurned(Event, frozen=True):
    """Credits left a backed network."""

    kind = "credits.burned"
    source: Address
    amount: Amount


class CreditsMoved(Event, frozen=True):
    """Credits went from one purse to another."""

    kind = "credits.moved"
    source: Purse
    to: Purse
    amount: Amount
    reason: Label


BALANCES = Table("balance", int)
SUPPLY = Table("supply", int)


def get_balance(state: State, purse: Purse) -> Amount:
    return BALANCES.get(state, purse) or 0


def get_supply(state: State) -> Amount:
    return SUPPLY.get(state, b"") or 0


def issue(state: State, to: Purse, amount: Amount) -> None:
    """Create credits: at genesis or, on a backed network, for deposits alone."""
    if amount:
        SUPPLY.put(state, b"", get_supply(state) + amount)
        _add(state, to, amount)
        state.emit(CreditsIssued(to, amount))


def burn(state: State, account: Address, amount: Amount) -> None:
    """Destroy credits, which a withdrawal alone does."""
    check_can_pay(state, account, amount, "withdrawal")
    SUPPLY.put(state, b"", get_supply(state) - amount)
    _add(state, account, -amount)
    state.emit(CreditsBurned(account, amount))


def check_can_pay(state: State, account: Address, amount: Amount, reason: Label) -> None:
    balance = get_balance(state, account)
    if balance < amount:
        raise InsufficientFunds(
            f"The {reason} takes {show_amount(amount)} credits, "
            f"and the account has {show_amount(balance)}."
        )


def charge(state: State, account: Address, to: Purse, amount: Amount, reason: Label) -> None:
    """Move credits that an account has asked to spend, and may not have."""
    check_can_pay(state, account, amount, reason)
    move(state, account, to, amount, reason)


def move(state: State, source: Purse, to: Purse, amount: Amount, reason: Label) -> None:
    """Move credits that the rules know to be there."""
    if not 0 <= amount <= get_balance(state, source):
        raise BrokenInvariant(f"purse {source.hex()} cannot pay {amount} for {reason}")
    if amount:
        _add(state, source, -amount)
        _add(state, to, amount)
        state.emit(CreditsMoved(source, to, amount, reason))


def _add(state: State, purse: Purse, amount: int) -> None:
    if balance := get_balance(state, purse) + amount:
        BALANCES.put(state, purse, balance)
    else:
        BALANCES.delete(state, purse)


@invariant
def supply_is_conserved(state: State) -> Iterator[str]:
    held = sum(balance for _, balance in BALANCES.under(state, b""))
    if held != get_supply(state):
        yield f"the purses hold {held} units of a supply of {get_supply(state)}"
