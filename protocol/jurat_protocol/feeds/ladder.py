"""A community's active members in the order of their ratings, and the tiers cut from that order.

A cut is a rank and the count of members at or above it. A change of rating corrects the counts,
and each cut then steps over as many members as it is off by, so the work is the same at any size.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from jurat_protocol.events import Event
from jurat_protocol.feeds.members import MEMBERS, Member, Presence, Tier
from jurat_protocol.invariants import invariant
from jurat_protocol.juries.pools import Pool
from jurat_protocol.state import AFTER_ALL_KEYS, State, Table, ordinal
from jurat_protocol.values import Address, Count, Id, Row, derive_id

UPPER_PERCENT = 30
EDITOR_PERCENT = 1

EVERYONE = frozenset(Tier)
LOWER = frozenset({Tier.LOWER})
TOP = frozenset({Tier.UPPER, Tier.EDITOR})
EDITORS = frozenset({Tier.EDITOR})
Group = frozenset[Tier]
_GROUPS = {EVERYONE: "everyone", LOWER: "lower", TOP: "top", EDITORS: "editors"}


class Cut(Row, frozen=True):
    floor: bytes = b""
    above: Count = 0


class Ladder(Row, frozen=True):
    size: Count = 0
    top: Cut = Cut()
    editors: Cut = Cut()


class TierChanged(Event, frozen=True):
    """A member crossed into another tier, or into none."""

    kind = "member.tier"
    community: Id
    member: Address
    tier: Tier | None


_LADDERS = Table("ladder", Ladder)
_RUNGS = Table("ladder_rung", bytes)
"""Each active member's address, keyed by community, then rank."""


def get_pool(community: Id, group: Group) -> Pool:
    return Pool(derive_id("pool", community, _GROUPS[group]))


def compute_rank(member: Member) -> bytes:
    """Of equal ratings the earlier member's is higher: unlike a hash, that cannot be ground."""
    return ordinal(2**63 + member.rating) + ordinal(2**63 - member.number)


def place_members(state: State, community: Id, changed: Sequence[Member]) -> None:
    """Store members whose rating or presence changed, and move all whom that affects."""
    ladder = _LADDERS.get(state, community) or Ladder()
    for member in changed:
        before = MEMBERS.get(state, community + member.account)
        if before is not None and before.presence is Presence.ACTIVE:
            _RUNGS.delete(state, community + compute_rank(before))
            ladder = _count(ladder, compute_rank(before), -1)
        if member.presence is Presence.ACTIVE:
            _RUNGS.put(state, community + compute_rank(member), member.account)
            ladder = _count(ladder, compute_rank(member), +1)
        MEMBERS.put(state, community + member.account, member)

    top, crossed = _move_cut(state, community, ladder.top, _quota(ladder.size, UPPER_PERCENT))
    editors, more = _move_cut(state, community, ladder.editors, _quota(ladder.size, EDITOR_PERCENT))
    ladder = Ladder(ladder.size, top, editors)
    _LADDERS.put(state, community, ladder)
    for account in (*(member.account for member in changed), *crossed, *more):
        _assign_tier(state, ladder, MEMBERS.require(state, community + account))


def _quota(size: Count, percent: int) -> Count:
    return min(size, max(1, size * percent // 100))


def _count(ladder: Ladder, rank: bytes, step: int) -> Ladder:
    top, editors = (
        Cut(cut.floor, cut.above + step) if rank >= cut.floor else cut
        for cut in (ladder.top, ladder.editors)
    )
    return Ladder(ladder.size + step, top, editors)


def _move_cut(state: State, community: Id, cut: Cut, quota: Count) -> tuple[Cut, list[Address]]:
    """The cut with `quota` members above it, and the members that it passed on the way."""
    if cut.above == quota:
        return cut, []
    start = community + cut.floor
    if cut.above > quota:
        passed = _RUNGS.between(state, start, community + AFTER_ALL_KEYS, cut.above - quota)
        floor = passed[-1][0][len(community) :] + b"\0"
    else:
        passed = _RUNGS.between(state, community, start, quota - cut.above, reverse=True)
        floor = passed[-1][0][len(community) :]
    return Cut(floor, quota), [account for _, account in passed]


def _assign_tier(state: State, ladder: Ladder, member: Member) -> None:
    tier = _find_tier(ladder, member)
    if tier is member.tier:
        return
    for group in _GROUPS:
        if tier in group and member.tier not in group:
            get_pool(member.community, group).add(state, member.account)
        elif member.tier in group and tier not in group:
            get_pool(member.community, group).remove(state, member.account)
    MEMBERS.put(state, member.community + member.account, replace(member, tier=tier))
    state.emit(TierChanged(member.community, member.account, tier))


def _find_tier(ladder: Ladder, member: Member) -> Tier | None:
    if member.presence is not Presence.ACTIVE:
        return None
    rank = compute_rank(member)
    if rank >= ladder.editors.floor:
        return Tier.EDITOR
    return Tier.UPPER if rank >= ladder.top.floor else Tier.LOWER


@invariant
def tiers_and_pools_follow_the_ratings(state: State) -> Iterator[str]:
    for community, _ in _LADDERS.under(state, b""):
        members = [member for _, member in MEMBERS.under(state, community)]
        active = [member for member in members if member.presence is Presence.ACTIVE]
        editors, top = (_quota(len(active), each) for each in (EDITOR_PERCENT, UPPER_PERCENT))
        tiers = {Tier.EDITOR: editors, Tier.UPPER: top - editors, Tier.LOWER: len(active) - top}
        active.sort(key=lambda member: (-member.rating, member.number))
        if [member.tier for member in active] != list(Counter(tiers).elements()):
            yield f"the tiers of community {community.hex()} do not follow its ratings"
        for group, name in _GROUPS.items():
            pool = get_pool(community, group)
            if any(pool.holds(state, each.account) != (each.tier in group) for each in members):
                yield f"the pool '{name}' of community {community.hex()} does not match its tiers"
