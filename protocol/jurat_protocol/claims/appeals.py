"""Appeals: the losing side stakes again, and a fresh jury of 2n + 1 hears the same evidence."""

from jurat_protocol.claims.evidence import file_statement
from jurat_protocol.claims.life import start_hearing
from jurat_protocol.claims.model import CHALLENGES, CLAIMS, Challenge, Claim, Stake, Verdict
from jurat_protocol.claims.stakes import post_stake
from jurat_protocol.errors import NotAllowed, WrongPhase
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import MAX_AMOUNT, Amount, Id, Text


class Appeal(Payload, frozen=True):
    """Appeal the verdict that one has just lost. The bond doubles with each appeal."""

    kind = "claim.appeal"
    claim: Id
    text: Text


def compute_appeal_bond(challenge: Challenge) -> Amount:
    return min(challenge.bonds[0].amount << len(challenge.hearings), MAX_AMOUNT)


def is_appealable(state: State, challenge: Challenge) -> bool:
    return state.now < (challenge.appeal_ends or 0)


def find_appealable(state: State, claim: Claim) -> tuple[Challenge, Verdict]:
    """The challenge whose verdict is open to appeal, and the side that lost."""
    challenge = CHALLENGES.get(state, claim.current or b"")
    if challenge is None or challenge.verdict is None or not is_appealable(state, challenge):
        raise WrongPhase(_explain_no_appeal(claim, challenge))
    return challenge, claim.get_losing_side(challenge.verdict)


def may_anyone_appeal(claim: Claim, challenge: Challenge, side: Verdict) -> bool:
    return claim.is_open_to_all or challenge.get_party(side) is None


@rule(Appeal)
def process_appeal(state: State, act: Act, appeal: Appeal) -> None:
    claim = CLAIMS.find(state, appeal.claim)
    challenge, side = find_appealable(state, claim)
    if not (
        may_anyone_appeal(claim, challenge, side) or act.author in challenge.get_speakers(side)
    ):
        raise NotAllowed("Only the party that lost can appeal.")

    file_statement(state, act, claim, appeal.text, evidence=())
    bond, level = compute_appeal_bond(challenge), len(challenge.hearings)
    stake = Stake("appeal bond", act.author, side, bond, act.id, level)
    start_hearing(state, claim, post_stake(state, claim, challenge, stake))


def _explain_no_appeal(claim: Claim, challenge: Challenge | None) -> str:
    if challenge is None:
        return f"The claim is {claim.status}, and has no verdict that is open to appeal."
    if challenge.hearings[-1].verdict is None:
        return "The jury has not spoken yet."
    if challenge.appeal_ends is not None:
        return "The time for an appeal has passed."
    return "This verdict allows no appeal: it decided nothing, or the appeals are used up."
