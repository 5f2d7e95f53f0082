"""Version 1's beacon round: contributors commit to values, and the seed hashes those revealed.

Whoever reveals last can choose between seeds. A round that is revealing when version 2 starts
runs to its end.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from jurat_protocol.beacon.queue import get_progress
from jurat_protocol.beacon.rounds import (
    OPEN_ROUND,
    Contribution,
    Round,
    WrongOpening,
    end_round,
    open_round,
)
from jurat_protocol.beacon.seats import get_seated, slash
from jurat_protocol.clauses import clause
from jurat_protocol.deadlines import deadline
from jurat_protocol.duties import Duty, duty_source
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.signatures import Key
from jurat_protocol.state import State, ordinal
from jurat_protocol.values import Address, Count, Hash, derive_id, digest


class CommitValue(Payload, frozen=True):
    """Commit to a secret value for a beacon round. A contributor's node does this by itself."""

    kind = "beacon.commit"
    admission = Admission.DUTY
    round: Count
    commitment: Hash


class RevealValue(Payload, frozen=True):
    """Reveal the value. A contributor's node does this by itself."""

    kind = "beacon.reveal"
    admission = Admission.DUTY
    round: Count
    value: Hash


def compute_commitment(network: Hash, number: Count, contributor: Address, value: Hash) -> Hash:
    return digest("beacon commitment", network, number, contributor, value)


@clause(open_round.name)
def open_round_of_values(state: State, number: Count) -> None:
    contributions = tuple(Contribution(address) for address in get_seated(state))
    due = end_phase.set(state, ordinal(number), state.params.beacon.commit_period)
    OPEN_ROUND.put(state, b"", Round(number, contributions, state.params.beacon, due))


def retire_round(state: State) -> None:
    """On the upgrade. If no value is out yet, nothing is lost by starting again."""
    if (current := _get_round(state)) and not current.is_revealing:
        end_round(state, current, None)


@rule(CommitValue)
def process_commit(state: State, act: Act, commit: CommitValue) -> None:
    current, own = _get_contribution(state, commit.round, act.author, is_revealing=False)
    if own.commitment is not None:
        raise AlreadyDone("The contributor has already committed in this round.")
    _contribute(state, current, replace(own, commitment=commit.commitment))


@rule(RevealValue)
def process_reveal(state: State, act: Act, reveal: RevealValue) -> None:
    current, own = _get_contribution(state, reveal.round, act.author, is_revealing=True)
    if own.value is not None:
        raise AlreadyDone("The contributor has already revealed in this round.")
    if own.commitment != compute_commitment(state.network, reveal.round, act.author, reveal.value):
        raise WrongOpening("The contributor did not commit to this value.")
    _contribute(state, current, replace(own, value=reveal.value))


@duty_source
def get_beacon_duties(state: State, account: Address) -> Iterator[Duty]:
    current = _get_round(state)
    if current is None or (own := current.get_contribution(account)) is None:
        return
    network, number = state.network, current.number
    subject = derive_id("beacon round", number)

    def derive(key: Key) -> Hash:
        return key.derive("beacon value", network, number)

    def commit(key: Key) -> CommitValue:
        return CommitValue(number, compute_commitment(network, number, account, derive(key)))

    def reveal(key: Key) -> RevealValue | None:
        return (
            RevealValue(number, derive(key)) if commit(key).commitment == own.commitment else None
        )

    if not current.is_revealing and own.commitment is None:
        yield Duty(CommitValue.kind, subject, current.due, 0, "Draws are held up.", commit)
    if current.is_revealing and own.commitment is not None and own.value is None:
        penalty = current.params.penalty
        consequence = "Stake is forfeited, and in the end the seat."
        yield Duty(RevealValue.kind, subject, current.due, penalty, consequence, reveal)


@deadline("beacon.phase")
def end_phase(state: State, _: bytes) -> None:
    current = _get_round(state)
    if current is None or current.due > state.now:
        return
    if current.is_revealing:
        for contributor in current.withholders:
            slash(state, contributor, current.params.penalty)
        _end_round(state, current)
    else:
        _end_commits(state, current)


def _contribute(state: State, current: Round, own: Contribution) -> None:
    current = current.with_contribution(own)
    OPEN_ROUND.put(state, b"", current)
    if current.is_revealing and not current.withholders:
        _end_round(state, current)
    elif not current.is_revealing and all(each.commitment for each in current.contributions):
        _end_commits(state, current)


def _end_commits(state: State, current: Round) -> None:
    if current.is_quorum(sum(each.commitment is not None for each in current.contributions)):
        due = end_phase.set(state, ordinal(current.number), current.params.reveal_period)
        requests = get_progress(state).requested
        OPEN_ROUND.put(state, b"", replace(current, due=due, requests=requests))
    else:
        _end_round(state, current)


def _end_round(state: State, current: Round) -> None:
    values = [each.value for each in current.contributions if each.value is not None]
    seed = digest("beacon seed", current.number, values)
    end_round(state, current, seed if current.is_quorum(len(values)) else None)


def _get_round(state: State) -> Round | None:
    current = OPEN_ROUND.get(state, b"")
    return None if current is None or current.threshold else current


def _get_contribution(
    state: State, number: Count, contributor: Address, is_revealing: bool
) -> tuple[Round, Contribution]:
    current = _get_round(state)
    if current is None or current.number != number or current.is_revealing != is_revealing:
        wanted = "reveals" if is_revealing else "commitments"
        raise WrongPhase(f"Beacon round {number} is not taking {wanted}.")
    if (own := current.get_contribution(contributor)) is None:
        raise NotAllowed("The account has no seat in this beacon round.")
    return current, own
