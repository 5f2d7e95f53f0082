"""Deposits, the only source of credits on a backed network.

They are minted in order, so one that the rules refused would hold up all the rest. None is.
"""

from collections.abc import Iterable

from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import get_owner
from jurat_protocol.ledger.money import get_supply, issue
from jurat_protocol.state import AFTER_ALL_KEYS, State
from jurat_protocol.values import MAX_AMOUNT, RESERVE, Address, Amount, Count, Purse
from jurat_protocol.vault.books import DEPOSITS, Deposit, enter_deposit
from jurat_protocol.vault.reports import Reports


class ReportDeposit(Payload, frozen=True):
    """Say, with a validator's bridge key, that a deposit is final. Its node does this."""

    kind = "vault.report"
    admission = Admission.SIGNER
    deposit: Deposit


class DepositMinted(Event, frozen=True):
    """A deposit in the vault became credits."""

    kind = "vault.deposit"
    number: Count
    to: Purse
    amount: Amount


DEPOSIT_REPORTS = Reports("deposit", Deposit, window=64)


def count_deposits(state: State) -> Count:
    """Those minted, which is also the number of the next."""
    last = DEPOSITS.between(state, b"", AFTER_ALL_KEYS, limit=1, reverse=True)
    return last[0][1].deposit.number + 1 if last else 0


@rule(ReportDeposit)
def process_report(state: State, act: Act, report: ReportDeposit) -> None:
    deposit = report.deposit
    DEPOSIT_REPORTS.file(state, act.author, count_deposits(state), deposit.number, deposit)
    mint_agreed(state)


def mint_agreed(state: State) -> None:
    due = count_deposits(state)
    # The vault's cap rules a larger supply out, so only a false report is left waiting here.
    while (deposit := DEPOSIT_REPORTS.find_agreed(state, due)) and (
        get_supply(state) + deposit.amount <= MAX_AMOUNT
    ):
        DEPOSIT_REPORTS.drop(state, due)
        _mint(state, deposit)
        due += 1


def list_deposit_reports(
    state: State, key: Address, deposits: Iterable[Deposit]
) -> list[ReportDeposit]:
    """What a bridge key has yet to send, and may send now, of the deposits that its node saw."""
    due = count_deposits(state)
    owed = (
        each for each in deposits if DEPOSIT_REPORTS.is_owed(state, key, due, each.number, each)
    )
    return list(map(ReportDeposit, owed))


def _mint(state: State, deposit: Deposit) -> None:
    # No key has the zero address, and in a case it stands for the reserve.
    purse = get_owner(state, deposit.to) if any(deposit.to) else RESERVE
    enter_deposit(state, deposit, purse)
    issue(state, purse, deposit.amount)
    state.emit(DepositMinted(deposit.number, purse, deposit.amount))
