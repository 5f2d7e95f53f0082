"""Assessments to review, and the reviews that they got."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.juries.ballots import ASSESSMENTS
from jurat_protocol.juries.model import PANELS, Panel
from jurat_protocol.reviews.model import WINDOWS, Rating, get_review
from jurat_protocol.reviews.ratings import has_rated
from jurat_protocol.signatures import Key, Point
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count, Id, Share

ID_BYTES = 34


class AssignmentView(View, frozen=True):
    """An assessment to rate. It leaves out the juror's vote, which a review is not about."""

    case: Id
    panel: Id
    juror: Who
    assessment: str
    ring_size: Count
    due: DueView
    has_rated: bool
    """Known to this node alone, from the reviewer's key."""


class RingView(View, frozen=True):
    """An assessment to rate, with all that a reviewer who signs elsewhere needs."""

    case: Id
    panel: Id
    juror: Who
    assessment: str
    due: DueView
    ring: tuple[Point, ...]
    images: tuple[Point, ...]
    """One for each rating so far. A reviewer can tell their own, and nobody else's."""


class ReviewView(View, frozen=True):
    panel: Id
    round: Count
    juror: Who
    reviewers: list[Who]
    ratings: tuple[Rating, ...]
    """In the order of the log, which is not that of `reviewers`."""
    quality: Share
    is_mostly_no: bool
    due: DueView | None
    """None once the review has closed."""


def show_ring(source: Source, state: State, subject: bytes) -> RingView:
    panel, juror = subject[:ID_BYTES], subject[ID_BYTES:]
    review = get_review(state, panel, juror)
    return RingView(
        case=PANELS.require(state, panel).summons.case,
        panel=panel,
        juror=show_who(source, juror),
        assessment=ASSESSMENTS.require(state, subject),
        due=show_due(source, WINDOWS.require(state, panel).due),
        ring=review.ring,
        images=review.images,
    )


def show_assignment(source: Source, state: State, key: Key, subject: bytes) -> AssignmentView:
    shown = show_ring(source, state, subject)
    return AssignmentView(
        case=shown.case,
        panel=shown.panel,
        juror=shown.juror,
        assessment=shown.assessment,
        ring_size=len(shown.ring),
        due=shown.due,
        has_rated=has_rated(state, key, shown.panel, shown.juror.address),
    )


def show_review(source: Source, state: State, panel: Panel, juror: Address) -> ReviewView:
    review, window = get_review(state, panel.id, juror), WINDOWS.get(state, panel.id)
    return ReviewView(
        panel=panel.id,
        round=panel.round,
        juror=show_who(source, juror),
        reviewers=[show_who(source, reviewer) for reviewer in review.reviewers],
        ratings=review.ratings,
        quality=review.quality,
        is_mostly_no=review.is_mostly_no,
        due=None if window is None else show_due(source, window.due),
    )
