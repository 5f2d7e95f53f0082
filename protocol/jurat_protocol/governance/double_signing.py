"""A validator that signs two votes for one step of consensus loses its seat.

CometBFT tells only validators of it. So the two votes go on the log as a record, which every node
and every replay can check.
"""

from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.chain.block import SignedVote, Step, address_of, get_chain_id, vote_bytes
from jurat_protocol.chain.ed25519 import is_signed
from jurat_protocol.errors import AlreadyDone, NotAllowed, NotFound
from jurat_protocol.events import Event
from jurat_protocol.governance.validators import (
    HANDOVER_BLOCKS,
    Member,
    check_set_can_change,
    get_latest_era,
    start_era,
)
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.signatures import BadSignature
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Hash, Label
from jurat_protocol.work import ED25519_CHECK


class ProveDoubleSign(Payload, frozen=True):
    """Unseat a validator by two votes that it signed for one step. Validators' nodes do this."""

    kind = "validator.double_sign"
    admission = Admission.OPEN
    signer: Annotated[bytes, Meta(min_length=20, max_length=20)]
    """The address by which CometBFT knows the validator's key."""
    step: Step
    first: SignedVote
    second: SignedVote


class ValidatorUnseated(Event, frozen=True):
    """A validator lost its seat for signing twice at a height."""

    kind = "governance.unseated"
    name: Label
    public_key: Hash
    operator: Address
    height: Count


_PAID_UNTIL = Table("double_signer", int)
"""By key: the last height that a lost seat has paid for, should governance seat the key again."""


@rule(ProveDoubleSign)
def process_proof(state: State, _: Act, proof: ProveDoubleSign) -> None:
    era, needed = get_latest_era(state), state.params.governance.min_validators
    offender = next((m for m in era.members if address_of(m.public_key) == proof.signer), None)
    if offender is None:
        raise NotFound(f"No validator has the address {proof.signer.hex()}.")
    if proof.step.height <= (_PAID_UNTIL.get(state, offender.public_key) or 0):
        raise AlreadyDone(f"{offender.name} has lost its seat once since that height.")
    others = tuple(each for each in era.members if each != offender)
    if len(others) < needed:
        raise NotAllowed(f"{offender.name} keeps its seat: at least {needed} others must remain.")
    check_set_can_change(state)
    _check_proof(state, offender, proof)
    first_height = state.height + HANDOVER_BLOCKS
    _PAID_UNTIL.put(state, offender.public_key, max(first_height - 1, proof.step.height))
    who = offender.name, offender.public_key, offender.operator
    state.emit(ValidatorUnseated(*who, proof.step.height))
    start_era(state, replace(era, first_height=first_height, members=others))


def _check_proof(state: State, offender: Member, proof: ProveDoubleSign) -> None:
    # After a crash an honest validator may sign the same vote again, with another time.
    if proof.first.block_id == proof.second.block_id:
        raise NotAllowed("The two votes are for the same block.")
    for vote in (proof.first, proof.second):
        state.spend(ED25519_CHECK)
        message = vote_bytes(
            get_chain_id(state.network),
            proof.step,
            vote.block_id,
            vote.time_s,
            vote.time_fraction_ns,
        )
        if not is_signed(offender.public_key, message, vote.signature):
            raise BadSignature(f"{offender.name} did not sign both votes.")
