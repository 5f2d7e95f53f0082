"""What the state knows of a solo network's move to CometBFT. `moving` has the rules."""

from typing import Annotated

from msgspec import Meta

from jurat_protocol.chain.block import MAX_VALIDATORS
from jurat_protocol.governance.validators import Member
from jurat_protocol.state import State, Table
from jurat_protocol.values import SECOND, Count, Id, Row, Timestamp

READY_FOR = 300 * SECOND
"""How long a signal counts. This is block time, which an outage does not pause."""

CometAddress = Annotated[
    str,
    Meta(
        description="an address like ID@host:port",
        pattern=r"^[0-9a-f]{40}@([A-Za-z0-9.-]{1,253}|\[[0-9A-Fa-f:.]{2,45}\]):[1-9][0-9]{0,4}$(?!\n)",
    ),
]


class Candidate(Row, frozen=True):
    member: Member
    address: CometAddress
    """Where the other validators dial its CometBFT."""


Candidates = Annotated[tuple[Candidate, ...], Meta(max_length=MAX_VALIDATORS)]


class PlannedMove(Row, frozen=True):
    proposal: Id
    height: Count
    """The first block that CometBFT may make."""
    candidates: Candidates
    ready_at: tuple[Timestamp | None, ...]
    """Each candidate's last signal."""

    def find(self, public_key: bytes) -> int | None:
        keys = [each.member.public_key for each in self.candidates]
        return keys.index(public_key) if public_key in keys else None

    def is_ready(self, position: int, time: Timestamp) -> bool:
        return (signalled := self.ready_at[position]) is not None and time < signalled + READY_FOR


PLANNED_MOVE = Table("planned_move", PlannedMove)
"""The last that was proposed. Its proposal tells whether it waits, was withdrawn or was made."""


def is_move(state: State, proposal: Id) -> bool:
    planned = PLANNED_MOVE.get(state, b"")
    return planned is not None and planned.proposal == proposal
