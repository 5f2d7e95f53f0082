"""The beacon gives each assessment of a panel its own ring of uninvolved viewers."""

from msgspec import msgpack

from jurat_protocol.beacon.draws import draw
from jurat_protocol.deadlines import deadline
from jurat_protocol.events import Event
from jurat_protocol.identity.gate import passes_gate
from jurat_protocol.juries.model import PANELS, Panel, SeatStatus
from jurat_protocol.juries.sampling import draw_members
from jurat_protocol.params.reviews import MIN_RING, ReviewTerms
from jurat_protocol.reviews.model import (
    ASSIGNMENTS,
    REVIEWS,
    WINDOWS,
    Review,
    ReviewWindow,
    get_review,
)
from jurat_protocol.reviews.reviewers import REVIEWERS, RING_KEYS, retire_reviewer
from jurat_protocol.state import MARK, State
from jurat_protocol.values import Address, Count, Hash, Id, digest, encode


class ReviewersDrawn(Event, frozen=True):
    """The beacon assigned a juror's assessment to viewers."""

    kind = "review.assigned"
    case: Id
    panel: Id
    juror: Address
    reviewers: tuple[Address, ...]


def open_reviews(
    state: State, panel: Panel, terms: ReviewTerms, excluded: tuple[Address, ...]
) -> None:
    """The caller closes them, when `terms.period` has passed."""
    pool = REVIEWERS.freeze(state)
    WINDOWS.put(state, panel.id, ReviewWindow(terms, pool, excluded, state.now + terms.period))
    if pool.size >= MIN_RING:
        assign_reviewers.request(state, panel.id, terms.period)


def close_reviews(state: State, panel: Panel) -> None:
    WINDOWS.delete(state, panel.id)
    for seat in panel.get_seats(SeatStatus.VOTED):
        for reviewer in get_review(state, panel.id, seat.juror).reviewers:
            ASSIGNMENTS.delete(state, reviewer + panel.id + seat.juror)


@draw("review.draw")
def assign_reviewers(state: State, panel_id: Id, seed: Hash | None) -> None:
    if seed is not None:
        _assign_from(state, panel_id, seed, first=0)


@deadline("review.draw_on")
def assign_rest(state: State, subject: bytes) -> None:
    """Go on with a draw that was too much work for one block."""
    panel_id, seed, first = msgpack.decode(subject, type=tuple[Id, Hash, Count])
    REVIEWERS.release(state, panel_id)
    _assign_from(state, panel_id, seed, first)


def _assign_from(state: State, panel_id: Id, seed: Hash, first: Count) -> None:
    if (window := WINDOWS.get(state, panel_id)) is None:
        return
    panel, excluded = PANELS.require(state, panel_id), set(window.excluded)

    def is_eligible(viewer: Address) -> bool:
        if viewer in excluded or not REVIEWERS.holds(state, viewer):
            return False
        if not (passes := passes_gate(state, viewer)) and window.terms.retires_lapsed:
            retire_reviewer(state, viewer)
        return passes

    for number, seat in enumerate(panel.get_seats(SeatStatus.VOTED)[first:], first):
        if number > first and state.is_out_of_work:
            REVIEWERS.hold(state, panel_id)
            assign_rest.set(state, encode((panel_id, seed, number)), after=0)
            return
        own_seed = digest("review seed", seed, seat.juror)
        reviewers = draw_members(state, window.pool, own_seed, window.terms.reviewers, is_eligible)
        if len(reviewers) >= MIN_RING:
            _assign(state, panel, seat.juror, tuple(reviewers), window.terms)


def _assign(
    state: State, panel: Panel, juror: Address, reviewers: tuple[Address, ...], terms: ReviewTerms
) -> None:
    ring = tuple(RING_KEYS.require(state, reviewer) for reviewer in reviewers)
    REVIEWS.put(
        state, panel.id + juror, Review(reviewers, ring, counts_silence=terms.counts_silence)
    )
    for reviewer in reviewers:
        ASSIGNMENTS.put(state, reviewer + panel.id + juror, MARK)
    state.emit(ReviewersDrawn(panel.summons.case, panel.id, juror, reviewers))
