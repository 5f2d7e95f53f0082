"""The validator set, and every set that there has been."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Annotated

from msgspec import Meta

from jurat_protocol.chain.block import MAX_VALIDATORS, VALIDATOR_POWER, Validator
from jurat_protocol.errors import InvalidParams, NotAllowed
from jurat_protocol.events import Event
from jurat_protocol.state import State, Table, ordinal
from jurat_protocol.values import Address, Count, Hash, Label, Row
from jurat_protocol.vault.handovers import change_reporters
from jurat_protocol.vault.keys import arrange_signers, find_bridge_key
from jurat_protocol.vault.terms import get_terms

HANDOVER_BLOCKS = 2
"""CometBFT lets a set that block H chose sign from block H + 2."""


class Engine(StrEnum):
    SOLO = "solo"
    COMETBFT = "cometbft"


class Member(Row, frozen=True):
    """A validator: the key that signs blocks, and the account that votes with its power."""

    name: Label
    public_key: Hash
    operator: Address
    power: Annotated[int, Meta(ge=1, le=1_000_000)] = VALIDATOR_POWER


Members = Annotated[tuple[Member, ...], Meta(max_length=MAX_VALIDATORS)]


class Era(Row, frozen=True):
    first_height: Count
    engine: Engine
    members: Members


class ValidatorsChanged(Event, frozen=True):
    """A validator set was chosen, which signs from `first_height` on."""

    kind = "governance.validators"
    first_height: Count
    members: Members


ERAS = Table("validator_era", Era)


def get_era(state: State, height: Count) -> Era:
    """The set that signs a block. It is known up to two blocks beyond the state's own."""
    [(_, era)] = ERAS.between(state, ordinal(0), ordinal(height + 1), limit=1, reverse=True)
    return era


def get_latest_era(state: State) -> Era:
    return get_era(state, state.height + HANDOVER_BLOCKS)


def is_operator(state: State, account: Address) -> bool:
    return any(member.operator == account for member in get_latest_era(state).members)


def check_is_operator(state: State, account: Address) -> None:
    if not is_operator(state, account):
        raise NotAllowed("Only the operator of a validator can propose or approve.")


def weigh_operators(state: State, operators: Sequence[Address]) -> tuple[Count, Count]:
    """Their power, and all power. Those who have left the set count for nothing."""
    members = get_latest_era(state).members
    theirs = sum(member.power for member in members if member.operator in operators)
    return theirs, sum(member.power for member in members)


def check_set_can_change(state: State) -> None:
    """Also in the sealer's last blocks: CometBFT hears only of changes in blocks of its own."""
    if get_era(state, max(state.height, 1)).engine is Engine.SOLO:
        raise NotAllowed("A solo network keeps its one sealer until it has moved to CometBFT.")


def start_era(state: State, era: Era) -> None:
    check_members(era.engine, era.members)
    ERAS.put(state, ordinal(era.first_height), era)
    state.emit(ValidatorsChanged(era.first_height, era.members))
    if get_terms(state) is not None:
        keys = [find_bridge_key(state, each.operator, each.public_key) for each in era.members]
        change_reporters(state, arrange_signers(keys, [each.power for each in era.members]))


def check_members(engine: Engine, members: Sequence[Member]) -> None:
    if not 1 <= len(members) <= MAX_VALIDATORS:
        raise InvalidParams(f"A network needs a validator, and has {MAX_VALIDATORS} at most.")
    if engine is Engine.SOLO and len(members) > 1:
        raise InvalidParams("The solo engine has exactly one validator, the sealer.")
    if len({member.public_key for member in members}) < len(members):
        raise InvalidParams("A validator's key appears twice.")


def get_signers(members: Sequence[Member]) -> tuple[Validator, ...]:
    return tuple(Validator(member.public_key, member.power) for member in members)
