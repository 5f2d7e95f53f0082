"""What the parties put before a jury. Whatever one side adds, the other has time to answer."""

from msgspec.structs import replace

from jurat_protocol.claims.hearings import get_all_panels
from jurat_protocol.claims.life import extend_wait
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    STATEMENTS,
    Challenge,
    ChallengeStatus,
    Claim,
    ClaimStatus,
    Statement,
    get_next_up,
)
from jurat_protocol.errors import BlankText, NotAllowed, Refusal
from jurat_protocol.events import Event
from jurat_protocol.exhibits import attach_descriptions, hold_exhibits
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.state import MARK, Mark, State, Table
from jurat_protocol.values import Address, Cid, Count, Evidence, Id, Row, Text, is_blank

MAX_ADDITIONS = 4


class EvidenceFrozen(Refusal):
    """The jury has been called, or the party has added to this case 4 times."""


class AddEvidence(Payload, frozen=True):
    """Add a statement and files to one's side of a challenge whose jury has not been called.

    Without `challenge`, it is the first such one. With none waiting, a creator adds to the claim.
    """

    kind = "claim.evidence"
    claim: Id
    text: Text
    evidence: Evidence = ()
    challenge: Id | None = None


class EvidenceAdded(Event, frozen=True):
    """A party added to a challenge, or a creator to an open claim."""

    kind = "claim.evidence_added"
    claim: Id
    challenge: Id | None
    party: Address
    statement: Id


class Addition(Row, frozen=True):
    statement: Id
    author: Address
    height: Count


ADDITIONS: Table[tuple[Addition, ...]] = Table("additions", tuple[Addition, ...])
"""Keyed by the claim or the challenge."""
_CITED = Table("cited_file", Mark)


def file_statement(state: State, act: Act, claim: Claim, text: Text, evidence: Evidence) -> None:
    if is_blank(text):
        raise BlankText("Say in writing what the jury should conclude, and why.")
    STATEMENTS.put(state, act.id, Statement(text, evidence, about=claim.id))
    attach_descriptions(state, act, evidence)
    hold_exhibits(state, claim.id, evidence)
    for cid in evidence:
        _CITED.put(state, claim.id + cid.encode(), MARK)


def is_cited(state: State, claim: Claim, cid: Cid) -> bool:
    is_original = cid in STATEMENTS.require(state, claim.id).evidence
    return is_original or _CITED.get(state, claim.id + cid.encode()) is not None


def takes_evidence(state: State, challenge: Challenge) -> bool:
    claim = CLAIMS.require(state, challenge.claim)
    if challenge.id not in claim.open_challenges:
        return False
    if claim.rules.rebuttal_period:
        return challenge.status is ChallengeStatus.QUEUED
    return not any(panel.seats for panel in get_all_panels(state, challenge))


@rule(AddEvidence)
def process_addition(state: State, act: Act, added: AddEvidence) -> None:
    claim = CLAIMS.find(state, added.claim)
    challenge = _find_challenge(state, claim, act.author, added.challenge)
    earlier = ADDITIONS.get(state, challenge or claim.id) or ()
    if sum(each.author == act.author for each in earlier) >= MAX_ADDITIONS:
        raise EvidenceFrozen(f"A party can add to one case {MAX_ADDITIONS} times.")
    file_statement(state, act, claim, added.text, added.evidence)
    addition = Addition(act.id, act.author, state.height)
    ADDITIONS.put(state, challenge or claim.id, (*earlier, addition))
    state.emit(EvidenceAdded(claim.id, challenge, act.author, act.id))
    if (next_up := get_next_up(state, claim)) is not None and next_up.id == challenge:
        CHALLENGES.put(state, next_up.id, replace(next_up, waiving=()))
        if claim.rules.rebuttal_period:
            extend_wait(state, claim, claim.rules.rebuttal_period)


def _find_challenge(state: State, claim: Claim, party: Address, named: Id | None) -> Id | None:
    if named is None and party == claim.creator and claim.status is ClaimStatus.OPEN:
        return None
    ids = (each for each in claim.challenges if named in (None, each))
    challenges = (CHALLENGES.require(state, each) for each in ids)
    own = [each for each in challenges if party in (*each.voices, *(s.owner for s in each.stakes))]
    if not own:
        raise NotAllowed("Evidence is added by a party, to an open claim or to its own challenge.")
    for challenge in own:
        if takes_evidence(state, challenge):
            return challenge.id
    raise EvidenceFrozen("The evidence was frozen when the jury was called.")
