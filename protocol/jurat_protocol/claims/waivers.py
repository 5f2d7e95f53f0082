"""What the parties may give up to end a case sooner: the wait, the appeal, or the case itself."""

from msgspec.structs import replace

from jurat_protocol.claims.appeals import find_appealable
from jurat_protocol.claims.convictions import can_convict
from jurat_protocol.claims.life import call_next, concede, settle
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    PUBLIC,
    Challenge,
    Claim,
    Verdict,
    get_next_up,
)
from jurat_protocol.errors import AlreadyDone, NotAllowed, WrongPhase
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import State
from jurat_protocol.values import Address, Id, Label


class DeclareReady(Payload, frozen=True):
    """Say that one has no more evidence. The jury is drawn as soon as both sides have."""

    kind = "claim.ready"
    claim: Id


class Concede(Payload, frozen=True):
    """Give up before a jury is called: one's claim, or one's challenge to it. The bond is lost."""

    kind = "claim.concede"
    claim: Id


class WaiveAppeal(Payload, frozen=True):
    """Accept the verdict that one has lost, so that the parties are paid at once."""

    kind = "claim.waive"
    claim: Id


class WaitWaived(Event, frozen=True):
    """A party needs no more time, for `evidence` or for an `appeal`."""

    kind = "challenge.waived"
    claim: Id
    challenge: Id
    party: Address
    wait: Label


@rule(DeclareReady)
def process_readiness(state: State, act: Act, ready: DeclareReady) -> None:
    claim = _find_claim(state, ready.claim)
    if (challenge := get_next_up(state, claim)) is None:
        raise WrongPhase("No challenge to this claim is waiting for evidence as the next one.")
    if can_convict(state, challenge):
        raise NotAllowed("An accusation waits its full time, as the accused's key may be stolen.")
    sides = [challenge.get_speakers(side) for side in (Verdict.UPHELD, Verdict.REFUTED)]
    speakers = [each for side in sides for each in side]
    if act.author not in speakers:
        raise NotAllowed("Only a party to the challenge that is next can say that it is ready.")
    # With nobody on one side, anyone may yet take it.
    if _all_agree(state, challenge, act.author, speakers, "evidence") and all(sides):
        call_next(state, claim, after=0)


@rule(WaiveAppeal)
def process_waiver(state: State, act: Act, waiver: WaiveAppeal) -> None:
    claim = _find_claim(state, waiver.claim)
    challenge, side = find_appealable(state, claim)
    if act.author not in (speakers := challenge.get_speakers(side)):
        raise NotAllowed("Only a party that lost can waive the appeal.")
    if _all_agree(state, challenge, act.author, speakers, "appeal"):
        settle(state, claim, CHALLENGES.require(state, challenge.id))


@rule(Concede)
def process_concession(state: State, act: Act, concession: Concede) -> None:
    claim = _find_claim(state, concession.claim)
    if claim.stance:
        raise NotAllowed("A check cannot be conceded: only a jury speaks on what another said.")
    is_creator = act.author == claim.creator
    queued = (CHALLENGES.require(state, each) for each in claim.queue)
    challenge = next((each for each in queued if is_creator or each.challenger == act.author), None)
    if challenge is None or claim.drawing_from or (is_creator and claim.current):
        raise WrongPhase(
            "Only a party whose jury has not been called can concede. "
            "After a verdict, the loser can waive the appeal."
        )
    if challenge.is_reopening:
        raise NotAllowed("A reopening cannot be conceded: only a jury replaces a verdict.")
    concede(state, claim, challenge, loser=Verdict.UPHELD if is_creator else Verdict.REFUTED)


def _find_claim(state: State, claim_id: Id) -> Claim:
    claim = CLAIMS.find(state, claim_id)
    if claim.params is not None and not claim.params.allows_waivers:
        raise NotAllowed("The case began under rules in which every period runs to its end.")
    if claim.is_open_to_all:
        raise NotAllowed("In a check every period runs to its end, since its speaker may yet come.")
    return claim


def _all_agree(
    state: State, challenge: Challenge, party: Address, needed: list[Address], wait: Label
) -> bool:
    if party in challenge.waiving:
        raise AlreadyDone("The party has said so already.")
    waiving = (*challenge.waiving, party)
    CHALLENGES.put(state, challenge.id, replace(challenge, waiving=waiving))
    state.emit(WaitWaived(challenge.claim, challenge.id, party, wait))
    return all(each in waiving or each == PUBLIC for each in needed)
