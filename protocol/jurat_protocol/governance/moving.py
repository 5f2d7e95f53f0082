"""Moving a solo network to CometBFT.

A move is a proposal that, after its delay, waits until all the new validators are ready at once.
Until then the sealer goes on, and can withdraw. So no network is handed to those who are absent.

    block H      the last validator signals
    block H + 1  the sealer's last, whose header names the new set
    block H + 2  CometBFT's first, which has no parent, but holds the state hash of H + 1
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.beacon.seats import admit_contributor
from jurat_protocol.chain.ed25519 import is_signed
from jurat_protocol.errors import AlreadyDone, InvalidParams, NotAllowed, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.planned_move import (
    PLANNED_MOVE,
    READY_FOR,
    Candidate,
    Candidates,
    PlannedMove,
)
from jurat_protocol.governance.proposals import (
    PROPOSALS,
    ProposalStatus,
    check_may_propose,
    open_proposal,
    set_status,
)
from jurat_protocol.governance.validators import (
    HANDOVER_BLOCKS,
    Engine,
    Era,
    get_latest_era,
    start_era,
)
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.signatures import BadSignature
from jurat_protocol.state import State
from jurat_protocol.values import Count, Hash, Id, Label, Text, Timestamp, digest
from jurat_protocol.vault.keys import adopt_offer
from jurat_protocol.work import ED25519_CHECK

MAX_PORT = 65_535


class ProposeMove(Payload, frozen=True):
    """Propose, as the sealer's operator, that these validators take the network to CometBFT."""

    kind = "governance.propose_move"
    reason: Text
    candidates: Candidates
    height: Count = 0
    """The first block that CometBFT may make."""


class SignalMove(Payload, frozen=True):
    """Say, as its operator, that a validator could take over now. Its node does this."""

    kind = "governance.move_ready"
    admission = Admission.DUTY
    public_key: Hash
    time: Timestamp
    """Of the last block that its node has."""
    proof: Annotated[bytes, Meta(min_length=64, max_length=64)]
    """By the validator's key."""


class MoveSignalled(Event, frozen=True):
    """A validator is ready for the move to CometBFT."""

    kind = "governance.move_readiness"
    proposal: Id
    name: Label


@rule(ProposeMove)
def process_proposal(state: State, act: Act, proposed: ProposeMove) -> None:
    check_may_propose(state, act.author, proposed.reason)
    era, candidates = get_latest_era(state), proposed.candidates
    if era.engine is not Engine.SOLO:
        raise NotAllowed("This network has moved to CometBFT already, or began there.")
    if waiting := get_waiting_move(state):
        raise AlreadyDone(f"A move waits already. Withdraw proposal {waiting.proposal.hex()}.")
    _check_addresses(candidates)
    with state.rehearsal():
        _hand_over(state, candidates)
    planned = PlannedMove(act.id, proposed.height, candidates, (None,) * len(candidates))
    PLANNED_MOVE.put(state, b"", planned)
    leaving = (each.public_key for each in era.members if planned.find(each.public_key) is None)
    joining = tuple(each.member for each in candidates)
    motion = Motion(add_validators=joining, remove_validators=tuple(leaving))
    open_proposal(state, act, proposed.reason, motion)


@rule(SignalMove)
def process_signal(state: State, act: Act, signal: SignalMove) -> None:
    if (planned := get_waiting_move(state)) is None or not is_due(state, planned):
        raise WrongPhase("No move to CometBFT is due.")
    position = _check_signal(state, act, planned, signal)
    ready_at = tuple(signal.time if n == position else at for n, at in enumerate(planned.ready_at))
    PLANNED_MOVE.put(state, b"", planned := replace(planned, ready_at=ready_at))
    state.emit(MoveSignalled(planned.proposal, planned.candidates[position].member.name))
    if all(planned.is_ready(n, state.time) for n in range(len(ready_at))):
        _hand_over(state, planned.candidates)
        set_status(state, PROPOSALS.require(state, planned.proposal), ProposalStatus.ENACTED)


def get_waiting_move(state: State) -> PlannedMove | None:
    if (planned := PLANNED_MOVE.get(state, b"")) is None:
        return None
    status = PROPOSALS.require(state, planned.proposal).status
    return planned if status is ProposalStatus.APPROVED else None


def is_due(state: State, planned: PlannedMove) -> bool:
    """Whether it waits for nothing but the validators."""
    takes_effect = PROPOSALS.require(state, planned.proposal).takes_effect
    has_waited = takes_effect is not None and state.now >= takes_effect
    return has_waited and state.height + HANDOVER_BLOCKS >= planned.height


def may_signal(planned: PlannedMove, position: int, time: Timestamp) -> bool:
    """A signal can be renewed halfway through its time, and so bounds how many there are."""
    return not planned.is_ready(position, time + READY_FOR // 2)


def spell_signal(network: Hash, proposal: Id, time: Timestamp) -> bytes:
    """What the validator's key signs. No vote is as short as this."""
    return digest("ready to move", network, proposal, time)


def _check_signal(state: State, act: Act, planned: PlannedMove, signal: SignalMove) -> int:
    position = planned.find(signal.public_key)
    if position is None or planned.candidates[position].member.operator != act.author:
        raise NotAllowed("The move names no such validator with this operator.")
    if not state.time - READY_FOR < signal.time <= state.time:
        raise WrongPhase("The signal comes from a node that is not in step with the log.")
    if not may_signal(planned, position, signal.time):
        raise AlreadyDone("The validator has signalled already.")
    state.spend(ED25519_CHECK)
    message = spell_signal(state.network, planned.proposal, signal.time)
    if not is_signed(signal.public_key, message, signal.proof):
        raise BadSignature("The validator's key did not sign the signal.")
    return position


def _check_addresses(candidates: Sequence[Candidate]) -> None:
    places = [each.address.partition("@")[2] for each in candidates]
    for place in places:
        if int(place.rpartition(":")[2]) > MAX_PORT:
            raise InvalidParams(f"{place} has a port above {MAX_PORT}.")
        if places.count(place) > 1:
            raise InvalidParams(f"Two validators have the address {place}.")


def _hand_over(state: State, candidates: Sequence[Candidate]) -> None:
    """Each operator is offered a seat at the beacon, so that draws too can outlive the sealer."""
    members = tuple(each.member for each in candidates)
    for member in members:
        get_account(state, member.operator)
        adopt_offer(state, member.operator, member.public_key)
        with suppress(AlreadyDone, NotAllowed):
            admit_contributor(state, member.operator)
    start_era(state, Era(state.height + HANDOVER_BLOCKS, Engine.COMETBFT, members))
    state.params.check(len(members))
