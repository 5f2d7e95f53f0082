"""What a proposal can do, and doing it."""

from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.beacon.seats import admit_contributor, dismiss_contributor
from jurat_protocol.chain.block import MAX_VALIDATORS
from jurat_protocol.errors import InvalidParams
from jurat_protocol.governance.settings import ParamsChanged, Setting, apply_settings
from jurat_protocol.governance.validators import (
    HANDOVER_BLOCKS,
    Engine,
    Members,
    check_set_can_change,
    get_latest_era,
    start_era,
)
from jurat_protocol.governance.versions import Upgrade, schedule_upgrade
from jurat_protocol.ledger.accounts import get_account, get_owner
from jurat_protocol.ledger.money import InsufficientFunds, get_balance, move
from jurat_protocol.state import State
from jurat_protocol.values import RESERVE, Address, Amount, Hash, Row, show_amount
from jurat_protocol.vault.keys import adopt_offer
from jurat_protocol.vault.terms import get_terms

_AT_MOST_100 = Meta(max_length=MAX_VALIDATORS)


class Grant(Row, frozen=True):
    to: Address
    amount: Amount


class Motion(Row, frozen=True):
    """All of it happens, or none. Issuers, trusted outlets and trust seeds are settings too."""

    settings: Annotated[tuple[Setting, ...], _AT_MOST_100] = ()
    add_validators: Members = ()
    """One whose key is in the set already takes that member's place."""
    remove_validators: Annotated[tuple[Hash, ...], _AT_MOST_100] = ()
    add_contributors: Annotated[tuple[Address, ...], _AT_MOST_100] = ()
    remove_contributors: Annotated[tuple[Address, ...], _AT_MOST_100] = ()
    grants: Annotated[tuple[Grant, ...], _AT_MOST_100] = ()
    upgrade: Upgrade | None = None


def carry_out(state: State, motion: Motion) -> None:
    """Raises a refusal if any part cannot be done, so call it in a transaction."""
    if motion == Motion():
        raise InvalidParams("The proposal changes nothing.")
    if motion.add_validators or motion.remove_validators:
        _change_validators(state, motion)
    for contributor in motion.add_contributors:
        admit_contributor(state, contributor)
    for contributor in motion.remove_contributors:
        dismiss_contributor(state, contributor)
    for grant in motion.grants:
        _pay(state, grant)
    if motion.upgrade is not None:
        schedule_upgrade(state, motion.upgrade)

    # Checked even with no settings: more validators need longer windows for duties.
    params = apply_settings(state.params, motion.settings, state.rules.version)
    params.check(len(get_latest_era(state).members))
    if motion.settings:
        state.set_params(params)
        state.emit(ParamsChanged(tuple(setting.path for setting in motion.settings)))


def _change_validators(state: State, motion: Motion) -> None:
    era = get_latest_era(state)
    # On a backed network, to add a sitting member again is how it gets another bridge key.
    is_renewal = motion.add_validators == era.members and get_terms(state) is not None
    if not (is_renewal and era.engine is Engine.SOLO):
        check_set_can_change(state)
    members = {member.public_key: member for member in era.members}
    for public_key in motion.remove_validators:
        if members.pop(public_key, None) is None:
            raise InvalidParams(f"No validator has the key {public_key.hex()}.")
    for member in motion.add_validators:
        get_account(state, member.operator)
        adopt_offer(state, member.operator, member.public_key)
        members[member.public_key] = member
    first_height = state.height + HANDOVER_BLOCKS
    start_era(state, replace(era, first_height=first_height, members=tuple(members.values())))


def _pay(state: State, grant: Grant) -> None:
    recipient = get_owner(state, grant.to)
    get_account(state, recipient)
    if grant.amount > (held := get_balance(state, RESERVE)):
        raise InsufficientFunds(f"The reserve has only {show_amount(held)} credits.")
    move(state, RESERVE, recipient, grant.amount, "grant")
