"""The viewers who have offered to review, each with a key that serves only in rings."""

from jurat_protocol.errors import AlreadyDone
from jurat_protocol.events import Event
from jurat_protocol.identity.gate import check_gate
from jurat_protocol.juries.pools import Pool
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.reviews.rings import (
    Point,
    RingSignature,
    compute_ring_key,
    is_signed_in_ring,
    sign_in_ring,
)
from jurat_protocol.signatures import BadSignature, Key
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Hash, derive_id, digest
from jurat_protocol.work import RING_MEMBER

REVIEWERS = Pool(derive_id("pool", "reviewers"))
RING_KEYS = Table("ring_key", bytes)


class EnlistReviewer(Payload, frozen=True):
    """Offer to review assessments, or change one's ring key. `review_enlist` makes this."""

    kind = "review.enlist"
    key: Point
    proof: RingSignature
    """By that key alone, so that nobody thins a ring with a copy of another's key."""


class PauseReviewer(Payload, frozen=True):
    """Stop being assigned assessments to review."""

    kind = "review.pause"


class ReviewerChanged(Event, frozen=True):
    """An account entered or left the pool of reviewers."""

    kind = "review.reviewer"
    reviewer: Address
    is_enlisted: bool


def derive_ring_secret(network: Hash, key: Key) -> Hash:
    return key.derive("ring key", network)


def make_enlistment(network: Hash, account: Address, key: Key) -> EnlistReviewer:
    secret = derive_ring_secret(network, key)
    ring_key = compute_ring_key(secret)
    return EnlistReviewer(ring_key, sign_in_ring(secret, [ring_key], account, _offer(network)))


@rule(EnlistReviewer)
def process_enlistment(state: State, act: Act, offer: EnlistReviewer) -> None:
    check_gate(state, act.author)
    if REVIEWERS.holds(state, act.author) and RING_KEYS.get(state, act.author) == offer.key:
        raise AlreadyDone("The account is already a reviewer.")
    state.spend(RING_MEMBER)
    if not is_signed_in_ring(offer.proof, [offer.key], act.author, _offer(state.network)):
        raise BadSignature("The proof does not show that the account holds this ring key.")
    RING_KEYS.put(state, act.author, offer.key)
    REVIEWERS.add(state, act.author)
    state.emit(ReviewerChanged(act.author, is_enlisted=True))


@rule(PauseReviewer)
def process_pause(state: State, act: Act, _: PauseReviewer) -> None:
    if not REVIEWERS.holds(state, act.author):
        raise AlreadyDone("The account is not in the pool of reviewers.")
    retire_reviewer(state, act.author)


def retire_reviewer(state: State, account: Address) -> None:
    if REVIEWERS.holds(state, account):
        REVIEWERS.remove(state, account)
        state.emit(ReviewerChanged(account, is_enlisted=False))


def _offer(network: Hash) -> Hash:
    return digest("review offer", network)
