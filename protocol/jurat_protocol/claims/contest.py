"""Filing a challenge: the challenger matches the veracity bond and joins the queue."""

from jurat_protocol.claims.evidence import file_statement
from jurat_protocol.claims.hearings import PARTIES, list_unheard
from jurat_protocol.claims.life import call_next, enqueue
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    VERACITY_BOND,
    Challenge,
    Claim,
    ClaimStatus,
    Stake,
    Verdict,
    is_filing_open,
)
from jurat_protocol.claims.stakes import TooManyChallenges, post_stake
from jurat_protocol.errors import AlreadyDone, WrongPhase
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import Address, Evidence, Id, Text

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
    if act.author != claim.creator and has_had_turn(state, claim, act.author):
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


def has_had_turn(state: State, claim: Claim, account: Address) -> bool:
    """A challenge that found no jury does not count, a few times over."""
    if PARTIES.get(state, claim.id + account) is None:
        return False
    filed = sum(CHALLENGES.require(state, each).challenger == account for each in claim.challenges)
    unheard = sum(each.challenger == account for each in list_unheard(state, claim))
    return unheard < filed or filed > claim.rules.max_refilings
