"""All that an account has ahead of it: its duties, those that will open, and its chances to act.

The rules know only what is owed now. The inbox, `jurat duties` and the webhook read the rest here.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from jurat_protocol.catalogue import duties_of
from jurat_protocol.claims.appeals import Appeal, compute_appeal_bond, is_appealable
from jurat_protocol.claims.contest import FileChallenge, has_had_turn
from jurat_protocol.claims.convictions import can_convict, is_accused
from jurat_protocol.claims.evidence import ADDITIONS, AddEvidence
from jurat_protocol.claims.hearings import PARTIES
from jurat_protocol.claims.model import (
    CHALLENGES,
    CLAIMS,
    PUBLIC,
    Challenge,
    ChallengeStatus,
    Claim,
    Verdict,
    is_filing_open,
)
from jurat_protocol.claims.reopening import AnswerReopening, find_unanswered, list_winners
from jurat_protocol.claims.splits import get_stakes
from jurat_protocol.claims.waivers import DeclareReady
from jurat_protocol.duties import Duty
from jurat_protocol.juries.ballots import RevealBallot
from jurat_protocol.juries.deposits import ESCROWS
from jurat_protocol.juries.model import OPEN_SEATS, PANELS, Phase, SeatStatus
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.model import MARKETS, SUBJECTS
from jurat_protocol.state import State, ordinal
from jurat_protocol.values import Address, Amount, Id, Moment, show_amount, show_period
from jurat_storage.indexes.markets import FLAGS_BY_AUTHOR
from jurat_storage.indexes.stakes import (
    OPEN_CHALLENGES_BY_PARTY,
    UNDECIDED_BY_CHALLENGER,
    UNOPPOSED_REOPENINGS,
)

if TYPE_CHECKING:
    from jurat_storage.database import Database

_SIDES = (Verdict.UPHELD, Verdict.REFUTED)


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
            due = max(state.now + period, panel.due if summons.terms.holds_deadline else 0)
            duty = Duty(RevealBallot.kind, summons.case, due, bond, consequence)
            explanation = (
                "The node can be off: the beacon's contributors will open your sealed ballot."
                if ESCROWS.get(state, panel_id + juror)
                else f"Keep the node running: once the last juror has voted, it has "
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
        side = next(each for each in _SIDES if account in challenge.get_speakers(each))
        if challenge.status is ChallengeStatus.DECIDED:
            yield from _find_appeal(state, challenge, side, account)
        elif _may_answer(state, claim, challenge, account):
            yield _offer_answer(claim, challenge)
        elif challenge.status is ChallengeStatus.QUEUED:
            yield from _find_reply(state, claim, challenge, side, account)
        elif challenge.stakes[-1].side is not side:
            yield from _find_coming_appeal(state, claim, challenge, account)
    for _, key in UNOPPOSED_REOPENINGS.scan(database, b""):
        yield from _find_answer(state, CHALLENGES.require(state, key), account)
    for _, key in UNDECIDED_BY_CHALLENGER.scan(database, account):
        claim = CLAIMS.require(state, CHALLENGES.require(state, key).claim)
        if is_filing_open(state, claim) and not has_had_turn(state, claim, account):
            consequence = "The claim's creator gets the bond back."
            duty = Duty(FileChallenge.kind, claim.id, claim.filing_ends or 0, 0, consequence)
            explanation = "Your challenge found no jury. You can file it again."
            yield Entry(duty, DutyStatus.OPTIONAL, explanation, awaited=key)


def _may_answer(state: State, claim: Claim, challenge: Challenge, account: Address) -> bool:
    has_staked = any(stake.owner == account for stake in challenge.stakes)
    return not has_staked and find_unanswered(state, claim, account) is not None


def _find_appeal(
    state: State, challenge: Challenge, side: Verdict, account: Address
) -> Iterator[Entry]:
    if not is_appealable(state, challenge) or account in challenge.waiving:
        return
    claim = CLAIMS.require(state, challenge.claim)
    if challenge.verdict and claim.get_losing_side(challenge.verdict) is side:
        at_risk = _sum_stakes(claim, challenge, account)
        loss = "The verdict stands" + (", and your bond is lost." if at_risk else ".")
        duty = Duty(Appeal.kind, challenge.claim, challenge.appeal_ends or 0, at_risk, loss)
        bond = show_amount(compute_appeal_bond(challenge))
        explanation = (
            f"A jury has decided against you. You can appeal, for a bond of {bond} credits"
            f"{', or waive that and end the case' if claim.allows_waivers else ''}."
        )
        yield Entry(duty, DutyStatus.OPTIONAL, explanation)


def _find_reply(
    state: State, claim: Claim, challenge: Challenge, side: Verdict, account: Address
) -> Iterator[Entry]:
    """Before the jury is called, whatever the other side did last can be answered."""
    if account in challenge.waiving:
        return
    theirs, added = challenge.get_speakers(side.opposite), ADDITIONS.get(state, challenge.id)
    if added and added[-1].author in theirs:
        kind, news = AddEvidence.kind, "The other side has added evidence."
    elif any(each in theirs for each in challenge.waiving):
        kind, news = DeclareReady.kind, "The other side is ready for the jury."
    elif challenge.stakes[-1].side is not side:
        kind, news = AddEvidence.kind, _tell_news(state, claim, challenge, account)
    else:
        return
    rules, at_risk = claim.rules, _sum_stakes(claim, challenge, account)
    due = claim.next_call or state.now + rules.evidence_period
    duty = Duty(kind, claim.id, due, at_risk, "The jury decides without more evidence from you.")
    explanation = f"{news} You can add evidence until a jury is called"
    if claim.next_call:
        can_hurry = claim.allows_waivers and not can_convict(state, challenge)
        sooner = ", or say that you are ready" if can_hurry else ""
        yield Entry(duty, DutyStatus.OPTIONAL, f"{explanation}{sooner}.")
    elif rules.evidence_period:
        yield Entry(duty, DutyStatus.COMING, f"{explanation}.", awaited=challenge.id + ordinal(0))


def _find_coming_appeal(
    state: State, claim: Claim, challenge: Challenge, account: Address
) -> Iterator[Entry]:
    """The other side has staked last, and its jury sits."""
    rules, heard = claim.rules, len(challenge.hearings)
    if heard <= rules.max_appeals:
        at_risk = _sum_stakes(claim, challenge, account)
        loss = "A verdict against you stands" + (", and your bond is lost." if at_risk else ".")
        duty = Duty(Appeal.kind, claim.id, state.now + rules.appeal_period, at_risk, loss)
        explanation = (
            f"{_tell_news(state, claim, challenge, account)} If its jury decides against you, "
            f"you have {show_period(rules.appeal_period)} to appeal."
        )
        yield Entry(duty, DutyStatus.COMING, explanation, awaited=challenge.id + ordinal(heard))


def _tell_news(state: State, claim: Claim, challenge: Challenge, account: Address) -> str:
    if len(challenge.hearings) > 1:
        return "The verdict that you won has been appealed."
    if account in challenge.voices:
        return "A case that went your way is reopened."
    if challenge.is_reopening:
        return "Your reopening has been answered."
    if claim.stance:
        return "Your check has been answered."
    if is_accused(state, claim, account):
        return "Your account is accused, and can lose its identity stake and the gate."
    if challenge.challenger == PUBLIC:
        return "Nobody challenged your claim, but the beacon has picked it for a spot check."
    return "Your claim has been challenged."


def _find_answer(state: State, reopening: Challenge, account: Address) -> Iterator[Entry]:
    """Where winners keep no voice, they are no party to a reopening that they have not answered."""
    claim, side = CLAIMS.require(state, reopening.claim), reopening.stakes[0].side.opposite
    is_party = account in (reopening.challenger, *reopening.voices)
    if is_party or not _has_won(state, claim, side, account):
        return
    if reopening.status is ChallengeStatus.QUEUED and claim.next_call:
        yield _offer_answer(claim, reopening)
    else:
        yield from _find_appeal(state, reopening, side, account)


def _offer_answer(claim: Claim, reopening: Challenge) -> Entry:
    consequence = "A jury hears it without you, and may overturn the outcome. Past payouts stand."
    duty = Duty(AnswerReopening.kind, claim.id, claim.next_call or 0, 0, consequence)
    explanation = (
        "A case that went your way is reopened. You can answer, for "
        f"{show_amount(reopening.stakes[0].amount)} credits"
        f"{', or add evidence with no stake' if reopening.voices else ''}."
    )
    return Entry(duty, DutyStatus.OPTIONAL, explanation)


def _has_won(state: State, claim: Claim, side: Verdict, account: Address) -> bool:
    is_involved = account == claim.creator or PARTIES.get(state, claim.id + account) is not None
    return is_involved and account in list_winners(state, claim, side)


def _sum_stakes(claim: Claim, challenge: Challenge, account: Address) -> Amount:
    levels = range(max(len(challenge.hearings), 1))
    stakes = (stake for level in levels for stake in get_stakes(claim, challenge, level))
    return sum(stake.amount for stake in stakes if stake.owner == account)
