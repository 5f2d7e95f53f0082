"""Beacon rounds, which run only while a draw waits.

    committing -> revealing -> a seed, if more than two thirds of the contributors revealed
         |             |
         +-------------+-----> no seed: the draws wait for the next round

A draw joins a round only while it is committing, so nobody has seen a value that will seed it.
"""

from msgspec.structs import replace

from jurat_protocol.beacon.queue import count_requests, get_progress, seed_requests
from jurat_protocol.beacon.seats import get_seated, slash
from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.params.beacon import BeaconParams
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import Address, Count, Hash, Moment, Row, digest


class Contribution(Row, frozen=True):
    contributor: Address
    commitment: Hash | None = None
    value: Hash | None = None


class Round(Row, frozen=True):
    number: Count
    contributions: tuple[Contribution, ...]
    params: BeaconParams
    due: Moment
    requests: Count = 0
    """How many draws had ever been requested when its reveals began; 0 until then."""

    @property
    def is_revealing(self) -> bool:
        return self.requests > 0

    @property
    def withholders(self) -> list[Address]:
        return [one.contributor for one in self.contributions if one.commitment and not one.value]

    def get_contribution(self, account: Address) -> Contribution | None:
        return next((each for each in self.contributions if each.contributor == account), None)

    def is_quorum(self, count: int) -> bool:
        return 3 * count > 2 * len(self.contributions)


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
    is_open = OPEN_ROUND.get(state, b"") is not None
    if is_open or not count_requests(state, get_progress(state).seeded, limit=1):
        return
    number = count_rounds(state) + 1
    contributions = tuple(Contribution(address) for address in get_seated(state))
    due = end_phase.set(state, ordinal(number), state.params.beacon.commit_period)
    _ROUND_COUNT.put(state, b"", number)
    OPEN_ROUND.put(state, b"", Round(number, contributions, state.params.beacon, due))


def contribute(state: State, current: Round, own: Contribution) -> None:
    """Store a commitment or a value, and move on if the round is waiting for nobody."""
    contributions = tuple(
        own if each.contributor == own.contributor else each for each in current.contributions
    )
    current = replace(current, contributions=contributions)
    OPEN_ROUND.put(state, b"", current)
    if current.is_revealing and not current.withholders:
        _end_round(state, current)
    elif not current.is_revealing and all(each.commitment for each in contributions):
        _end_commits(state, current)


@deadline("beacon.phase")
def end_phase(state: State, _: bytes) -> None:
    current = OPEN_ROUND.get(state, b"")
    if current is None or current.due > state.now:
        return
    if current.is_revealing:
        for contributor in current.withholders:
            slash(state, contributor, current.params.penalty)
        _end_round(state, current)
    else:
        _end_commits(state, current)


def _end_commits(state: State, current: Round) -> None:
    if current.is_quorum(sum(each.commitment is not None for each in current.contributions)):
        due = end_phase.set(state, ordinal(current.number), current.params.reveal_period)
        requests = get_progress(state).requested
        OPEN_ROUND.put(state, b"", replace(current, due=due, requests=requests))
    else:
        _end_round(state, current)


def _end_round(state: State, current: Round) -> None:
    values = [each.value for each in current.contributions if each.value is not None]
    seed = digest("beacon seed", current.number, values) if current.is_quorum(len(values)) else None
    state.emit(RoundEnded(current.number, current.contributions, seed))
    OPEN_ROUND.delete(state, b"")
    if seed is not None:
        seed_requests(state, seed, current.requests)
    open_round_if_needed(state)
