"""The draws that wait, in the order of their requests, and handing them their seeds."""

from collections.abc import Callable
from dataclasses import dataclass

from msgspec.structs import replace

from jurat_protocol.deadlines import deadline
from jurat_protocol.state import AFTER_ALL_KEYS, State, Table, ordinal
from jurat_protocol.values import Count, Hash, Id, Label, Row, digest

MAX_DRAWS_PER_BLOCK = 250

Handler = Callable[[State, Id, Hash | None], None]


@dataclass(frozen=True)
class Recipient:
    """What a seed is handed to. Mechanisms declare one with `draw`."""

    name: Label
    handler: Handler
    on_withheld: Callable[[State, Id], None] | None = None
    """Called in its place if the seed was fixed but never revealed. It must not draw again."""


class Request(Row, frozen=True):
    draw: Label
    subject: Id


class Progress(Row, frozen=True):
    """Requests are numbered from 0, and `served <= seeded <= requested`."""

    requested: Count = 0
    seeded: Count = 0
    served: Count = 0
    height: Count = 0
    """The last block that served any."""


class _Batch(Row, frozen=True):
    seed: Hash
    end: Count


REQUESTS = Table("beacon_request", Request)
_PROGRESS = Table("beacon_progress", Progress)
_BATCHES = Table("beacon_batch", _Batch)
"""The requests that share a round's seed, keyed by the first that has yet to be served."""


def get_progress(state: State) -> Progress:
    return _PROGRESS.get(state, b"") or Progress()


def count_requests(state: State, first: Count, limit: Count) -> Count:
    """Those from number `first` on that have been neither served nor given up."""
    return len(REQUESTS.between(state, ordinal(first), AFTER_ALL_KEYS, limit))


def has_unseeded(state: State, end: Count) -> bool:
    """Whether any request before number `end` still waits for a seed."""
    return bool(REQUESTS.between(state, ordinal(get_progress(state).seeded), ordinal(end), limit=1))


def enqueue(state: State, request: Request) -> Count:
    progress = get_progress(state)
    REQUESTS.put(state, ordinal(progress.requested), request)
    _PROGRESS.put(state, b"", replace(progress, requested=progress.requested + 1))
    return progress.requested


def answer(state: State, request: Request, seed: Hash | None) -> None:
    state.rules.get_all(Recipient)[request.draw].handler(state, request.subject, seed)


def answer_withheld(state: State, request: Request) -> None:
    if on_withheld := state.rules.get_all(Recipient)[request.draw].on_withheld:
        on_withheld(state, request.subject)
    else:
        answer(state, request, None)


def seed_requests(state: State, seed: Hash, end: Count) -> None:
    """Give the seed to each request before `end` that has none."""
    progress = get_progress(state)
    _BATCHES.put(state, ordinal(progress.seeded), _Batch(seed, end))
    _PROGRESS.put(state, b"", replace(progress, seeded=end))
    if not state.is_trial:
        _serve(state)


@deadline("beacon.serve")
def serve_later(state: State, _: bytes) -> None:
    _serve(state)


def _serve(state: State) -> None:
    progress = get_progress(state)
    if progress.served < progress.seeded and progress.height < state.height:
        served = _serve_batch(state, progress.served)
        _PROGRESS.put(state, b"", replace(get_progress(state), served=served, height=state.height))
    if get_progress(state).served < progress.seeded:
        serve_later.set(state, b"", after=0)


def _serve_batch(state: State, first: Count) -> Count:
    """As many as the block has room for. Returns the number of the next to be served."""
    batch, served = _BATCHES.require(state, ordinal(first)), first
    _BATCHES.delete(state, ordinal(first))
    for key in map(ordinal, range(first, min(batch.end, first + MAX_DRAWS_PER_BLOCK))):
        served += 1
        if (request := REQUESTS.get(state, key)) is not None:
            REQUESTS.delete(state, key)
            answer(state, request, digest("draw seed", batch.seed, request.draw, request.subject))
        if state.is_out_of_work:
            break
    if served < batch.end:
        _BATCHES.put(state, ordinal(served), batch)
    return served
