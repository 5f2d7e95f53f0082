"""Founding a community, and coming and going in one."""

from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.errors import AlreadyDone, BlankText, Refusal
from jurat_protocol.events import Event
from jurat_protocol.feeds.elo import Rating
from jurat_protocol.feeds.ladder import place_members
from jurat_protocol.feeds.members import (
    CHARTERS,
    COMMUNITIES,
    COMMUNITY_NAMES,
    MEMBERS,
    Community,
    Member,
    Presence,
)
from jurat_protocol.feeds.ratings import get_inherited_rating, note_low_rating
from jurat_protocol.identity.origins import get_origin
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Id, Row, Text, digest, is_blank

MAX_NAME_CHARACTERS = 40
NAME_PATTERN = r"^[a-z][a-z0-9-]*$(?!\n)"
Name = Annotated[str, Meta(max_length=MAX_NAME_CHARACTERS, pattern=NAME_PATTERN)]
"""Plain ASCII, so that no name imitates another, and with a first letter, as no id has."""


class NameTaken(Refusal):
    """Another community has this name."""


class NotAMember(Refusal):
    """The account has not joined this community, or has left it."""


class FoundCommunity(Payload, frozen=True):
    """Found a community and become its first member. The record's id is the community's."""

    kind = "community.found"
    name: Name
    charter: Text
    settings: Amendment = Amendment()


class JoinCommunity(Payload, frozen=True):
    """Join a community. A former member gets their rating back, and a newcomer inherits one."""

    kind = "community.join"
    community: Id


class LeaveCommunity(Payload, frozen=True):
    """Leave a community. The rating is kept, and ballots already cast still count."""

    kind = "community.leave"
    community: Id


class PauseReviews(Payload, frozen=True):
    """Stay a member, but stop being ranked and drawn."""

    kind = "community.pause"
    community: Id


class ResumeReviews(Payload, frozen=True):
    """Be ranked and drawn again, after a pause or a missed review."""

    kind = "community.resume"
    community: Id


class CommunityFounded(Event, frozen=True):
    """A community was founded."""

    kind = "community.founded"
    community: Id
    founder: Address
    name: Name


class MemberMoved(Event, frozen=True):
    """A member joined, left, went away or came back."""

    kind = "member.presence"
    community: Id
    member: Address
    presence: Presence
    rating: Rating


class Census(Row, frozen=True):
    members: Count = 0
    joins: Count = 0


CENSUSES = Table("census", Census)


@rule(FoundCommunity)
def process_founding(state: State, act: Act, founding: FoundCommunity) -> None:
    if COMMUNITY_NAMES.get(state, founding.name.encode()) is not None:
        raise NameTaken(f"There is already a community called {founding.name}.")
    if is_blank(founding.charter):
        raise BlankText("A community needs a charter, which tells reviewers what belongs in it.")
    settings = state.params.feeds.defaults.amend(founding.settings)
    state.params.feeds.check_settings(settings)

    community = Community(act.id, founding.name, act.author, state.height, state.time, settings)
    COMMUNITIES.put(state, act.id, community)
    COMMUNITY_NAMES.put(state, founding.name.encode(), act.id)
    CHARTERS.put(state, act.id, founding.charter)
    CENSUSES.put(state, act.id, Census())
    state.emit(CommunityFounded(act.id, act.author, founding.name))
    _admit(state, _make_newcomer(state, act.id, act.author))


@rule(JoinCommunity)
def process_join(state: State, act: Act, joining: JoinCommunity) -> None:
    community = COMMUNITIES.find(state, joining.community)
    former = MEMBERS.get(state, community.id + act.author)
    if former is not None and former.presence is not Presence.LEFT:
        raise AlreadyDone(f"The account is already a member of {community.name}.")
    _admit(state, former or _make_newcomer(state, community.id, act.author))


@rule(LeaveCommunity)
def process_leave(state: State, act: Act, leaving: LeaveCommunity) -> None:
    member = find_member(state, leaving.community, act.author)
    census = CENSUSES.require(state, member.community)
    CENSUSES.put(state, member.community, replace(census, members=census.members - 1))
    set_presence(state, member, Presence.LEFT)


@rule(PauseReviews)
def process_pause(state: State, act: Act, pause: PauseReviews) -> None:
    _switch(state, find_member(state, pause.community, act.author), Presence.AWAY)


@rule(ResumeReviews)
def process_resume(state: State, act: Act, resume: ResumeReviews) -> None:
    _switch(state, find_member(state, resume.community, act.author), Presence.ACTIVE)


def find_member(state: State, community: Id, account: Address) -> Member:
    member = MEMBERS.get(state, community + account)
    if member is None or member.presence is Presence.LEFT:
        name = COMMUNITIES.find(state, community).name
        raise NotAMember(f"The account is not a member of {name}: join it first.")
    return member


def set_presence(state: State, member: Member, presence: Presence) -> None:
    state.emit(MemberMoved(member.community, member.account, presence, member.rating))
    place_members(state, member.community, [replace(member, presence=presence)])


def _switch(state: State, member: Member, presence: Presence) -> None:
    if member.presence is presence:
        raise AlreadyDone(f"The member is already {presence}.")
    set_presence(state, member, presence)


def _make_newcomer(state: State, community: Id, account: Address) -> Member:
    origin = digest("origin", get_origin(state, account))
    rating = get_inherited_rating(state, community, origin)
    newcomer = Member(community, account, origin, rating, endowment=rating)
    note_low_rating(state, newcomer)
    return newcomer


def _admit(state: State, member: Member) -> None:
    census = CENSUSES.require(state, member.community)
    CENSUSES.put(state, member.community, Census(census.members + 1, census.joins + 1))
    set_presence(state, replace(member, number=census.joins), Presence.ACTIVE)
