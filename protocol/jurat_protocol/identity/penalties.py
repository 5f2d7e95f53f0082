"""What a jury's finding that an account is fake leaves behind: for it, and for its sponsor."""

from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Id, Moment

MAX_STRIKES = 100

_CONVICTIONS: Table[tuple[Id, ...]] = Table("convictions", tuple[Id, ...])
_STRIKES: Table[tuple[Moment, ...]] = Table("sponsor_strikes", tuple[Moment, ...])
"""When each of a sponsor's latest strikes ends."""


def get_convictions(state: State, account: Address) -> tuple[Id, ...]:
    """The cases that bar the account from the gate."""
    return _CONVICTIONS.get(state, account) or ()


def bar(state: State, account: Address, case: Id) -> None:
    _CONVICTIONS.put(state, account, (*get_convictions(state, account), case))


def lift_bar(state: State, account: Address, case: Id) -> None:
    others = tuple(each for each in get_convictions(state, account) if each != case)
    _CONVICTIONS.put(state, account, others or None)


def strike(state: State, sponsor: Address) -> None:
    ends = (*_get_strikes(state, sponsor), state.now + state.params.identity.strike_period)
    _STRIKES.put(state, sponsor, ends[-MAX_STRIKES:])


def count_lost_places(state: State, sponsor: Address) -> Count:
    return len(_get_strikes(state, sponsor)) * state.params.identity.places_per_strike


def _get_strikes(state: State, sponsor: Address) -> list[Moment]:
    return [end for end in _STRIKES.get(state, sponsor) or () if end > state.now]
