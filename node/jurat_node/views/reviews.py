"""Assessments to review, and the reviews that they got."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.juries.ballots import ASSESSMENTS
from jurat_protocol.juries.model import PANELS, Panel
from jurat_protocol.reviews.model import WINDOWS, Rating, get_review
from jurat_protocol.reviews.ratings import has_rated
from jurat_protocol.signatures import Key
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


def show_assignment(source: Source, state: State, key: Key, subject: bytes) -> AssignmentView:
    panel, juror = subject[:ID_BYTES], subject[ID_BYTES:]
    return AssignmentView(
        case=PANELS.require(state, panel).summons.case,
        panel=panel,
        juror=show_who(source, juror),
        assessment=ASSESSMENTS.require(state, subject),
        ring_size=len(get_review(state, panel, juror).ring),
        due=show_due(source, WINDOWS.require(state, panel).due),
        has_rated=has_rated(state, key, panel, juror),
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
