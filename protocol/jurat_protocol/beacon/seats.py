"""The beacon's contributors and their stakes.

Genesis and governance name them. If anyone could buy a seat, buying a third would stop it.
"""

from jurat_protocol.errors import AlreadyDone, NotAllowed, NotFound
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.ledger.money import charge, get_balance, move
from jurat_protocol.state import MARK, Mark, State, Table
from jurat_protocol.values import RESERVE, Address, Amount, Count, Purse, derive_id, show_address

MAX_CONTRIBUTORS = 100


class Restake(Payload, frozen=True):
    """Bring a contributor's stake up to the full amount, which takes or restores the seat."""

    kind = "beacon.restake"


class SeatChanged(Event, frozen=True):
    """A contributor took or lost a seat at the beacon."""

    kind = "beacon.seat"
    contributor: Address
    seated: bool


IS_SEATED = Table("beacon_contributor", bool)
_AWAITED = Table("beacon_awaited", Mark)
"""The founders of a backed network who have yet to stake."""


def get_stake_purse(contributor: Address) -> Purse:
    return derive_id("beacon stake", contributor)


def get_seated(state: State) -> tuple[Address, ...]:
    return tuple(address for address, is_seated in IS_SEATED.under(state, b"") if is_seated)


def count_awaited(state: State) -> Count:
    return len(_AWAITED.under(state, b""))


def await_contributor(state: State, contributor: Address) -> None:
    admit_contributor(state, contributor)
    _AWAITED.put(state, contributor, MARK)


def seat_contributor(state: State, contributor: Address) -> None:
    purse = get_stake_purse(contributor)
    lacking = state.params.beacon.stake - get_balance(state, purse)
    if lacking <= 0 and IS_SEATED.get(state, contributor):
        raise AlreadyDone("The stake is already whole.")
    charge(state, contributor, purse, max(lacking, 0), "beacon stake")
    _AWAITED.delete(state, contributor)
    _set_seated(state, contributor, True)


def admit_contributor(state: State, contributor: Address) -> None:
    """Offer a seat, which the account takes by staking."""
    get_account(state, contributor)
    if IS_SEATED.get(state, contributor) is not None:
        raise AlreadyDone(f"{show_address(contributor)} is a contributor already.")
    if len(IS_SEATED.under(state, b"")) >= MAX_CONTRIBUTORS:
        raise NotAllowed(f"The beacon has {MAX_CONTRIBUTORS} contributors at most.")
    _set_seated(state, contributor, False)


def dismiss_contributor(state: State, contributor: Address) -> None:
    if IS_SEATED.get(state, contributor) is None:
        raise NotFound(f"{show_address(contributor)} is no contributor.")
    _set_seated(state, contributor, False)
    IS_SEATED.delete(state, contributor)
    _AWAITED.delete(state, contributor)
    if not get_seated(state):
        raise NotAllowed("The beacon would be left with no contributor.")
    purse = get_stake_purse(contributor)
    move(state, purse, contributor, get_balance(state, purse), "beacon stake returned")


def slash(state: State, contributor: Address, penalty: Amount) -> None:
    purse = get_stake_purse(contributor)
    move(state, purse, RESERVE, min(penalty, get_balance(state, purse)), "withheld beacon value")
    if IS_SEATED.get(state, contributor) and get_balance(state, purse) < penalty:
        _set_seated(state, contributor, False)


@rule(Restake)
def process_restake(state: State, act: Act, _: Restake) -> None:
    if IS_SEATED.get(state, act.author) is None:
        raise NotAllowed("The account is not one of the beacon's contributors.")
    seat_contributor(state, act.author)


def _set_seated(state: State, contributor: Address, seated: bool) -> None:
    if IS_SEATED.get(state, contributor) != seated:
        IS_SEATED.put(state, contributor, seated)
        state.emit(SeatChanged(contributor, seated))
