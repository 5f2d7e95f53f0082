"""The review of one assessment, and what its ratings add up to."""

from enum import StrEnum
from typing import Annotated

from jurat_protocol.growth import Since
from jurat_protocol.juries.pools import FrozenPool
from jurat_protocol.params.reviews import ReviewTerms
from jurat_protocol.reviews.rings import Point
from jurat_protocol.state import Mark, State, Table
from jurat_protocol.values import WHOLE, Address, Count, Id, Moment, Row, Share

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
    counts_silence: Annotated[bool, Since(2)] = False

    @property
    def voices(self) -> Count:
        return len(self.ring if self.counts_silence else self.ratings)

    @property
    def is_mostly_no(self) -> bool:
        return 2 * self.ratings.count(Rating.NO) > self.voices

    @property
    def quality(self) -> Share:
        """The mean of no as 0, yes as 1, and all else as a half."""
        if not self.voices:
            return NEUTRAL_QUALITY
        halves = self.voices + self.ratings.count(Rating.YES) - self.ratings.count(Rating.NO)
        return halves * NEUTRAL_QUALITY // self.voices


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
