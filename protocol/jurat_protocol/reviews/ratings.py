"""Rating an assessment: the log shows that one of its reviewers did, once, and not which."""

from msgspec.structs import replace

from jurat_protocol.errors import AlreadyDone, NotAllowed, NotFound, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.juries.model import PANELS
from jurat_protocol.kinds import Act, Admission, Payload, rule
from jurat_protocol.ledger.accounts import ACCOUNTS, get_owner
from jurat_protocol.reviews.model import REVIEWS, WINDOWS, Rating, Review, get_review
from jurat_protocol.reviews.reviewers import derive_ring_secret
from jurat_protocol.reviews.rings import (
    RingSignature,
    compute_image,
    compute_ring_key,
    is_signed_in_ring,
    sign_in_ring,
)
from jurat_protocol.signatures import BadSignature, Key
from jurat_protocol.state import State
from jurat_protocol.values import Address, Hash, Id, digest, show_address
from jurat_protocol.work import RING_MEMBER


class RateAssessment(Payload, frozen=True):
    """Rate a juror's assessment anonymously. The record's author must be a throw-away key."""

    kind = "review.rate"
    admission = Admission.OPEN
    panel: Id
    juror: Address
    rating: Rating
    signature: RingSignature


class AssessmentRated(Event, frozen=True):
    """One of an assessment's reviewers rated it."""

    kind = "review.rated"
    case: Id
    panel: Id
    juror: Address
    rating: Rating


def make_rating(
    state: State, key: Key, panel: Id, juror: Address, rating: Rating
) -> RateAssessment:
    ring = _find_open_review(state, panel, juror).ring
    secret = derive_ring_secret(state.network, key)
    if compute_ring_key(secret) not in ring:
        raise NotAllowed("The account was not drawn to review this assessment.")
    signature = sign_in_ring(secret, ring, panel + juror, _message(state, rating))
    return RateAssessment(panel, juror, rating, signature)


def has_rated(state: State, key: Key, panel: Id, juror: Address) -> bool:
    """Only the reviewer's own key can tell."""
    image = compute_image(derive_ring_secret(state.network, key), panel + juror)
    return image in get_review(state, panel, juror).images


@rule(RateAssessment)
def process_rating(state: State, act: Act, rated: RateAssessment) -> None:
    # A node passes on no record that the rules refuse, so this mistake stays on the reviewer's.
    if ACCOUNTS.get(state, get_owner(state, act.author)) is not None:
        raise NotAllowed("A rating sent by an account would name its reviewer: use a new key.")
    review, signature = _find_open_review(state, rated.panel, rated.juror), rated.signature
    if signature.image in review.images:
        raise AlreadyDone("This reviewer has already rated the assessment.")
    scope = rated.panel + rated.juror
    state.spend(RING_MEMBER * len(review.ring))
    if not is_signed_in_ring(signature, review.ring, scope, _message(state, rated.rating)):
        raise BadSignature("No reviewer of this assessment signed this rating.")
    ratings, images = (*review.ratings, rated.rating), (*review.images, signature.image)
    REVIEWS.put(state, scope, replace(review, ratings=ratings, images=images))
    case = PANELS.require(state, rated.panel).summons.case
    state.emit(AssessmentRated(case, rated.panel, rated.juror, rated.rating))


def _find_open_review(state: State, panel: Id, juror: Address) -> Review:
    if (review := REVIEWS.get(state, panel + juror)) is None:
        raise NotFound(f"No assessment by {show_address(juror)} on this panel has reviewers.")
    if WINDOWS.get(state, panel) is None:
        raise WrongPhase("The time for reviewing this assessment has passed.")
    return review


def _message(state: State, rating: Rating) -> Hash:
    return digest("rating", state.network, rating)
