"""What all the panels of a community share: who is drawn, how often, and how ratings follow."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from jurat_protocol.errors import Refusal
from jurat_protocol.feeds.communities import set_presence
from jurat_protocol.feeds.ladder import Group, get_pool
from jurat_protocol.feeds.members import (
    APPROVE,
    COMMUNITIES,
    MEMBERS,
    MOTIONS,
    REJECT,
    Member,
    Presence,
)
from jurat_protocol.feeds.ratings import transfer_rating
from jurat_protocol.juries.model import Panel, Purpose, Retention, Seat, SeatStatus, Summons
from jurat_protocol.juries.panels import convene
from jurat_protocol.juries.pools import Pool
from jurat_protocol.juries.sampling import draw_members
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.params.feeds import Settings
from jurat_protocol.params.juries import PanelTerms
from jurat_protocol.posts import POSTS, PostStatus
from jurat_protocol.state import State
from jurat_protocol.values import DAY, Address, Count, Id, Label

SILENCES = (SeatStatus.ABSENT, SeatStatus.WITHHELD)
OPEN_STATUSES = (PostStatus.FIRST_REVIEW, PostStatus.SECOND_REVIEW, PostStatus.APPEALED)


class NoReviewers(Refusal):
    """The community has no other active member who could judge this."""


class Call(NamedTuple):
    """Whom a review should draw. The panel shrinks if the group cannot fill it."""

    community: Id
    group: Group
    terms: PanelTerms
    parties: Sequence[Address] = ()
    """Never drawn."""
    involved: Sequence[Address] = ()
    """Drawn only as far as it takes to have `enough` candidates."""
    enough: Count = 0


class Review:
    """A kind of panel. `on_closed` is called once the voters' ratings have followed the vote."""

    def __init__(
        self,
        name: Label,
        on_closed: Callable[[State, Panel], None],
        choices: tuple[Label, Label] = (APPROVE, REJECT),
        is_plenary: bool = False,
    ) -> None:
        """In a plenary the whole group sits, however busy its members and even if it can tie."""

        def close(state: State, panel: Panel) -> None:
            if panel.decision in choices:
                community = _get_community(state, panel)
                transfer_rating(state, community, panel, *split_voters(panel), "vote")
            on_closed(state, panel)

        self.name, self._choices, self._is_plenary = name, choices, is_plenary
        self.purpose = Purpose(
            name,
            on_closed=close,
            is_eligible=self._is_eligible,
            on_seated=_count_seat,
            on_released=_note_silence,
            summon_again=self._summon_again,
            get_retention=_get_retention,
        )

    def summon(self, state: State, case: Id, call: Call) -> bool:
        """False if there is nobody to draw."""
        pool = get_pool(call.community, call.group)
        size = pool.get_size(state) - sum(pool.holds(state, each) for each in {*call.parties})
        involved = [
            each for each in call.involved if each not in call.parties and pool.holds(state, each)
        ]
        spared = involved[: max(size - call.enough, 0)]
        seats = min(call.terms.seats, size - len(spared))
        if not seats:
            return False
        terms, excluded = self._resize(call.terms, seats), (*call.parties, *spared)
        convene(state, Summons(self.name, case, self._choices, terms, pool.id, excluded))
        return True

    def _summon_again(self, state: State, panel: Panel) -> Summons:
        """Busy members still count, or using up their day would leave a panel to the rest."""
        summons = panel.summons

        def is_left(account: Address) -> bool:
            return (
                account not in summons.excluded and not ACCOUNTS.require(state, account).is_frozen
            )

        # They are only counted, so any seed will do.
        pool = Pool(summons.pool).freeze(state)
        left = draw_members(state, pool, panel.id, summons.terms.seats, is_left)
        return replace(summons, terms=self._resize(summons.terms, len(left))) if left else summons

    def _resize(self, terms: PanelTerms, seats: Count) -> PanelTerms:
        return replace(terms, seats=seats if seats % 2 or self._is_plenary else seats - 1)

    def _is_eligible(self, state: State, panel: Panel, account: Address) -> bool:
        member = _get_member(state, panel, account)
        limit = COMMUNITIES.require(state, member.community).settings.daily_reviews
        has_time = self._is_plenary or get_reviews_today(state, member) < limit
        return member.presence is Presence.ACTIVE and has_time


def get_terms(state: State, settings: Settings, seats: Count) -> PanelTerms:
    """Governance may have raised the shortest review period since the community chose its own."""
    params = state.params.feeds
    seal_period = max(settings.review_period, params.min_review_period)
    return replace(params.jury, seats=seats, seal_period=seal_period)


def get_reviews_today(state: State, member: Member) -> Count:
    return member.reviews.count(state.now, DAY)


def split_voters(panel: Panel) -> tuple[list[Address], list[Address]]:
    """Winners and losers. A withheld ballot loses, or the outvoted would never reveal theirs."""
    voters = [*panel.get_seats(SeatStatus.VOTED), *panel.get_seats(SeatStatus.WITHHELD)]
    return (
        [seat.juror for seat in voters if seat.choice == panel.decision],
        [seat.juror for seat in voters if seat.choice != panel.decision],
    )


def _count_seat(state: State, panel: Panel, account: Address) -> None:
    member = _get_member(state, panel, account)
    counted = replace(member, reviews=member.reviews.add_one(state.now, DAY))
    MEMBERS.put(state, member.community + account, counted)


def _note_silence(state: State, panel: Panel, seat: Seat) -> None:
    if seat.status in SILENCES:
        member = _get_member(state, panel, seat.juror)
        if member.presence is Presence.ACTIVE:
            set_presence(state, member, Presence.AWAY)


def _get_retention(state: State, panel: Panel) -> Retention:
    """The appeal of a rejection asks who rejected the post."""
    if (post := POSTS.get(state, panel.summons.case)) is None:
        return Retention.NO_LONGER
    is_appealable = post.status is PostStatus.REJECTED and state.now < (post.appeal_ends or 0)
    return (
        Retention.FOR_NOW if is_appealable or post.status in OPEN_STATUSES else Retention.NO_LONGER
    )


def _get_member(state: State, panel: Panel, account: Address) -> Member:
    return MEMBERS.require(state, _get_community(state, panel) + account)


def _get_community(state: State, panel: Panel) -> Id:
    case = panel.summons.case
    return (POSTS.get(state, case) or MOTIONS.require(state, case)).community
