"""What a contributor does: publish its keys, and in each round deal a secret and reveal a share."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from jurat_protocol.beacon.keys import (
    SEAT_KEYS,
    SeatKeys,
    derive_beacon_secret,
    derive_escrow_secret,
    get_current_keys,
)
from jurat_protocol.beacon.rounds import (
    OPEN_ROUND,
    Contribution,
    Round,
    WrongOpening,
    admit_new_keys,
    contribute,
    count_rounds,
)
from jurat_protocol.beacon.seats import IS_SEATED
from jurat_protocol.beacon.sharing import (
    Dealing,
    KeyProof,
    add_points,
    deal,
    is_dealt,
    is_possessed,
    is_unlocked,
    prove_possession,
    unlock,
)
from jurat_protocol.duties import Duty, duty_source
from jurat_protocol.errors import AlreadyDone, NotAllowed, Refusal, WrongPhase
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.signatures import Key, Point, compute_point
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Hash, Row, Timestamp, derive_id, digest
from jurat_protocol.work import CURVE_MULTIPLICATION


class UnprovenContribution(Refusal):
    """The proof that comes with a contributor's key or dealing does not hold."""


class PublishKeys(Payload, frozen=True):
    """Name the keys under which a contributor holds shares. Its node does this by itself."""

    kind = "beacon.keys"
    admission = Admission.DUTY
    beacon_key: Point
    beacon_proof: KeyProof
    escrow_key: Point
    escrow_proof: KeyProof


class CommitDealing(Payload, frozen=True):
    """Commit to a secret by dealing shares of it. A contributor's node does this by itself."""

    kind = "beacon.deal"
    admission = Admission.DUTY
    round: Count
    dealing: Dealing


class RevealShare(Payload, frozen=True):
    """Reveal a share of the sum of the secrets. A contributor's node does this by itself."""

    kind = "beacon.share"
    admission = Admission.DUTY
    round: Count
    share: Point
    proof: KeyProof


class Heard(Row, frozen=True):
    time: Timestamp
    phase: tuple[Count, bool]
    """The latest that it has answered: a round, and whether that was revealing."""


LAST_HEARD = Table("beacon_heard", Heard)
"""No round waits for the slowest, so only this shows a seat that is dead."""


@rule(PublishKeys)
def process_keys(state: State, act: Act, keys: PublishKeys) -> None:
    if IS_SEATED.get(state, act.author) is None:
        raise NotAllowed("The account is not one of the beacon's contributors.")
    if get_current_keys(state, act.author):
        raise AlreadyDone("The contributor has published its keys already.")
    context = compute_context(state.network, 0, act.author)
    proofs = (keys.beacon_key, keys.beacon_proof), (keys.escrow_key, keys.escrow_proof)
    state.spend(4 * CURVE_MULTIPLICATION)
    if not all(is_possessed(key, proof, context) for key, proof in proofs):
        raise UnprovenContribution("The contributor has not shown that it holds these keys.")
    signer = ACCOUNTS.require(state, act.author).key
    SEAT_KEYS.put(state, act.author, SeatKeys(signer, keys.beacon_key, keys.escrow_key))
    admit_new_keys(state)


@rule(CommitDealing)
def process_dealing(state: State, act: Act, commit: CommitDealing) -> None:
    if (turn := _take_turn(state, act.author, commit.round, is_revealing=False)) is None:
        return
    (current, _), dealing = turn, commit.dealing
    context = compute_context(state.network, current.number, act.author)
    state.spend(len(current.keys) * (3 * CURVE_MULTIPLICATION + current.threshold))
    if not is_dealt(dealing, current.keys, current.threshold, context):
        raise UnprovenContribution(
            "The dealing is not this contributor's for this round's keys and threshold."
        )
    summed = tuple(
        replace(each, locked_share=add_points(each.locked_share, dealt))
        for each, dealt in zip(current.contributions, dealing.locked_shares, strict=True)
    )
    if not all(each.locked_share for each in summed):
        raise UnprovenContribution("The dealing cancels those before it.")
    own = next(each for each in summed if each.contributor == act.author)
    current = replace(current, contributions=summed)
    contribute(state, current, replace(own, commitment=dealing.challenge))


