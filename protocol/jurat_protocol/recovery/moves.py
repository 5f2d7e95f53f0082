"""Recovery: k guardians freeze an account at once, and move it to a new key after a delay.

A thief holds the key and can object as well as the owner can. So an objection leaves the freeze in
place and only raises the bar: from then on a move takes all the guardians, and is final.
"""

from collections import Counter
from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.duties import Duty, duty_source
from jurat_protocol.errors import AlreadyDone, NotAllowed, Refusal, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.identity.names import NAMES
from jurat_protocol.invariants import invariant
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import ACCOUNTS, LATER_KEYS
from jurat_protocol.ledger.money import get_balance, move
from jurat_protocol.recovery.guardians import GUARDIANSHIPS, SUCCESSIONS, Alarm, Guardianship, Move
from jurat_protocol.reviews.reviewers import retire_reviewer
from jurat_protocol.state import State
from jurat_protocol.values import Address, Label, derive_id, show_address, show_period


class KeyInUse(Refusal):
    """The new key has, or once had, an account."""


class RaiseAlarm(Payload, frozen=True):
    """As a guardian, ask to freeze an account, and with `new_key` to move it there as well."""

    kind = "recovery.alarm"
    account: Address
    new_key: Address | None = None


class WithdrawAlarm(Payload, frozen=True):
    """As a guardian, take an alarm back. With too few left, the freeze and the move end."""

    kind = "recovery.withdraw"
    account: Address


class ObjectToMove(Payload, frozen=True):
    """Stop a move of this account to another key. It stays frozen while the alarms stand."""

    kind = "recovery.object"
    admission = Admission.DUTY


class CompleteRecovery(Payload, frozen=True):
    """Signed by the new key, once the delay has passed: take the account over and thaw it."""

    kind = "recovery.complete"
    admission = Admission.OPEN
    account: Address


class RecoveryChanged(Event, frozen=True):
    """A step of a recovery: `alarm`, `withdrawn`, `frozen`, `thawed`, `moving`, `stopped`,
    `contested` or `moved`."""

    kind = "recovery.step"
    account: Address
    step: Label
    guardian: Address | None = None
    new_key: Address | None = None


@rule(RaiseAlarm)
def process_alarm(state: State, act: Act, raised: RaiseAlarm) -> None:
    guardianship, others = _get_other_alarms(state, raised.account, act.author)
    alarm = Alarm(act.author, raised.new_key)
    if alarm in guardianship.alarms:
        raise AlreadyDone("The guardian has raised this alarm already.")
    if raised.new_key is not None:
        _check_is_unused(state, raised.new_key, raised.account)
    state.emit(RecoveryChanged(raised.account, "alarm", act.author, raised.new_key))
    _weigh_alarms(state, raised.account, replace(guardianship, alarms=(*others, alarm)))


@rule(WithdrawAlarm)
def process_withdrawal(state: State, act: Act, withdrawal: WithdrawAlarm) -> None:
    guardianship, others = _get_other_alarms(state, withdrawal.account, act.author)
    if others == guardianship.alarms:
        raise AlreadyDone("The guardian has no alarm to withdraw.")
    state.emit(RecoveryChanged(withdrawal.account, "withdrawn", act.author))
    _weigh_alarms(state, withdrawal.account, replace(guardianship, alarms=others))


@rule(ObjectToMove)
def process_objection(state: State, act: Act, _: ObjectToMove) -> None:
    guardianship, pending = _get_move(state, act.author)
    if guardianship.is_contested:
        raise NotAllowed("All the guardians back this move after an objection, so it stands.")
    if pending.due <= state.now:
        raise WrongPhase("The time to object has passed.")
    alarms = tuple(Alarm(each.guardian, None) for each in guardianship.alarms)
    state.emit(RecoveryChanged(act.author, "contested"))
    _weigh_alarms(state, act.author, replace(guardianship, alarms=alarms, is_contested=True))


