"""The steps of a refresh. Each visits a chunk of votes or voters, and each account a few times."""

from collections.abc import Callable
from enum import StrEnum
from typing import Annotated

import numpy as np
from msgspec.structs import replace
from numpy.typing import NDArray

from jurat_protocol.growth import Since, grown
from jurat_protocol.params.trust import TrustParams
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.trust import backing, eigentrust, lines, scoring
from jurat_protocol.trust.eigentrust import Vector
from jurat_protocol.trust.graph import (
    PAGE_VOTES,
    count_pages,
    enrol,
    get_address,
    get_extent,
    read_votes,
)
from jurat_protocol.values import Count, Moment, Row, digest

# In units of one vouch followed once.
STEP_COST = 10_000
MEMBER_COST = 4
PAGED_VOTE_COST = 8
FOOTING_COST = 2_000
LOOKUP_COST = 400

MAX_EPOCH_LOOKUPS = 1_000_000
"""Once the searches for lines have made this many, the other newcomers wait for the next epoch."""


@grown(ROOTING=Since(2), BACKING=Since(2), ADMITTING=Since(2))
class Phase(StrEnum):
    COPYING = "copying"
    SPREADING = "spreading"
    TALLYING = "tallying"
    ROOTING = "rooting"
    BACKING = "backing"
    ADMITTING = "admitting"
    DONE = "done"


