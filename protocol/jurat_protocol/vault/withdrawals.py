"""Withdrawals. None is ever refunded or times out, since its leaf would pay all the same."""

from jurat_protocol.errors import NotAllowed
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.money import AmountTooSmall, burn, check_can_pay, move
from jurat_protocol.state import State
from jurat_protocol.values import RESERVE, Address, Amount, Count, show_address
from jurat_protocol.vault.books import Withdrawal, enter_withdrawal
from jurat_protocol.vault.checkpoints import send_out
from jurat_protocol.vault.messages import hash_withdrawal
from jurat_protocol.vault.outbox import get_frontier
from jurat_protocol.vault.terms import find_terms


class Withdraw(Payload, frozen=True):
    """Burn credits, so that the vault pays as many tokens. `ledger.vault_fee` comes on top.

    There is no default destination: after a recovery, an account's address is its lost key's.
    """

    kind = "vault.withdraw"
    destination: Address
    amount: Amount


class WithdrawalMade(Event, frozen=True):
    """Credits were burned, and the vault owes their tokens."""

    kind = "vault.withdrawal"
    number: Count
    account: Address
    destination: Address
    amount: Amount


@rule(Withdraw)
def process_withdrawal(state: State, act: Act, asked: Withdraw) -> None:
    terms, destination, amount = find_terms(state), asked.destination, asked.amount
    if not amount:
        raise AmountTooSmall("A withdrawal must be of more than 0 credits.")
    if destination in (bytes(20), terms.address, terms.token):
        raise NotAllowed(f"Tokens that are sent to {show_address(destination)} are lost.")
    # A leaf stays in every node's state, and its checkpoint costs someone gas.
    fee = state.params.ledger.vault_fee
    check_can_pay(state, act.author, amount + fee, "withdrawal, with its fee,")
    move(state, act.author, RESERVE, fee, "withdrawal fee")
    burn(state, act.author, amount)
    number = get_frontier(state).size
    enter_withdrawal(state, Withdrawal(number, act.author, destination, amount, state.height))
    state.emit(WithdrawalMade(number, act.author, destination, amount))
    send_out(state, hash_withdrawal(number, destination, amount))
