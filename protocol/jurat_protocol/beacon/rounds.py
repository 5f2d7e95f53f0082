"""Beacon rounds, which run only while a draw waits.

    committing --enough dealings--> revealing --enough shares--> a seed
         |                              | time is up: the silent pay
         v time is up                   v
    the next round                   overdue ----enough shares--> the same seed

Enough is more than two thirds of the seats. The dealings fix the seed, and any sufficient set of
shares gives it, so to withhold one changes nothing. A draw joins a round only while it is
committing. From then on it gets that round's seed or none: silence buys no second roll.
"""

from typing import Annotated

from msgspec.structs import replace

from jurat_protocol.beacon.keys import (
    LATEST_CUSTODY,
    SEAT_KEYS,
    Custodian,
    Custody,
    get_current_keys,
)
from jurat_protocol.beacon.queue import get_progress, has_unseeded, seed_requests
from jurat_protocol.beacon.seats import count_awaited, get_seated, slash
from jurat_protocol.beacon.sharing import MAX_HOLDERS, combine
from jurat_protocol.clauses import clause
from jurat_protocol.deadlines import deadline
from jurat_protocol.errors import Refusal
from jurat_protocol.events import Event
from jurat_protocol.growth import Since
from jurat_protocol.params.beacon import BeaconParams
from jurat_protocol.signatures import Point
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import Address, Count, Hash, Moment, Row, digest
from jurat_protocol.work import CURVE_MULTIPLICATION


class WrongOpening(Refusal):
    """What was revealed does not match what was committed to."""


class Contribution(Row, frozen=True):
    contributor: Address
    commitment: Hash | None = None
    """The challenge of its dealing. In a round of version 1, the hash of its value."""
    value: Hash | None = None
    """Only in a round of version 1."""
    key: Annotated[Point | None, Since(2)] = None
    locked_share: Annotated[Point | None, Since(2)] = None
    """The sum of what has been dealt to it."""
    share: Annotated[Point | None, Since(2)] = None


class Round(Row, frozen=True):
    number: Count
    contributions: tuple[Contribution, ...]
    """One for each seat that has a key. A holder's number is its place here, from 1."""
    params: BeaconParams
    due: Moment
    requests: Count = 0
    """How many draws had ever been requested when its reveals began; 0 until then."""
    threshold: Annotated[Count, Since(2)] = 0
    """How many dealings, and then shares, it takes. 0 marks a round of version 1."""
    is_overdue: Annotated[bool, Since(2)] = False

    @property
    def is_revealing(self) -> bool:
        return self.requests > 0

    @property
    def lacks_keys(self) -> bool:
        return len(self.contributions) < self.threshold

    @property
    def keys(self) -> list[Point]:
        return [each.key for each in self.contributions if each.key]

    @property
    def withholders(self) -> list[Address]:
        """Only in a round of version 1."""
        return [one.contributor for one in self.contributions if one.commitment and not one.value]

    def is_quorum(self, count: int) -> bool:
        """Only in a round of version 1. Later ones have their `threshold`."""
        return 3 * count > 2 * len(self.contributions)

    def get_contribution(self, account: Address) -> Contribution | None:
        return next((each for each in self.contributions if each.contributor == account), None)

    def with_contribution(self, own: Contribution) -> "Round":
        changed = (own if one.contributor == own.contributor else one for one in self.contributions)
        return replace(self, contributions=tuple(changed))


class RoundEnded(Event, frozen=True):
    """A beacon round gave a seed, or failed to."""

    kind = "beacon.round"
    round: Count
    contributions: tuple[Contribution, ...]
    seed: Hash | None


OPEN_ROUND = Table("beacon_round", Round)
_ROUND_COUNT = Table("beacon_round_count", int)


def count_rounds(state: State) -> Count:
    return _ROUND_COUNT.get(state, b"") or 0


def open_round_if_needed(state: State) -> None:
    if OPEN_ROUND.get(state, b"") is None and has_unseeded(state, get_progress(state).requested):
        number = count_rounds(state) + 1
        _ROUND_COUNT.put(state, b"", number)
        open_round(state, number)


@clause("beacon.open")
def open_round(state: State, number: Count) -> None:
    """A seat with no key counts towards the threshold, or the first to have one would rule.

    So does one whose founder has yet to stake.
    """
    seats, params = _choose_seats(state, number), state.params.beacon
    holders = tuple(
        Contribution(seat, key=keys.beacon)
        for seat in seats
        if (keys := get_current_keys(state, seat))
    )
    due = end_phase.set(state, ordinal(number), params.commit_period)
    threshold = 2 * min(len(seats) + count_awaited(state), MAX_HOLDERS) // 3 + 1
    OPEN_ROUND.put(state, b"", Round(number, holders, params, due, threshold=threshold))


def admit_new_keys(state: State) -> None:
    """A round that lacked keys waits for them all, so that it starts with some to spare."""
    current = OPEN_ROUND.get(state, b"")
    if current is None or not current.lacks_keys:
        return
    if all(get_current_keys(state, seat) for seat in _choose_seats(state, current.number)):
        open_round(state, current.number)


def contribute(state: State, current: Round, own: Contribution) -> None:
    """Store a commitment or a share, and move on if there are enough."""
    current = current.with_contribution(own)
    shares = {n: each.share for n, each in enumerate(current.contributions, 1) if each.share}
    dealers = sum(each.commitment is not None for each in current.contributions)
    if len(shares) == current.threshold:
        state.spend(len(shares) * CURVE_MULTIPLICATION)
        _hand_over_custody(state, current)
        end_round(state, current, digest("beacon seed", current.number, combine(shares)))
        return
    if dealers == current.threshold and not current.is_revealing:
        due = end_phase.set(state, ordinal(current.number), current.params.reveal_period)
        current = replace(current, due=due, requests=get_progress(state).requested)
    OPEN_ROUND.put(state, b"", current)


@deadline("beacon.period")
def end_phase(state: State, number: bytes) -> None:
    current = OPEN_ROUND.get(state, b"")
    if current is None or ordinal(current.number) != number:
        return
    if current.due > state.now or current.is_overdue:
        return
    if not current.is_revealing:
        end_round(state, current, None)
        return
    for each in current.contributions:
        if each.share is None:
            slash(state, each.contributor, current.params.penalty)
    OPEN_ROUND.put(state, b"", replace(current, is_overdue=True))
    end_round_if_futile(state)


def end_round_if_futile(state: State) -> None:
    """An overdue round stays open for as long as any of its draws waits."""
    current = OPEN_ROUND.require(state, b"")
    if not has_unseeded(state, current.requests):
        end_round(state, current, None)


def end_round(state: State, current: Round, seed: Hash | None) -> None:
    state.emit(RoundEnded(current.number, current.contributions, seed))
    OPEN_ROUND.delete(state, b"")
    if seed is not None:
        seed_requests(state, seed, current.requests)
    open_round_if_needed(state)


def _choose_seats(state: State, number: Count) -> list[Address]:
    """If there are more contributors than a round can hold, they take turns."""
    seated = get_seated(state)
    in_turn = sorted(seated, key=lambda each: digest("beacon turn", state.network, number, each))
    return sorted(in_turn[:MAX_HOLDERS])


def _hand_over_custody(state: State, current: Round) -> None:
    accounts = (each.contributor for each in current.contributions)
    custodians = (Custodian(each, SEAT_KEYS.require(state, each).escrow) for each in accounts)
    LATEST_CUSTODY.put(state, b"", Custody(tuple(custodians), current.threshold))