class Refresh(Row, frozen=True):
    params: TrustParams
    started: Moment
    size: Count
    pages: Count
    seeds: tuple[Count, ...]
    phase: Phase = Phase.COPYING
    page: Count = 0
    """Where the next chunk starts."""
    iterations: Count = 0
    rooted: Annotated[Count, Since(2)] = 0
    """How many of the voters have had their footing looked up."""
    generations: Annotated[Count, Since(2)] = 0
    lookups: Annotated[Count, Since(2)] = 0

    @property
    def chunk(self) -> range:
        length = max(self.params.work_per_block // (PAGED_VOTE_COST * PAGE_VOTES), 1)
        return range(self.page, min(self.page + length, self.pages))


_LINKS = Table("trust_links", bytes)
_INDEXES = Table("trust_vouch_index", bytes)
_VECTORS = Table("trust_vector", bytes)


def begin(state: State) -> Refresh:
    params = state.params.trust
    seeds = tuple(enrol(state, seed).number for seed in params.seeds)
    size = get_extent(state).members
    _store(state, b"shares", eigentrust.top_up(np.zeros(size, np.int64), np.array(seeds)))
    return Refresh(params, state.now, size, count_pages(state), seeds)


def take_step(state: State, refresh: Refresh) -> tuple[Refresh, int]:
    """The refresh after one more step, and what that step cost."""
    if refresh.phase is Phase.ROOTING:
        return _find_roots(state, refresh)
    if refresh.phase is Phase.ADMITTING:
        return _admit(state, refresh)
    visit, end_pass, vote_cost = _PHASES[refresh.phase]
    chunk = refresh.chunk
    visit(state, refresh)
    cost = STEP_COST + MEMBER_COST * refresh.size + vote_cost * len(chunk) * PAGE_VOTES
    if chunk.stop < refresh.pages:
        return replace(refresh, page=chunk.stop), cost
    return end_pass(state, replace(refresh, page=0)), cost


def finish(state: State, refresh: Refresh) -> NDArray[np.int64]:
    shares, graph, tallies = (_load(state, name) for name in (b"shares", b"graph", b"tallies"))
    for name in (b"shares", b"graph", b"tallies", b"degrees", b"cast"):
        _VECTORS.delete(state, name)
    return scoring.conclude(shares, graph, tallies.reshape(scoring.TALLIES, -1), refresh.params)


def take_shortfalls(state: State, refresh: Refresh) -> bytes:
    """How many more backers each account needs. Empty where the rules ask for none."""
    if not refresh.params.min_backers:
        return b""
    shortfalls = np.minimum(_load(state, b"shortfalls"), refresh.params.min_backers)
    for name in (b"needs", b"shortfalls", b"is_new", b"waiting"):
        _VECTORS.delete(state, name)
    for page, _ in _INDEXES.under(state, b""):
        _INDEXES.delete(state, page)
    return shortfalls.astype(np.uint8).tobytes()


def _copy(state: State, refresh: Refresh) -> None:
    """The iterations need a graph that holds still while people go on voting."""
    votes = _read_chunk(state, refresh)
    links = scoring.get_links(votes)
    _LINKS.put(state, ordinal(refresh.page), links.astype("<i4").tobytes())
    _add(state, b"degrees", np.bincount(links[0], minlength=refresh.size))
    _add(state, b"cast", np.bincount(votes["voter"], minlength=refresh.size))


def _spread(state: State, refresh: Refresh) -> None:
    links = np.frombuffer(_LINKS.require(state, ordinal(refresh.page)), "<i4").reshape(2, -1)
    matrix = eigentrust.make_matrix(links, refresh.size)
    shares, degrees = _load(state, b"shares"), _load(state, b"degrees")
    _add(state, b"inflow", eigentrust.spread(matrix, shares, degrees, refresh.params.restart))


def _end_iteration(state: State, refresh: Refresh) -> Refresh:
    previous = _load(state, b"shares")
    shares = eigentrust.top_up(_load(state, b"inflow"), np.array(refresh.seeds))
    _store(state, b"shares", shares)
    _VECTORS.delete(state, b"inflow")
    refresh = replace(refresh, iterations=refresh.iterations + 1)
    if (
        eigentrust.has_converged(previous, shares)
        or refresh.iterations == eigentrust.MAX_ITERATIONS
    ):
        _store(state, b"graph", scoring.scale_shares(shares, refresh.params))
        return replace(refresh, phase=Phase.TALLYING)
    return refresh


def _tally(state: State, refresh: Refresh) -> None:
    _LINKS.delete(state, ordinal(refresh.page))
    votes, graph, cast = _read_chunk(state, refresh), _load(state, b"graph"), _load(state, b"cast")
    tallies = scoring.tally(votes, graph, cast, refresh.started, refresh.params)
    _add(state, b"tallies", tallies.ravel())


def _end_tally(state: State, refresh: Refresh) -> Refresh:
    if not refresh.params.min_backers:
        return replace(refresh, phase=Phase.DONE)
    is_new = backing.mark_newcomers(state, refresh.size)
    _store(state, b"is_new", is_new)
    _store(state, b"needs", backing.list_needs(is_new, np.array(refresh.seeds), refresh.params))
    return replace(refresh, phase=Phase.ROOTING)


def _find_roots(state: State, refresh: Refresh) -> tuple[Refresh, int]:
    """Only the footing of one who vouches matters to others."""
    needs, voters = _load(state, b"needs").copy(), np.flatnonzero(_load(state, b"degrees"))
    chunk = voters[refresh.rooted :][: max(refresh.params.work_per_block // FOOTING_COST, 1)]
    for number in chunk.tolist():
        needs[number] = backing.adjust_need(state, get_address(state, number), needs[number])
    _store(state, b"needs", needs)
    refresh = replace(refresh, rooted=refresh.rooted + len(chunk))
    if refresh.rooted == len(voters):
        _store(state, b"shortfalls", needs)
        refresh = replace(refresh, phase=Phase.BACKING)
    return refresh, STEP_COST + MEMBER_COST * refresh.size + FOOTING_COST * len(chunk)


def _back(state: State, refresh: Refresh) -> None:
    vouches = backing.select_vouches(_read_chunk(state, refresh), refresh.started, refresh.params)
    if not refresh.generations:
        index = lines.index_vouches(vouches)
        _INDEXES.put(state, ordinal(refresh.page), index.astype("<i8").tobytes())
    _add(state, b"backers", backing.count_backers(vouches, _load(state, b"shortfalls")))


def _end_generation(state: State, refresh: Refresh) -> Refresh:
    """Newcomers wait until all who stay are found, as their lines may need any of those."""
    previous, lacks = _load(state, b"shortfalls"), _load(state, b"needs") - _load(state, b"backers")
    shortfalls = np.minimum(np.maximum(lacks, _load(state, b"is_new")), previous)
    _store(state, b"shortfalls", shortfalls)
    _VECTORS.delete(state, b"backers")
    refresh = replace(refresh, generations=refresh.generations + 1)
    has_grown = np.count_nonzero(shortfalls) < np.count_nonzero(previous)
    if has_grown and refresh.generations < backing.MAX_GENERATIONS:
        return refresh
    waiting = np.flatnonzero((lacks <= 0) & (shortfalls > 0))
    if not len(waiting):
        return replace(refresh, phase=Phase.DONE)
    # The queue starts elsewhere each epoch, or those who never get in could block it for ever.
    start = int.from_bytes(digest("first newcomer", refresh.started)) % len(waiting)
    _store(state, b"waiting", np.roll(waiting, -start))
    return replace(refresh, phase=Phase.ADMITTING)


def _admit(state: State, refresh: Refresh) -> tuple[Refresh, int]:
    needs, shortfalls = _load(state, b"needs").copy(), _load(state, b"shortfalls").copy()
    indexes = [np.frombuffer(index, "<i8") for _, index in _INDEXES.under(state, b"")]
    waiting, is_root, lookups = _load(state, b"waiting"), needs == 0, 0
    while len(waiting) and lookups * LOOKUP_COST < refresh.params.work_per_block:
        newcomer, waiting = int(waiting[0]), waiting[1:]
        search = lines.Search(state, indexes, is_root, shortfalls)
        shortfalls[newcomer] = search.admit(newcomer, refresh.params)
        needs[newcomer] = backing.NEVER  # One search an epoch.
        lookups += search.lookups
    for name, vector in (b"needs", needs), (b"shortfalls", shortfalls), (b"waiting", waiting):
        _store(state, name, vector)
    refresh = replace(refresh, lookups=refresh.lookups + lookups)
    is_last = not len(waiting) and refresh.generations >= backing.MAX_GENERATIONS
    if is_last or refresh.lookups >= MAX_EPOCH_LOOKUPS:
        refresh = replace(refresh, phase=Phase.DONE)
    elif not len(waiting):
        refresh = replace(refresh, phase=Phase.BACKING)
    return refresh, STEP_COST + MEMBER_COST * refresh.size + LOOKUP_COST * lookups


def _read_chunk(state: State, refresh: Refresh) -> scoring.Votes:
    """A vote that has changed since the refresh started waits for the next one."""
    votes = read_votes(state, refresh.chunk)
    return votes.compress((votes["sign"] != 0) & (votes["since"] < refresh.started))


def _load(state: State, name: bytes) -> Vector:
    return np.frombuffer(_VECTORS.require(state, name), "<i8")


def _store(state: State, name: bytes, vector: Vector) -> None:
    _VECTORS.put(state, name, vector.astype("<i8", copy=False).tobytes())


def _add(state: State, name: bytes, vector: Vector) -> None:
    held = _VECTORS.get(state, name)
    _store(state, name, vector if held is None else vector + np.frombuffer(held, "<i8"))


_Visit = Callable[[State, Refresh], None]
_EndPass = Callable[[State, Refresh], Refresh]
_PHASES: dict[Phase, tuple[_Visit, _EndPass, int]] = {
    Phase.COPYING: (_copy, lambda _, it: replace(it, phase=Phase.SPREADING), PAGED_VOTE_COST),
    Phase.SPREADING: (_spread, _end_iteration, 1),
    Phase.TALLYING: (_tally, _end_tally, PAGED_VOTE_COST),
    Phase.BACKING: (_back, _end_generation, PAGED_VOTE_COST),
}