@rule(CompleteRecovery)
def process_completion(state: State, act: Act, completion: CompleteRecovery) -> None:
    account, key = completion.account, act.author
    guardianship, pending = _get_move(state, account)
    if key != pending.new_key:
        raise NotAllowed(f"The guardians have approved the key {show_address(pending.new_key)}.")
    if pending.due > state.now:
        raise WrongPhase(f"The recovery delay ends in {show_period(pending.due - state.now)}.")
    _check_is_unused(state, key, account)
    LATER_KEYS.put(state, key, account)
    ACCOUNTS.put(state, account, replace(ACCOUNTS.require(state, account), key=key))
    move(state, key, account, get_balance(state, key), "credits of the new key")
    # Ratings name no account, so the old key's ring key would go on signing them.
    retire_reviewer(state, account)
    state.emit(RecoveryChanged(account, "moved", new_key=key))
    _weigh_alarms(state, account, Guardianship(guardianship.guardians, guardianship.threshold))


@duty_source
def get_objection_duty(state: State, account: Address) -> Iterator[Duty]:
    found = GUARDIANSHIPS.get(state, account)
    if found and found.move and not found.is_contested and found.move.due > state.now:
        key = show_address(found.move.new_key)
        consequence = f"The account can move to {key}. Object only if that key is not yours."
        yield Duty(
            ObjectToMove.kind, derive_id("recovery", account), found.move.due, 0, consequence
        )


@invariant
def freezes_follow_alarms(state: State) -> Iterator[str]:
    for address, account in ACCOUNTS.under(state, b""):
        found = GUARDIANSHIPS.get(state, address)
        if account.is_frozen != (found is not None and len(found.alarms) >= found.threshold):
            yield f"the freeze of {address.hex()} differs from its guardians' alarms"


def _get_other_alarms(
    state: State, account: Address, guardian: Address
) -> tuple[Guardianship, tuple[Alarm, ...]]:
    found = GUARDIANSHIPS.get(state, account)
    if found is None or guardian not in found.guardians:
        raise NotAllowed(f"The account is not a guardian of {show_address(account)}.")
    return found, tuple(each for each in found.alarms if each.guardian != guardian)


def _get_move(state: State, account: Address) -> tuple[Guardianship, Move]:
    found = GUARDIANSHIPS.get(state, account)
    if found is None or found.move is None:
        raise WrongPhase(f"The guardians of {show_address(account)} have approved no new key.")
    return found, found.move


def _check_is_unused(state: State, key: Address, account: Address) -> None:
    # Anyone can sponsor any address, so that alone must not spoil a new key.
    own = ACCOUNTS.get(state, key)
    has_acted = own is not None and (own.sponsor is None or own.records.used > 0)
    # To accept an invitation takes no quota, but it always leaves a name.
    has_acted = has_acted or NAMES.get(state, key) is not None
    if has_acted or key == account or LATER_KEYS.get(state, key) is not None:
        raise KeyInUse(f"{show_address(key)} has been used on this network. Make a fresh key.")


def _weigh_alarms(state: State, address: Address, guardianship: Guardianship) -> None:
    is_frozen = len(guardianship.alarms) >= guardianship.threshold
    _set_frozen(state, address, is_frozen)
    guardianship = replace(guardianship, is_contested=guardianship.is_contested and is_frozen)
    pending, key = guardianship.move, _find_approved_key(guardianship)
    if key != (pending.new_key if pending else None):
        due = state.now + state.params.identity.recovery_delay
        pending = None if key is None else Move(key, due)
        state.emit(RecoveryChanged(address, "moving" if key else "stopped", new_key=key))
    GUARDIANSHIPS.put(state, address, replace(guardianship, move=pending))


def _find_approved_key(guardianship: Guardianship) -> Address | None:
    """None too while two keys are tied for the most approvals."""
    needed = len(guardianship.guardians) if guardianship.is_contested else guardianship.threshold
    approvals = Counter(each.new_key for each in guardianship.alarms if each.new_key)
    most = max([needed, *approvals.values()])
    leaders = [key for key, count in approvals.items() if count == most]
    return leaders[0] if len(leaders) == 1 else None


def _set_frozen(state: State, address: Address, is_frozen: bool) -> None:
    account = ACCOUNTS.require(state, address)
    if account.is_frozen != is_frozen:
        ACCOUNTS.put(state, address, replace(account, is_frozen=is_frozen))
        SUCCESSIONS.delete(state, address)
        state.emit(RecoveryChanged(address, "frozen" if is_frozen else "thawed"))
