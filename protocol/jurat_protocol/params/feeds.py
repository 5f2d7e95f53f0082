from typing import Annotated

from msgspec import Meta
from msgspec.structs import asdict, replace

from jurat_protocol.errors import InvalidParams
from jurat_protocol.params.juries import PanelTerms
from jurat_protocol.values import (
    CREDIT,
    DAY,
    HOUR,
    MINUTE,
    SECOND,
    Amount,
    Count,
    Period,
    Row,
    show_amount,
    show_period,
)

MAX_COOLDOWN = 30 * DAY
MAX_REVIEW_PERIOD = 30 * DAY

Seats = Annotated[int, Meta(ge=1, le=51)]
Reviews = Annotated[int, Meta(ge=1, le=100_000)]


class Amendment(Row, frozen=True):
    """Changes to a community's settings. What is left out stays as it is."""

    first_seats: Seats | None = None
    second_seats: Seats | None = None
    review_period: Period | None = None
    daily_reviews: Reviews | None = None
    cooldown: Period | None = None
    author_stake: Amount | None = None


class Settings(Row, frozen=True):
    """What each community decides for itself."""

    first_seats: Seats
    """The size of the first panel, and of the only one in a small community."""
    second_seats: Seats
    review_period: Period
    """How long a reviewer has to vote."""
    daily_reviews: Reviews
    """The most seats that one member is given in a day."""
    cooldown: Period
    """The wait between the posts of a member rated 800."""
    author_stake: Amount
    """The upvote that authors must stake on their own posts."""

    def amend(self, amendment: Amendment) -> "Settings":
        given = {name: value for name, value in asdict(amendment).items() if value is not None}
        return replace(self, **given)


class FeedParams(Row, frozen=True):
    defaults: Settings
    jury: PanelTerms
    """The terms of an appeal. Other panels differ from it in their seats and time to vote."""
    appeal_period: Period
    min_review_period: Period
    """Silence costs members their place, so no community may ask for a vote faster than this."""
    max_author_stake: Amount
    two_stage_members: Count = 20
    """With fewer active members than this, a post has one panel."""

    def check(self) -> None:
        self.jury.check("feeds.jury")
        if not self.appeal_period or not self.min_review_period:
            raise InvalidParams("feeds.appeal_period and feeds.min_review_period must be above 0.")
        self.check_settings(self.defaults)

    def check_settings(self, settings: Settings) -> None:
        if not settings.first_seats % 2 or not settings.second_seats % 2:
            raise InvalidParams("first_seats and second_seats must be odd, so that no panel ties.")
        if not self.min_review_period <= settings.review_period <= MAX_REVIEW_PERIOD:
            raise InvalidParams(
                f"review_period must be from {show_period(self.min_review_period)} "
                f"to {show_period(MAX_REVIEW_PERIOD)}."
            )
        if settings.cooldown > MAX_COOLDOWN:
            raise InvalidParams(f"cooldown must be at most {show_period(MAX_COOLDOWN)}.")
        if settings.author_stake > self.max_author_stake:
            raise InvalidParams(
                f"author_stake must be at most {show_amount(self.max_author_stake)} credits."
            )


REAL = FeedParams(
    defaults=Settings(
        first_seats=5,
        second_seats=5,
        review_period=12 * HOUR,
        daily_reviews=20,
        cooldown=HOUR,
        author_stake=0,
    ),
    jury=PanelTerms(
        seats=7,
        bench=5,
        max_draws=3,
        draw_period=12 * HOUR,
        seal_period=2 * DAY,
        reveal_period=12 * HOUR,
    ),
    appeal_period=7 * DAY,
    min_review_period=HOUR,
    max_author_stake=10 * CREDIT,
)
QUICK = FeedParams(
    defaults=replace(
        REAL.defaults, review_period=20 * MINUTE, daily_reviews=1_000, cooldown=10 * SECOND
    ),
    jury=replace(REAL.jury, draw_period=2 * MINUTE, seal_period=20 * MINUTE, reveal_period=MINUTE),
    appeal_period=DAY,
    min_review_period=MINUTE,
    max_author_stake=10 * CREDIT,
)
