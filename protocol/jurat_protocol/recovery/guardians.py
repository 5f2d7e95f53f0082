"""Choosing the guardians who can freeze an account or move it to a new key."""

from typing import Annotated

from msgspec import Meta

from jurat_protocol.deadlines import deadline
from jurat_protocol.errors import Refusal
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Moment, Row

MAX_GUARDIANS = 9

Guardians = Annotated[tuple[Address, ...], Meta(max_length=MAX_GUARDIANS)]


class InvalidGuardians(Refusal):
    """The guardians are not distinct other accounts, or the threshold is not from 1 to all."""


class ChooseGuardians(Payload, frozen=True):
    """Name the accounts of which `threshold` can freeze this one or move it to a new key.

    The first choice holds at once. A later one waits out the recovery delay, so that a thief cannot
    dismiss the guardians. No guardians and a threshold of 0 turn recovery off.
    """

    kind = "guardians.choose"
    guardians: Guardians
    threshold: Count


class GuardiansChosen(Event, frozen=True):
    """An account's guardians changed, or will once the recovery delay has passed."""

    kind = "guardians.chosen"
    account: Address
    guardians: Guardians
    threshold: Count
    is_in_force: bool


class Alarm(Row, frozen=True):
    """One guardian's word that the key is lost or stolen."""

    guardian: Address
    new_key: Address | None


class Move(Row, frozen=True):
    new_key: Address
    due: Moment


class Guardianship(Row, frozen=True):
    guardians: Guardians
    threshold: Count
    alarms: tuple[Alarm, ...] = ()
    move: Move | None = None
    is_contested: bool = False
    """The key's holder has objected, so a move now takes every guardian."""


class Succession(Row, frozen=True):
    choice: ChooseGuardians
    due: Moment


GUARDIANSHIPS = Table("guardianship", Guardianship)
SUCCESSIONS = Table("guardian_succession", Succession)


@rule(ChooseGuardians)
def process_choice(state: State, act: Act, choice: ChooseGuardians) -> None:
    _check_choice(state, act.author, choice)
    if GUARDIANSHIPS.get(state, act.author) is None:
        _appoint(state, act.author, choice)
    else:
        due = succeed.set(state, act.author, state.params.identity.recovery_delay)
        SUCCESSIONS.put(state, act.author, Succession(choice, due))
        state.emit(GuardiansChosen(act.author, choice.guardians, choice.threshold, False))


@deadline("guardians.succession")
def succeed(state: State, account: Address) -> None:
    if (succession := SUCCESSIONS.get(state, account)) and succession.due <= state.now:
        SUCCESSIONS.delete(state, account)
        _appoint(state, account, succession.choice)


def _check_choice(state: State, account: Address, choice: ChooseGuardians) -> None:
    count = len(choice.guardians)
    if len({*choice.guardians} - {account}) < count:
        raise InvalidGuardians("Name each guardian once, and not the account itself.")
    if not min(count, 1) <= choice.threshold <= count:
        raise InvalidGuardians(f"The threshold must be from {min(count, 1)} to {count}.")
    for guardian in choice.guardians:
        get_account(state, guardian)


def _appoint(state: State, account: Address, choice: ChooseGuardians) -> None:
    if choice.guardians:
        GUARDIANSHIPS.put(state, account, Guardianship(choice.guardians, choice.threshold))
    else:
        GUARDIANSHIPS.delete(state, account)
    state.emit(GuardiansChosen(account, choice.guardians, choice.threshold, True))
