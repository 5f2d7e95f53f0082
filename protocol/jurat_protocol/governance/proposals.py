"""A proposal's life.

voting --over two thirds of the power--> approved --the delay passes--> enacted, or failed
  |   <------approvals are withdrawn-----
  v
expired

A move to CometBFT stays approved after its delay, until its validators are ready: see `moving`.
"""

from enum import StrEnum

from msgspec.structs import replace

from jurat_protocol.deadlines import deadline
from jurat_protocol.errors import AlreadyDone, BlankText, Refusal, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.governance.motions import Motion, carry_out
from jurat_protocol.governance.planned_move import is_move
from jurat_protocol.governance.validators import check_is_operator, weigh_operators
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Id, Moment, Period, Row, Text, is_blank


class Propose(Payload, frozen=True):
    """Propose a change, as a validator's operator. It counts as that operator's approval."""

    kind = "governance.propose"
    reason: Text
    motion: Motion


class Approve(Payload, frozen=True):
    """Approve a proposal, or take an approval back before the proposal has taken effect."""

    kind = "governance.approve"
    proposal: Id
    approves: bool = True


class ProposalStatus(StrEnum):
    VOTING = "voting"
    APPROVED = "approved"
    ENACTED = "enacted"
    FAILED = "failed"
    EXPIRED = "expired"


class Proposal(Row, frozen=True):
    id: Id
    proposer: Address
    height: Count
    reason: Text
    motion: Motion
    delay: Period
    voting_ends: Moment
    status: ProposalStatus = ProposalStatus.VOTING
    approvals: tuple[Address, ...] = ()
    takes_effect: Moment | None = None
    failure: str = ""
    """The code of the refusal that it met when it was to take effect."""


class ProposalMoved(Event, frozen=True):
    """A proposal's status changed."""

    kind = "governance.status"
    proposal: Id
    status: ProposalStatus


class ApprovalChanged(Event, frozen=True):
    """An operator gave an approval or took it back."""

    kind = "governance.approval"
    proposal: Id
    operator: Address
    approves: bool


PROPOSALS = Table("proposal", Proposal)


@rule(Propose)
def process_proposal(state: State, act: Act, proposed: Propose) -> None:
    check_may_propose(state, act.author, proposed.reason)
    with state.rehearsal():
        carry_out(state, proposed.motion)
    open_proposal(state, act, proposed.reason, proposed.motion)


def check_may_propose(state: State, account: Address, reason: Text) -> None:
    check_is_operator(state, account)
    if is_blank(reason):
        raise BlankText("A proposal must give its reason.")


def open_proposal(state: State, act: Act, reason: Text, motion: Motion) -> None:
    params = state.params.governance
    voting_ends = fall_due.set(state, act.id, params.voting_period)
    proposal = Proposal(act.id, act.author, state.height, reason, motion, params.delay, voting_ends)
    set_status(state, proposal, ProposalStatus.VOTING)
    process_approval(state, act, Approve(act.id))


@rule(Approve)
def process_approval(state: State, act: Act, vote: Approve) -> None:
    check_is_operator(state, act.author)
    proposal = PROPOSALS.find(state, vote.proposal)
    if proposal.status not in (ProposalStatus.VOTING, ProposalStatus.APPROVED):
        raise WrongPhase(f"The proposal is {proposal.status}.")
    if vote.approves == (act.author in proposal.approvals):
        raise AlreadyDone(f"The operator has {'already' if vote.approves else 'not'} approved.")
    others = tuple(each for each in proposal.approvals if each != act.author)
    proposal = replace(proposal, approvals=(*others, act.author) if vote.approves else others)
    PROPOSALS.put(state, proposal.id, proposal)
    state.emit(ApprovalChanged(proposal.id, act.author, vote.approves))
    _recount(state, proposal)


@deadline("governance.due")
def fall_due(state: State, proposal_id: bytes) -> None:
    proposal = PROPOSALS.require(state, proposal_id)
    if proposal.status in (ProposalStatus.VOTING, ProposalStatus.APPROVED):
        _recount(state, proposal)


def count_power(state: State, proposal: Proposal) -> tuple[Count, Count]:
    """The power that approves, and all power."""
    return weigh_operators(state, proposal.approvals)


def _recount(state: State, proposal: Proposal) -> None:
    approving, total = count_power(state, proposal)
    if 3 * approving <= 2 * total:
        is_over = state.now >= proposal.voting_ends
        status = ProposalStatus.EXPIRED if is_over else ProposalStatus.VOTING
        if status is not proposal.status:
            set_status(state, replace(proposal, takes_effect=None), status)
    elif proposal.takes_effect is None:
        takes_effect = fall_due.set(state, proposal.id, proposal.delay)
        set_status(state, replace(proposal, takes_effect=takes_effect), ProposalStatus.APPROVED)
    elif state.now >= proposal.takes_effect and not is_move(state, proposal.id):
        _enact(state, proposal)


def _enact(state: State, proposal: Proposal) -> None:
    try:
        with state.transaction(state.cause):
            carry_out(state, proposal.motion)
    except Refusal as refusal:
        set_status(state, replace(proposal, failure=refusal.code), ProposalStatus.FAILED)
    else:
        set_status(state, proposal, ProposalStatus.ENACTED)


def set_status(state: State, proposal: Proposal, status: ProposalStatus) -> None:
    PROPOSALS.put(state, proposal.id, replace(proposal, status=status))
    state.emit(ProposalMoved(proposal.id, status))