@rule(RevealShare)
def process_share(state: State, act: Act, reveal: RevealShare) -> None:
    if (turn := _take_turn(state, act.author, reveal.round, is_revealing=True)) is None:
        return
    current, own = turn
    context = compute_context(state.network, current.number, act.author)
    key, locked = own.key, own.locked_share
    state.spend(4 * CURVE_MULTIPLICATION)
    if not (key and locked and is_unlocked(reveal.share, reveal.proof, key, locked, context)):
        raise WrongOpening("This is not the share that was dealt to the contributor.")
    contribute(state, current, replace(own, share=reveal.share))


@duty_source
def get_contributor_duties(state: State, account: Address) -> Iterator[Duty]:
    current, network = OPEN_ROUND.get(state, b""), state.network
    needs_keys = IS_SEATED.get(state, account) and not get_current_keys(state, account)
    # A network that has never drawn anything asks for none.
    if needs_keys and count_rounds(state):
        answer = partial(_make_keys, network, account, ACCOUNTS.require(state, account).key)
        subject, due = derive_id("beacon keys", account), current.due if current else state.now
        yield Duty(PublishKeys.kind, subject, due, 0, "The seat takes no part.", answer)
    if current is None or not current.threshold or current.lacks_keys:
        return
    if (own := current.get_contribution(account)) is None or own.share:
        return
    subject = derive_id("beacon round", current.number)
    contribution = partial(_make_contribution, network, current, own)
    if current.is_revealing:
        penalty = 0 if current.is_overdue else current.params.penalty
        consequence = "If too few reveal, draws are held up and the silent forfeit stake."
        yield Duty(RevealShare.kind, subject, current.due, penalty, consequence, contribution)
    elif own.commitment is None:
        consequence = "If too few deal, draws are held up."
        yield Duty(CommitDealing.kind, subject, current.due, 0, consequence, contribution)


def compute_context(network: Hash, number: Count, contributor: Address) -> Hash:
    """What a proof is bound to, so that a copy of it is worthless. Keys belong to round 0."""
    return digest("beacon context", network, number, contributor)


def _make_keys(network: Hash, account: Address, signer: Address, key: Key) -> PublishKeys | None:
    if key.address != signer:
        return None
    context = compute_context(network, 0, account)
    beacon, escrow = derive_beacon_secret(network, key), derive_escrow_secret(network, key)
    return PublishKeys(
        compute_point(beacon),
        prove_possession(beacon, context),
        compute_point(escrow),
        prove_possession(escrow, context),
    )


def _make_contribution(
    network: Hash, current: Round, own: Contribution, key: Key
) -> CommitDealing | RevealShare | None:
    """None if the round froze another key: who could not reveal must not close the commits."""
    secret = derive_beacon_secret(network, key)
    if compute_point(secret) != own.key:
        return None
    context = compute_context(network, current.number, own.contributor)
    if current.is_revealing and own.locked_share:
        return RevealShare(current.number, *unlock(secret, own.locked_share, context))
    return CommitDealing(current.number, deal(secret, current.keys, current.threshold, context))


def _take_turn(
    state: State, contributor: Address, number: Count, is_revealing: bool
) -> tuple[Round, Contribution] | None:
    """None if the phase is over: the record then counts only as a sign of life."""
    current, phase = OPEN_ROUND.get(state, b""), (number, is_revealing)
    if current and current.threshold and phase == (current.number, current.is_revealing):
        if current.lacks_keys:
            raise WrongPhase(f"Beacon round {number} is waiting for contributors' keys.")
        if (own := current.get_contribution(contributor)) is None:
            raise NotAllowed("The account has no seat in this beacon round.")
        _hear(state, contributor, phase)
        return current, own
    if not IS_SEATED.get(state, contributor):
        raise NotAllowed("The account has no seat at the beacon.")
    is_ahead = current and phase >= (current.number, current.is_revealing)
    if is_ahead or number > count_rounds(state):
        wanted = "shares" if is_revealing else "dealings"
        raise WrongPhase(f"Beacon round {number} is not taking {wanted}.")
    _hear(state, contributor, phase)
    return None


def _hear(state: State, contributor: Address, phase: tuple[Count, bool]) -> None:
    if (last := LAST_HEARD.get(state, contributor)) and last.phase >= phase:
        raise AlreadyDone("The contributor has already done this in this round.")
    LAST_HEARD.put(state, contributor, Heard(state.time, phase))
