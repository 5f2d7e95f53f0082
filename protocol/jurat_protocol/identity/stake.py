"""Credits locked behind an identity. They come back slowly, so neither thief nor fake can run."""

from collections.abc import Iterator

from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.invariants import invariant
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.money import AmountTooSmall, InsufficientFunds, charge, get_balance, move
from jurat_protocol.state import State, Table
from jurat_protocol.values import (
    RESERVE,
    Address,
    Amount,
    Id,
    Moment,
    Purse,
    Row,
    Share,
    derive_id,
    share_of,
    show_amount,
)


class AddStake(Payload, frozen=True):
    """Lock credits behind the account. Stake lets it sponsor more newcomers."""

    kind = "stake.add"
    amount: Amount


class Unbond(Payload, frozen=True):
    """Take stake back, after the unbonding delay. All that is unbonding starts its wait anew."""

    kind = "stake.unbond"
    amount: Amount


class StakeChanged(Event, frozen=True):
    """An account's stake rose, began to unbond, or came back."""

    kind = "stake.changed"
    account: Address
    bonded: Amount
    unbonding: Amount


class Stake(Row, frozen=True):
    bonded: Amount = 0
    unbonding: Amount = 0
    release: Moment = 0


_STAKES = Table("stake", Stake)
_HOLDS: Table[tuple[Id, ...]] = Table("stake_holds", tuple[Id, ...])


def get_stake(state: State, account: Address) -> Stake:
    return _STAKES.get(state, account) or Stake()


def get_holds(state: State, account: Address) -> tuple[Id, ...]:
    """The open accusations that keep the account's stake from coming back, oldest first."""
    return _HOLDS.get(state, account) or ()


def hold_stake(state: State, account: Address, case: Id) -> None:
    _HOLDS.put(state, account, (*get_holds(state, account), case))


def end_hold(state: State, account: Address, case: Id) -> None:
    others = tuple(each for each in get_holds(state, account) if each != case)
    _HOLDS.put(state, account, others or None)
    if get_stake(state, account).unbonding:
        release_stake.set(state, account, 0)


def forfeit_stake(state: State, account: Address, winner: Address, share: Share) -> Amount:
    """All of it, bonded or unbonding. The reserve gets what the winner does not."""
    purse = _get_purse(account)
    if amount := get_balance(state, purse):
        move(state, purse, winner, share_of(amount, share), "identity stake: winner's share")
        move(state, purse, RESERVE, get_balance(state, purse), "identity stake: reserve's share")
        _set(state, account, Stake())
    return amount


@rule(AddStake)
def process_stake(state: State, act: Act, addition: AddStake) -> None:
    _check_is_positive(addition.amount)
    charge(state, act.author, _get_purse(act.author), addition.amount, "identity stake")
    held = get_stake(state, act.author)
    _set(state, act.author, Stake(held.bonded + addition.amount, held.unbonding, held.release))


@rule(Unbond)
def process_unbonding(state: State, act: Act, unbond: Unbond) -> None:
    _check_is_positive(amount := unbond.amount)
    held = get_stake(state, act.author)
    if amount > held.bonded:
        raise InsufficientFunds(f"The account has a stake of only {show_amount(held.bonded)}.")
    release = release_stake.set(state, act.author, state.params.identity.unbonding_delay)
    _set(state, act.author, Stake(held.bonded - amount, held.unbonding + amount, release))


@deadline("stake.release")
def release_stake(state: State, account: Address) -> None:
    held = get_stake(state, account)
    if held.unbonding and held.release <= state.now and not get_holds(state, account):
        move(state, _get_purse(account), account, held.unbonding, "unbonded stake")
        _set(state, account, Stake(held.bonded))


@invariant
def stakes_are_backed(state: State) -> Iterator[str]:
    for account, stake in _STAKES.under(state, b""):
        if get_balance(state, _get_purse(account)) != stake.bonded + stake.unbonding:
            yield f"the stake of {account.hex()} differs from its purse"


def _get_purse(account: Address) -> Purse:
    return derive_id("identity stake", account)


def _check_is_positive(amount: Amount) -> None:
    if not amount:
        raise AmountTooSmall("The amount must be above 0 credits.")


def _set(state: State, account: Address, stake: Stake) -> None:
    _STAKES.put(state, account, stake)
    state.emit(StakeChanged(account, stake.bonded, stake.unbonding))
