"""Checking what someone else said: a claim that quotes it, and is contested from the start.

Its creator holds no veracity bond, only a stake on one side. Like a reopening, it waits for an
answer, and is heard without one.
"""

from jurat_protocol.claims.evidence import file_statement
from jurat_protocol.claims.life import call_next, enqueue
from jurat_protocol.claims.model import STATEMENTS, Challenge, Claim, Stake, Statement, hash_content
from jurat_protocol.claims.quotations import Date, Quotation, Quote, Speaker, Stance, check_date
from jurat_protocol.claims.stakes import post_stake
from jurat_protocol.errors import BlankText
from jurat_protocol.exhibits import attach_descriptions, hold_exhibits
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.ledger.money import AmountTooSmall
from jurat_protocol.state import State
from jurat_protocol.values import (
    Amount,
    Cid,
    Evidence,
    Label,
    Text,
    Url,
    derive_id,
    is_blank,
    show_amount,
)

CHECKING_BOND = "checking bond"


class PublishCheck(Payload, frozen=True):
    """Quote a statement, and stake on its being false or true. The record's id is the claim's.

    `url` and `file` are where it appears. `reason` and `evidence` are the checker's case.
    """

    kind = "claim.check"
    text: Quote
    stance: Stance
    bond: Amount
    speaker: Speaker = ""
    date: Date = ""
    url: Url = ""
    file: Cid | None = None
    reason: Text = ""
    evidence: Evidence = ()
    topic: Label = ""


@rule(PublishCheck)
def process_check(state: State, act: Act, check: PublishCheck) -> None:
    params = state.params.claims
    if is_blank(check.text):
        raise BlankText("A check needs the words that it quotes.")
    if check.bond < params.min_bond:
        raise AmountTooSmall(f"A check's bond is at least {show_amount(params.min_bond)} credits.")
    check_date(check.date)

    files, quotation = (check.file,) if check.file else (), Quotation(check.speaker, check.date)
    statement = Statement(check.text, files, check.url, check.topic, quotation=quotation)
    STATEMENTS.put(state, act.id, statement)
    hold_exhibits(state, act.id, files)
    claim = Claim(
        act.id,
        act.author,
        state.height,
        hash_content(check.text),
        bond=check.bond,
        params=params,
        stance=check.stance,
    )

    case = derive_id("check", act.id)
    reason = f"The statement is {check.stance}." if is_blank(check.reason) else check.reason
    file_statement(state, Act(case, act.author), claim, reason, check.evidence)
    attach_descriptions(state, act, files)
    stake = Stake(CHECKING_BOND, act.author, claim.creator_side, check.bond, case)
    challenge = post_stake(state, claim, Challenge(case, claim.id, act.author, stakes=()), stake)
    call_next(state, enqueue(state, claim, challenge), params.answer_period)
