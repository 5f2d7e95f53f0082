"""Changing ratings, and what a newcomer inherits from the members of the same origin."""

from collections import Counter
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from jurat_protocol.events import Event
from jurat_protocol.feeds.elo import INITIAL_RATING, Rating, compute_shifts
from jurat_protocol.feeds.ladder import place_members
from jurat_protocol.feeds.members import MEMBERS, Member
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.model import Panel
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import Address, Hash, Id, Label


class RatingChanged(Event, frozen=True):
    """A panel's decision changed a member's rating."""

    kind = "member.rating"
    case: Id
    panel: Id
    member: Address
    before: Rating
    after: Rating
    reason: Label


_LOW_RATINGS = Table("low_rating", int)
"""The ratings below 800, keyed by community, origin, rating and then account."""


def get_inherited_rating(state: State, community: Id, origin: Hash) -> Rating:
    """Those who left still count, or else leaving would launder an origin."""
    lowest = _LOW_RATINGS.under(state, community + origin, limit=1)
    return lowest[0][1] if lowest else INITIAL_RATING


def note_low_rating(state: State, member: Member) -> None:
    if member.rating < INITIAL_RATING:
        _LOW_RATINGS.put(state, _low_rating_key(member), member.rating)


def transfer_rating(
    state: State,
    community: Id,
    panel: Panel,
    winners: Sequence[Address],
    losers: Sequence[Address],
    contest: Label,
) -> None:
    """The team Elo update. If either team is empty, nothing moves."""
    if not winners or not losers:
        return
    won, lost = (
        [MEMBERS.require(state, community + account) for account in team]
        for team in (winners, losers)
    )
    gain, loss = compute_shifts([each.rating for each in won], [each.rating for each in lost])
    changed = [
        *(_shift(state, panel, each, gain, f"won the {contest}") for each in won),
        *(_shift(state, panel, each, -loss, f"lost the {contest}") for each in lost),
    ]
    place_members(state, community, changed)


def lift_inheritance(state: State, panel: Panel, member: Member) -> None:
    """Make up what the member started short of 800. What they won or lost since then stays."""
    lifted = _shift(state, panel, member, INITIAL_RATING - member.endowment, "inheritance lifted")
    place_members(state, member.community, [replace(lifted, endowment=INITIAL_RATING)])


def _shift(state: State, panel: Panel, member: Member, by: Rating, reason: Label) -> Member:
    if member.rating < INITIAL_RATING:
        _LOW_RATINGS.delete(state, _low_rating_key(member))
    shifted = replace(member, rating=member.rating + by)
    note_low_rating(state, shifted)
    case = panel.summons.case
    state.emit(RatingChanged(case, panel.id, member.account, member.rating, shifted.rating, reason))
    return shifted


def _low_rating_key(member: Member) -> bytes:
    return member.community + member.origin + ordinal(2**63 + member.rating) + member.account


@invariant
def votes_conserve_rating(state: State) -> Iterator[str]:
    surplus: Counter[Id] = Counter()
    for _, member in MEMBERS.under(state, b""):
        surplus[member.community] += member.rating - member.endowment
    for community, rating in surplus.items():
        if rating:
            yield f"the ratings of community {community.hex()} are off by {rating} millionths"
