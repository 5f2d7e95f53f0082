"""Accusing an account: a claim that is contested from the start, and heard like any other.

The accused is the other party, and needs neither a bond nor the gate to defend itself.
"""

from enum import StrEnum

from jurat_protocol.claims.convictions import ACCUSATIONS, Accusation
from jurat_protocol.claims.evidence import file_statement
from jurat_protocol.claims.hearings import PARTIES, foresee_jury
from jurat_protocol.claims.life import call_next, enqueue
from jurat_protocol.claims.model import (
    DEFENCE,
    STATEMENTS,
    Challenge,
    Claim,
    Stake,
    Statement,
    Verdict,
    hash_content,
)
from jurat_protocol.claims.stakes import post_stake
from jurat_protocol.errors import AlreadyDone, NotAllowed
from jurat_protocol.events import Event
from jurat_protocol.identity.penalties import get_convictions
from jurat_protocol.identity.stake import hold_stake
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.state import MARK, State
from jurat_protocol.values import Address, Evidence, Id, Text, derive_id, show_address


class Charge(StrEnum):
    FAKE = "fake"
    IMPERSONATING = "impersonating"


_WORDING = {Charge.FAKE: "is fake", Charge.IMPERSONATING: "impersonates someone else"}


class Accuse(Payload, frozen=True):
    """Stake that an account is fake or impersonating. The record's id is that of the claim."""

    kind = "account.accuse"
    accused: Address
    charge: Charge
    text: Text
    evidence: Evidence = ()


class AccountAccused(Event, frozen=True):
    """An account was accused. Its stake stays until the case is settled."""

    kind = "account.accused"
    account: Address
    accuser: Address
    claim: Id
    charge: Charge


@rule(Accuse)
def process_accusation(state: State, act: Act, filed: Accuse) -> None:
    accused, sponsor = filed.accused, get_account(state, filed.accused).sponsor
    _check_may_accuse(state, act.author, accused)
    text = f"The account {show_address(accused)} {_WORDING[filed.charge]}."
    bond, params = state.params.identity.accusation_bond, state.params.claims
    claim = Claim(act.id, act.author, state.height, hash_content(text), bond=bond, params=params)
    STATEMENTS.put(state, claim.id, Statement(text, evidence=()))
    ACCUSATIONS.put(state, claim.id, Accusation(accused, sponsor))
    hold_stake(state, accused, claim.id)
    state.emit(AccountAccused(accused, act.author, claim.id, filed.charge))

    # The sponsor has places to lose, so it must not judge.
    for party in filter(None, (accused, sponsor)):
        PARTIES.put(state, claim.id + party, MARK)
    case, silence = derive_id("accusation", act.id), derive_id("defence", act.id)
    file_statement(state, Act(case, act.author), claim, filed.text, filed.evidence)
    STATEMENTS.put(state, silence, Statement("", evidence=(), about=claim.id))
    defence = Stake(DEFENCE, accused, Verdict.REFUTED, 0, silence)
    attack = Stake("accusation bond", act.author, Verdict.UPHELD, bond, case)
    challenge = Challenge(case, claim.id, act.author, (defence,))
    if not foresee_jury(state, claim, challenge):
        raise NotAllowed("Too few jurors could hear this accusation. More must enlist first.")
    claim = enqueue(state, claim, post_stake(state, claim, challenge, attack))
    # The accused did not choose this case, so it has the longer wait in which to hear of it.
    call_next(state, claim, params.answer_period)


def _check_may_accuse(state: State, accuser: Address, accused: Address) -> None:
    if not state.params.identity.accusation_bond:
        raise NotAllowed("This network hears no accusations: identity.accusation_bond is 0.")
    if accuser == accused:
        raise NotAllowed("An account cannot accuse itself.")
    if get_convictions(state, accused):
        raise AlreadyDone(f"{show_address(accused)} has been convicted already.")
