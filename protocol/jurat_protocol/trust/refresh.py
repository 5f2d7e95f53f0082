"""The network's view of trust, computed anew each epoch, a bounded amount in each block.

All of the work in hand is in the state, so a node can stop after any block and go on from its disk.
The last epoch's scores hold until the new ones replace them, all in one block.
"""

from typing import Annotated

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.growth import Since
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.trust.backing import get_shortfall, set_shortfalls
from jurat_protocol.trust.graph import MEMBERS
from jurat_protocol.trust.scoring import PeerAndGraph
from jurat_protocol.trust.steps import Phase, Refresh, begin, finish, take_shortfalls, take_step
from jurat_protocol.values import Address, Count, Hash, Moment, Row, digest

PAGE_MEMBERS = 1_024
VISITS_PER_UNIT = 100
_SCORE = np.dtype("<i8")


class TrustRefreshed(Event, frozen=True):
    """The network's peer and graph scores were replaced by those whose hash this gives."""

    kind = "trust.refreshed"
    epoch: Count
    accounts: Count
    iterations: Count
    scores_hash: Hash


class Epoch(Row, frozen=True):
    """The latest scores, and when the next refresh starts."""

    next_start: Moment = 0
    number: Count = 0
    as_of: Moment = 0
    size: Count = 0
    iterations: Count = 0
    min_backers: Annotated[Count, Since(2)] = 0
    """As it was when these scores were computed."""


EPOCH = Table("trust_epoch", Epoch)
REFRESH = Table("trust_refresh", Refresh)
_SCORES = Table("trust_scores", bytes)


def get_epoch(state: State) -> Epoch:
    return EPOCH.get(state, b"") or Epoch()


def get_peer_and_graph(state: State, account: Address) -> PeerAndGraph:
    member = MEMBERS.get(state, account)
    if member is None or member.number >= get_epoch(state).size:
        return PeerAndGraph()
    page, row = divmod(member.number, PAGE_MEMBERS)
    return PeerAndGraph(*_unpack(_SCORES.require(state, ordinal(page)))[row].tolist())


def count_missing_backers(state: State, account: Address) -> Count:
    member, epoch = MEMBERS.get(state, account), get_epoch(state)
    if member is None or member.number >= epoch.size:
        return state.params.trust.min_backers
    return get_shortfall(state, member.number) if epoch.min_backers else 0


def get_all_scores(state: State) -> NDArray[np.int64]:
    return _unpack(b"".join(page for _, page in _SCORES.under(state, b"")))


def start_epochs(state: State) -> None:
    """Until the first vote, there is nothing to compute."""
    if EPOCH.get(state, b"") is None:
        _wait(state, Epoch())


@deadline("trust.refresh")
def advance_refresh(state: State, _: bytes) -> None:
    refresh = REFRESH.get(state, b"")
    if refresh is None and not state.params.trust.seeds:
        _withdraw_scores(state)
        return
    refresh, work = refresh or begin(state), 0
    while work < refresh.params.work_per_block:
        if refresh.phase is Phase.DONE:
            _publish(state, refresh)
            return
        refresh, cost = take_step(state, refresh)
        work += cost
        state.spend(cost // VISITS_PER_UNIT)
    REFRESH.put(state, b"", refresh)
    advance_refresh.set(state, b"", 0)


def _unpack(pages: bytes) -> NDArray[np.int64]:
    return np.frombuffer(pages, _SCORE).reshape(-1, len(PeerAndGraph._fields))


def _publish(state: State, refresh: Refresh) -> None:
    state.spend(2 * refresh.size)
    scores = finish(state, refresh).astype(_SCORE)
    for page, start in enumerate(range(0, refresh.size, PAGE_MEMBERS)):
        _SCORES.put(state, ordinal(page), scores[start : start + PAGE_MEMBERS].tobytes())
    set_shortfalls(state, take_shortfalls(state, refresh))
    REFRESH.delete(state, b"")
    number = get_epoch(state).number + 1
    next_start = refresh.started + state.params.trust.epoch
    epoch = Epoch(next_start, number, refresh.started, refresh.size, refresh.iterations)
    _wait(state, replace(epoch, min_backers=refresh.params.min_backers))
    scores_hash = digest("trust scores", scores.tobytes())
    state.emit(TrustRefreshed(number, refresh.size, refresh.iterations, scores_hash))


def _withdraw_scores(state: State) -> None:
    """With no seeds nobody is trusted, not even those whom the last seeds trusted."""
    epoch = get_epoch(state)
    if epoch.size:
        for page, _ in _SCORES.under(state, b""):
            _SCORES.delete(state, page)
        set_shortfalls(state, b"")
        epoch = Epoch(number=epoch.number + 1, as_of=state.now)
        state.emit(TrustRefreshed(epoch.number, 0, 0, digest("trust scores", b"")))
    _wait(state, replace(epoch, next_start=state.now + state.params.trust.epoch))


def _wait(state: State, epoch: Epoch) -> None:
    wait = max(epoch.next_start - state.now, 0)
    EPOCH.put(state, b"", replace(epoch, next_start=advance_refresh.set(state, b"", wait)))
