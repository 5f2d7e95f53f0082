"""Communities, their members and their motions, as the state holds them."""

from enum import StrEnum

from jurat_protocol.feeds.elo import Rating
from jurat_protocol.ledger.usage import Usage
from jurat_protocol.params.feeds import Amendment, Settings
from jurat_protocol.state import Table
from jurat_protocol.values import (
    Address,
    Count,
    Hash,
    Id,
    Label,
    Moment,
    Row,
    Text,
    Timestamp,
)

APPROVE = "approve"
REJECT = "reject"


class Community(Row, frozen=True):
    id: Id
    name: Label
    founder: Address
    height: Count
    founded: Timestamp
    settings: Settings
    open_proposals: Count = 0


class Presence(StrEnum):
    ACTIVE = "active"
    AWAY = "away"
    """Still a member, but neither ranked nor drawn."""
    LEFT = "left"


class Tier(StrEnum):
    LOWER = "lower"
    UPPER = "upper"
    EDITOR = "editor"


class Member(Row, frozen=True):
    """An account's standing in one community. Leaving does not erase it."""

    community: Id
    account: Address
    origin: Hash
    rating: Rating
    endowment: Rating
    """The part of the rating that was given, and not won from others."""
    number: Count = 0
    """The place in the order of joining, which breaks ties of rating."""
    presence: Presence = Presence.ACTIVE
    tier: Tier | None = None
    last_posted: Moment | None = None
    reviews: Usage = Usage()
    """The seats taken in a day."""
    rating_appeal: Id | None = None


class MotionStatus(StrEnum):
    OPEN = "open"
    APPROVED = "approved"
    REJECTED = "rejected"
    EXPIRED = "expired"


class Motion(Row, frozen=True):
    """A question for one panel: a maintenance proposal, or an appeal of an inherited rating."""

    id: Id
    community: Id
    mover: Address
    height: Count
    text: Text
    amendment: Amendment | None = None
    """Every proposal has one, and no appeal."""
    charter: Text | None = None
    status: MotionStatus = MotionStatus.OPEN


COMMUNITIES = Table("community", Community)
COMMUNITY_NAMES = Table("community_name", bytes)
CHARTERS = Table("charter", str)
MEMBERS = Table("member", Member)
"""Keyed by community, then account."""
MOTIONS = Table("motion", Motion)
