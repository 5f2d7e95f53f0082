"""The review of one assessment, and what its ratings add up to."""

from enum import StrEnum

from jurat_protocol.juries.pools import FrozenPool
from jurat_protocol.params.reviews import ReviewTerms
from jurat_protocol.reviews.rings import Point
from jurat_protocol.state import Mark, State, Table
from jurat_protocol.values import WHOLE, Address, Id, Moment, Row, Share

NEUTRAL_QUALITY = WHOLE // 2


class Rating(StrEnum):
    NO = "no"
    NEUTRAL = "neutral"
    YES = "yes"


class Review(Row, frozen=True):
    reviewers: tuple[Address, ...] = ()
    ring: tuple[Point, ...] = ()
    """The reviewers' ring keys as they were at the draw."""
    ratings: tuple[Rating, ...] = ()
    images: tuple[Point, ...] = ()
    """One for each rating. A reviewer's second rating would repeat theirs."""

    @property
    def is_mostly_no(self) -> bool:
        return 2 * self.ratings.count(Rating.NO) > len(self.ratings)

    @property
    def quality(self) -> Share:
        """The mean of no as 0, neutral as a half and yes as 1. No rating counts as neutral."""
        if not self.ratings:
            return NEUTRAL_QUALITY
        halves = self.ratings.count(Rating.NEUTRAL) + 2 * self.ratings.count(Rating.YES)
        return halves * NEUTRAL_QUALITY // len(self.ratings)


class ReviewWindow(Row, frozen=True):
    """The time in which a panel's assessments are rated. Its row goes when it closes."""

    terms: ReviewTerms
    pool: FrozenPool
    excluded: tuple[Address, ...]
    due: Moment


WINDOWS = Table("review_window", ReviewWindow)
"""Keyed by panel."""
REVIEWS = Table("review", Review)
"""Keyed by panel, then juror."""
ASSIGNMENTS = Table("review_assignment", Mark)
"""Keyed by reviewer, panel and juror. It stays when the reviewer rates: nobody knows they did."""


def get_review(state: State, panel: Id, juror: Address) -> Review:
    return REVIEWS.get(state, panel + juror) or Review()
