"""Decisions of one stage: proposals go to the editors, and inherited ratings to the top 30%."""

from msgspec.structs import replace

from jurat_protocol.errors import AlreadyDone, BlankText, NotAllowed, Refusal
from jurat_protocol.events import Event
from jurat_protocol.feeds.communities import find_member
from jurat_protocol.feeds.elo import INITIAL_RATING
from jurat_protocol.feeds.ladder import EDITORS, TOP
from jurat_protocol.feeds.members import (
    APPROVE,
    CHARTERS,
    COMMUNITIES,
    MEMBERS,
    MOTIONS,
    Motion,
    MotionStatus,
)
from jurat_protocol.feeds.posting import take_turn
from jurat_protocol.feeds.ratings import lift_inheritance
from jurat_protocol.feeds.reviewers import Call, NoReviewers, Review
from jurat_protocol.juries.model import Panel
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.params.feeds import Amendment
from jurat_protocol.state import State
from jurat_protocol.values import Address, Id, Text, is_blank

MAX_OPEN_PROPOSALS = 10
MAX_VOTING_EDITORS = 101


class TooManyProposals(Refusal):
    """The editors already have as many open proposals as they can be given."""


class ProposeMaintenance(Payload, frozen=True):
    """Put a maintenance proposal to the editors. A new charter or setting holds if they approve."""

    kind = "community.propose"
    community: Id
    text: Text
    settings: Amendment = Amendment()
    charter: Text | None = None


class AppealRating(Payload, frozen=True):
    """Ask a panel from the top 30% to make up the rating that one inherited to 800."""

    kind = "community.appeal_rating"
    community: Id
    reason: Text


class MotionMoved(Event, frozen=True):
    """A proposal, or an appeal of an inherited rating, was made or decided."""

    kind = "motion.status"
    community: Id
    motion: Id
    mover: Address
    status: MotionStatus


@rule(ProposeMaintenance)
def process_proposal(state: State, act: Act, proposal: ProposeMaintenance) -> None:
    community, params = COMMUNITIES.find(state, proposal.community), state.params.feeds
    text, charter = proposal.text, proposal.charter
    if is_blank(text) or (charter is not None and is_blank(charter)):
        raise BlankText("A proposal needs a text, and so does a new charter.")
    params.check_settings(community.settings.amend(proposal.settings))
    if community.open_proposals >= MAX_OPEN_PROPOSALS:
        raise TooManyProposals(f"{MAX_OPEN_PROPOSALS} proposals are open: wait for one to close.")
    take_turn(state, community.settings, find_member(state, community.id, act.author))

    counted = replace(community, open_proposals=community.open_proposals + 1)
    COMMUNITIES.put(state, community.id, counted)
    motion = Motion(
        act.id, community.id, act.author, state.height, text, proposal.settings, charter
    )
    _set_status(state, motion, MotionStatus.OPEN)
    terms = replace(params.jury, seats=MAX_VOTING_EDITORS)
    if not PROPOSAL.summon(state, act.id, Call(community.id, EDITORS, terms)):
        raise NoReviewers("The community has no editor, since none of its members is active.")


@rule(AppealRating)
def process_rating_appeal(state: State, act: Act, appeal: AppealRating) -> None:
    member = find_member(state, appeal.community, act.author)
    earlier = member.rating_appeal and MOTIONS.require(state, member.rating_appeal)
    if earlier and earlier.status is not MotionStatus.EXPIRED:
        raise AlreadyDone(f"The member has appealed their rating: that is {earlier.status}.")
    if member.endowment == INITIAL_RATING:
        raise NotAllowed("The member started at 800, so there is no inherited rating to appeal.")
    if is_blank(appeal.reason):
        raise BlankText("An appeal must say why the inherited rating is undeserved.")

    MEMBERS.put(state, member.community + act.author, replace(member, rating_appeal=act.id))
    motion = Motion(act.id, member.community, act.author, state.height, appeal.reason)
    _set_status(state, motion, MotionStatus.OPEN)
    call = Call(member.community, TOP, state.params.feeds.jury, parties=[act.author])
    if not RATING_APPEAL.summon(state, act.id, call):
        raise NoReviewers("The top 30% holds no other member who could judge this appeal.")


def settle_proposal(state: State, panel: Panel) -> None:
    motion = _close_motion(state, panel)
    community = COMMUNITIES.require(state, motion.community)
    if panel.decision == APPROVE and motion.amendment is not None:
        community = replace(community, settings=community.settings.amend(motion.amendment))
        if motion.charter is not None:
            CHARTERS.put(state, community.id, motion.charter)
    counted = replace(community, open_proposals=community.open_proposals - 1)
    COMMUNITIES.put(state, community.id, counted)


def settle_rating_appeal(state: State, panel: Panel) -> None:
    motion = _close_motion(state, panel)
    if panel.decision == APPROVE:
        lift_inheritance(state, panel, MEMBERS.require(state, motion.community + motion.mover))


PROPOSAL = Review("community.proposal", settle_proposal, is_plenary=True)
RATING_APPEAL = Review("community.rating_appeal", settle_rating_appeal)


def _close_motion(state: State, panel: Panel) -> Motion:
    """A tie rejects."""
    motion = MOTIONS.require(state, panel.summons.case)
    outcomes = {APPROVE: MotionStatus.APPROVED, None: MotionStatus.EXPIRED}
    _set_status(state, motion, outcomes.get(panel.decision, MotionStatus.REJECTED))
    return motion


def _set_status(state: State, motion: Motion, status: MotionStatus) -> None:
    MOTIONS.put(state, motion.id, replace(motion, status=status))
    state.emit(MotionMoved(motion.community, motion.id, motion.mover, status))
