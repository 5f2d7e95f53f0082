"""Claims, the parties to their contests, jurors and reviewers."""

from collections.abc import Iterator

from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.claims.appeals import Appeal, is_appealable
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.jurors import Enlist, Pause
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    PUBLIC,
    Challenge,
    ChallengeStatus,
    ClaimStatus,
    Verdict,
    is_filing_open,
)
from jurat_protocol.claims.publishing import BondClaim, PublishClaim, RetractClaim
from jurat_protocol.claims.reopening import SETTLED, AnswerReopening, ReopenClaim
from jurat_protocol.claims.waivers import Concede, DeclareReady, WaiveAppeal
from jurat_protocol.errors import Refusal
from jurat_protocol.reviews.model import ASSIGNMENTS, Rating
from jurat_protocol.reviews.ratings import RateAssessment, make_rating
from jurat_protocol.reviews.reviewers import EnlistReviewer, PauseReviewer, make_enlistment
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address

TOPIC = "health"


def _pick_speaker(scene: Scene, case: Challenge) -> Address:
    speakers = (*case.voices, *(stake.owner for stake in case.stakes))
    return scene.choose([each for each in speakers if each != PUBLIC])


def _pick_loser(scene: Scene, case: Challenge) -> Address | None:
    claim = CLAIMS.require(scene.state, case.claim)
    losers = case.get_speakers(claim.get_losing_side(case.verdict or Verdict.UPHELD))
    return scene.choose([each for each in losers if each != PUBLIC] or [None])


@actor(PublishClaim, weight=3)
def publish(scene: Scene) -> Iterator[Move]:
    bond = scene.choose((0, scene.amount(), scene.amount()))
    url, topic = scene.choose(("", scene.url())), scene.choose(("", TOPIC))
    yield from scene.by(None, PublishClaim(scene.text(), bond, scene.evidence(), url, topic))


@actor(BondClaim, weight=0.5)
def bond(scene: Scene) -> Iterator[Move]:
    claim = scene.pick(CLAIMS, lambda each: each.status is ClaimStatus.UNBONDED)
    yield from scene.by(claim.creator, BondClaim(claim.id, scene.amount()))


@actor(RetractClaim, weight=0.3)
def retract(scene: Scene) -> Iterator[Move]:
    claim = scene.pick(CLAIMS, lambda each: not each.challenges and each.status not in SETTLED)
    yield from scene.by(claim.creator, RetractClaim(claim.id))


@actor(FileChallenge, weight=2)
def challenge(scene: Scene) -> Iterator[Move]:
    claim = scene.pick(CLAIMS, lambda each: is_filing_open(scene.state, each))
    yield from scene.by(None, FileChallenge(claim.id, scene.text(), scene.evidence()))


@actor(AddEvidence, weight=1)
def add_evidence(scene: Scene) -> Iterator[Move]:
    case = scene.pick(CHALLENGES, lambda each: each.verdict is None)
    added = AddEvidence(case.claim, scene.text(), scene.evidence(), scene.choose((None, case.id)))
    yield from scene.by(_pick_speaker(scene, case), added)


@actor(Appeal, weight=0.7)
def appeal(scene: Scene) -> Iterator[Move]:
    case = scene.pick(CHALLENGES, lambda each: is_appealable(scene.state, each))
    yield from scene.by(_pick_loser(scene, case), Appeal(case.claim, scene.text()))


@actor(WaiveAppeal, weight=0.4)
def waive(scene: Scene) -> Iterator[Move]:
    case = scene.pick(CHALLENGES, lambda each: is_appealable(scene.state, each))
    yield from scene.by(_pick_loser(scene, case), WaiveAppeal(case.claim))


@actor(DeclareReady, Concede, weight=1)
def hurry(scene: Scene) -> Iterator[Move]:
    case = scene.pick(CHALLENGES, lambda each: each.status is ChallengeStatus.QUEUED)
    for _ in range(2):
        payload = Concede(case.claim) if scene.chance(0.15) else DeclareReady(case.claim)
        yield from scene.by(_pick_speaker(scene, case), payload)


@actor(ReopenClaim, weight=0.7)
def reopen(scene: Scene) -> Iterator[Move]:
    claim = scene.pick(CLAIMS, lambda each: each.status in SETTLED)
    yield from scene.by(None, ReopenClaim(claim.id, scene.text(), scene.evidence()))


@actor(AnswerReopening, weight=0.5)
def answer(scene: Scene) -> Iterator[Move]:
    case = scene.pick(CHALLENGES, lambda each: each.is_reopening and not each.hearings)
    yield from scene.by(
        scene.choose((None, *case.voices)),
        AnswerReopening(case.claim, scene.text(), scene.evidence()),
    )


@actor(Enlist, Pause, weight=1.5)
def offer_to_judge(scene: Scene) -> Iterator[Move]:
    offer = Enlist(scene.choose((None, 1, 20, 100)))
    yield from scene.by(None, Pause() if scene.chance(0.2) else offer)


@actor(EnlistReviewer, PauseReviewer, weight=1)
def offer_to_review(scene: Scene) -> Iterator[Move]:
    viewer = scene.anyone()
    offer = make_enlistment(scene.state.network, viewer, scene.key_of(viewer))
    yield from scene.by(viewer, PauseReviewer() if scene.chance(0.2) else offer)


@actor(RateAssessment, weight=3)
def rate(scene: Scene) -> Iterator[Move]:
    assignment, _ = scene.pick_item(ASSIGNMENTS)
    key, panel, juror = scene.key_of(assignment[:20]), assignment[20:-20], assignment[-20:]
    try:
        rating = make_rating(scene.state, key, panel, juror, scene.choose(list(Rating)))
    except Refusal:  # A recovered account has lost its ring key.
        return
    yield Move(key if scene.is_careless() else Key(scene.rng.randbytes(32)), rating)
