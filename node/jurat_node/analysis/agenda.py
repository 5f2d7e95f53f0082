"""All that an account has ahead of it: its duties, those that will open, and its chances to act.

The rules know only what is owed now. The inbox, `jurat duties` and the webhook read the rest here.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from jurat_protocol.catalogue import duties_of
from jurat_protocol.claims.appeals import Appeal, compute_appeal_bond, is_appealable
from jurat_protocol.claims.convictions import is_accused
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.hearings import PARTIES
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    Challenge,
    ChallengeStatus,
    Claim,
    Verdict,
)
from jurat_protocol.claims.reopening import AnswerReopening
from jurat_protocol.duties import Duty
from jurat_protocol.juries.ballots import RevealBallot
from jurat_protocol.juries.model import OPEN_SEATS, PANELS, Phase, SeatStatus
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.model import MARKETS, SUBJECTS
from jurat_protocol.state import State, ordinal
from jurat_protocol.values import Address, Amount, Id, Moment, show_amount, show_period
from jurat_storage.indexes.markets import FLAGS_BY_AUTHOR
from jurat_storage.indexes.stakes import OPEN_CHALLENGES_BY_PARTY, UNOPPOSED_REOPENINGS

if TYPE_CHECKING:
    from jurat_storage.database import Database


class DutyStatus(StrEnum):
    OWED = "owed"
    OPTIONAL = "optional"
    """The account may act, and nothing punishes it if it does not."""
    COMING = "coming"
    """It can open at any moment, and is shown with the earliest deadline that it could have."""


class Entry(NamedTuple):
    duty: Duty
    status: DutyStatus
    explanation: str = ""
    """What has happened, where the kind of duty does not say."""
    is_automatic: bool = False
    awaited: bytes = b""
    """What the entry waits for, which tells it apart where its deadline can move."""

    @property
    def occasion(self) -> bytes | Moment:
        return self.awaited or self.duty.due


def list_owed(state: State, account: Address) -> list[Entry]:
    return [
        Entry(duty, DutyStatus.OWED, is_automatic=duty.answer is not None)
        for duty in duties_of(state, account)
    ]


def list_agenda(state: State, database: "Database", account: Address) -> list[Entry]:
    """The most urgent first. Of several challenges to a claim, the first to need an act counts."""
    ahead = [*_find_reveals(state, account), *_find_moves(state, database, account)]
    ahead += _find_flags(state, database, account)
    ahead.sort(key=_urgency, reverse=True)
    distinct = {(entry.duty.kind, entry.duty.subject): entry for entry in ahead}
    return sorted([*list_owed(state, account), *distinct.values()], key=_urgency)


def _urgency(entry: Entry) -> tuple[Moment, Id, str]:
    return entry.duty.due, entry.duty.subject, entry.duty.kind


def _find_reveals(state: State, juror: Address) -> Iterator[Entry]:
    for panel_id, _ in OPEN_SEATS.under(state, juror):
        panel = PANELS.require(state, panel_id)
        seat, summons = panel.get_seat(juror), panel.summons
        if panel.phase is Phase.SEALING and seat and seat.status is SeatStatus.SEALED:
            period, bond = summons.terms.reveal_period, summons.juror_bond
            loss = "The juror's bond is forfeited" if bond else "The seat is lost"
            consequence = f"{loss}, and the ballot does not count."
            duty = Duty(RevealBallot.kind, summons.case, state.now + period, bond, consequence)
            explanation = (
                f"Keep the node running: once the last juror has voted, it has "
                f"{show_period(period)} to reveal your sealed ballot."
            )
            yield Entry(duty, DutyStatus.COMING, explanation, is_automatic=True, awaited=panel.id)


def _find_flags(state: State, database: "Database", author: Address) -> Iterator[Entry]:
    for _, key in FLAGS_BY_AUTHOR.scan(database, author):
        market = MARKETS.require(state, key)
        kind, weights = SUBJECTS.require(state, market.subject).kind, market.book.weights
        explanation = (
            f"Your {kind} is flagged as spam, by bets of {show_amount(weights.down)} credits "
            f"against {show_amount(weights.up)}. You can answer by betting up."
        )
        consequence = (
            "The flag lapses, unless a jury upholds it or it is raised again."
            if market.flag_ends
            else "Betting closes with the flag standing."
        )
        duty = Duty(PlaceBet.kind, market.id, market.flag_ends or market.due, 0, consequence)
        yield Entry(duty, DutyStatus.OPTIONAL, explanation, awaited=market.id)


def _find_moves(state: State, database: "Database", account: Address) -> Iterator[Entry]:
    for _, key in OPEN_CHALLENGES_BY_PARTY.scan(database, account):
        challenge = CHALLENGES.require(state, key)
        claim = CLAIMS.require(state, challenge.claim)
        side = next(stake.side for stake in challenge.stakes if stake.owner == account)
        if challenge.status is ChallengeStatus.DECIDED:
            yield from _find_appeal(state, challenge, side)
        elif challenge.stakes[-1].owner != account:
            yield from _find_defence(state, claim, challenge, side)
    for _, key in UNOPPOSED_REOPENINGS.scan(database, b""):
        yield from _find_answer(state, CHALLENGES.require(state, key), account)


def _find_appeal(state: State, challenge: Challenge, side: Verdict) -> Iterator[Entry]:
    if is_appealable(state, challenge) and challenge.verdict is side.opposite:
        at_risk = _sum_stakes(challenge, side)
        loss = "The verdict stands" + (", and your bond is lost." if at_risk else ".")
        duty = Duty(Appeal.kind, challenge.claim, challenge.appeal_ends or 0, at_risk, loss)
        bond = show_amount(compute_appeal_bond(challenge))
        explanation = (
            f"A jury has decided against you. You can appeal, for a bond of {bond} credits."
        )
        yield Entry(duty, DutyStatus.OPTIONAL, explanation)


def _find_defence(
    state: State, claim: Claim, challenge: Challenge, side: Verdict
) -> Iterator[Entry]:
    """The other side has staked last, and no jury has spoken since."""
    rules, at_risk = claim.rules, _sum_stakes(challenge, side)
    awaited = challenge.id + ordinal(len(challenge.hearings))
    if len(challenge.hearings) > 1:
        news = "The verdict that you won has been appealed."
    elif challenge.is_reopening:
        news = "Your reopening has been answered."
    elif is_accused(state, claim, challenge.stakes[0].owner):
        news = "Your account is accused, and can lose its identity stake and the gate."
    else:
        news = "Your claim has been challenged."

    if challenge.status is ChallengeStatus.QUEUED:
        due = claim.next_call or state.now + rules.evidence_period
        consequence = "The jury decides without more evidence from you."
        duty = Duty(AddEvidence.kind, claim.id, due, at_risk, consequence)
        explanation = f"{news} You can add evidence until a jury is seated."
        if claim.next_call:
            yield Entry(duty, DutyStatus.OPTIONAL, explanation)
        elif rules.evidence_period:
            yield Entry(duty, DutyStatus.COMING, explanation, awaited=awaited)
    elif len(challenge.hearings) <= rules.max_appeals:
        consequence = "A verdict against you stands, and your bond is lost."
        duty = Duty(Appeal.kind, claim.id, state.now + rules.appeal_period, at_risk, consequence)
        window = show_period(rules.appeal_period)
        explanation = f"{news} If its jury decides against you, you have {window} to appeal."
        yield Entry(duty, DutyStatus.COMING, explanation, awaited=awaited)


def _find_answer(state: State, reopening: Challenge, account: Address) -> Iterator[Entry]:
    """Nobody has staked on the standing verdict, so its winner is no party to the reopening."""
    claim, side = CLAIMS.require(state, reopening.claim), reopening.stakes[0].side.opposite
    if account == reopening.challenger or not _has_won(state, claim, side, account):
        return
    if reopening.status is ChallengeStatus.QUEUED and claim.next_call:
        consequence = "A jury hears it unopposed, and may overturn the outcome. Past payouts stand."
        duty = Duty(AnswerReopening.kind, claim.id, claim.next_call, 0, consequence)
        bond = show_amount(reopening.stakes[0].amount)
        explanation = f"A case that went your way is reopened. You can answer, for {bond} credits."
        yield Entry(duty, DutyStatus.OPTIONAL, explanation)
    else:
        yield from _find_appeal(state, reopening, side)


def _has_won(state: State, claim: Claim, side: Verdict, account: Address) -> bool:
    if account == claim.creator:
        return side is Verdict.UPHELD
    if PARTIES.get(state, claim.id + account) is None:
        return False
    challenges = (CHALLENGES.require(state, each) for each in claim.challenges)
    return any(each.verdict is side and each.get_party(side) == account for each in challenges)


def _sum_stakes(challenge: Challenge, side: Verdict) -> Amount:
    return sum(stake.amount for stake in challenge.stakes if stake.side is side)
