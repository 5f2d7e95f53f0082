"""Filing a challenge: the challenger matches the veracity bond and joins the queue."""

from jurat_protocol.claims.evidence import file_statement
from jurat_protocol.claims.hearings import PARTIES
from jurat_protocol.claims.life import call_next, enqueue
from jurat_protocol.claims.model import (
    CLAIMS,
    VERACITY_BOND,
    Challenge,
    ClaimStatus,
    Stake,
    Verdict,
    is_filing_open,
)
from jurat_protocol.claims.stakes import TooManyChallenges, post_stake
from jurat_protocol.errors import AlreadyDone, WrongPhase
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import Evidence, Id, Text

MAX_CHALLENGES = 100


class FileChallenge(Payload, frozen=True):
    """Challenge a bonded claim in its challenge period, staking a counter-bond of equal size."""

    kind = "claim.challenge"
    claim: Id
    text: Text
    evidence: Evidence = ()


@rule(FileChallenge)
def process_challenge(state: State, act: Act, filed: FileChallenge) -> None:
    claim = CLAIMS.find(state, filed.claim)
    if not is_filing_open(state, claim):
        raise WrongPhase(f"The claim is {claim.status}, and not in its challenge period.")
    if act.author != claim.creator and PARTIES.get(state, claim.id + act.author) is not None:
        raise AlreadyDone("The account has already challenged this claim.")
    if len(claim.challenges) >= MAX_CHALLENGES:
        raise TooManyChallenges(f"The claim has had {MAX_CHALLENGES} challenges, the limit.")

    file_statement(state, act, claim, filed.text, filed.evidence)
    defence = Stake(VERACITY_BOND, claim.creator, Verdict.UPHELD, claim.bond, claim.id)
    attack = Stake("counter-bond", act.author, Verdict.REFUTED, claim.bond, act.id)
    challenge = Challenge(act.id, claim.id, act.author, (defence,))
    contested = enqueue(state, claim, post_stake(state, claim, challenge, attack))
    if claim.status is ClaimStatus.OPEN:
        call_next(state, contested, claim.rules.evidence_period)
