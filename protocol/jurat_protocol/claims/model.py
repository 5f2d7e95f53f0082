"""Claims and challenges as the state holds them. `life` moves them from status to status."""

from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated

from msgspec.structs import replace

from jurat_protocol.claims.quotations import Quotation, Stance
from jurat_protocol.errors import BrokenInvariant
from jurat_protocol.events import Event
from jurat_protocol.growth import Since, grown, shorten
from jurat_protocol.invariants import invariant
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.state import State, Table
from jurat_protocol.values import (
    Address,
    Amount,
    Count,
    Evidence,
    Hash,
    Id,
    Label,
    Moment,
    Purse,
    Row,
    Text,
    Url,
    digest,
)

VERACITY_BOND = "veracity bond"
DEFENCE = "defence"
"""The stake, of no credits, that makes an accused account a party."""
PUBLIC: Address = bytes(20)
"""The challenger in a spot check. No key has this address: it stands for the reserve."""


@grown(UNPROVEN=Since(2), CONCEDED=Since(2), MISQUOTED=Since(2))
class ClaimStatus(StrEnum):
    UNBONDED = "unbonded"
    OPEN = "open"
    CONTESTED = "contested"
    UNCHALLENGED = "unchallenged"
    """Nobody staked against it in time, which does not make it true."""
    UPHELD = "upheld"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
    RETRACTED = "retracted"
    UNPROVEN = "unproven"
    CONCEDED = "conceded"
    """Its creator gave it up under challenge."""
    MISQUOTED = "misquoted"


@grown(CONCEDED=Since(2))
class ChallengeStatus(StrEnum):
    QUEUED = "queued"
    HEARING = "hearing"
    DECIDED = "decided"
    """A jury has spoken, and escrow waits for an appeal."""
    SETTLED = "settled"
    DISMISSED = "dismissed"
    CONCEDED = "conceded"


@grown(UNPROVEN=Since(2), MISQUOTED=Since(2))
class Verdict(StrEnum):
    UPHELD = "upheld"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
    """The jury was too divided, or none could be found that voted."""
    UNPROVEN = "unproven"
    """Too many doubted it for its creator to keep the bond, but no majority called it false."""
    MISQUOTED = "misquoted"
    """A check's words were not said as it quotes them. That makes them neither true nor false."""

    @property
    def side(self) -> "Verdict":
        """The side that it lets win. `Claim.get_winning_side` knows that of `MISQUOTED` too."""
        return Verdict.REFUTED if self is Verdict.UNPROVEN else self

    @property
    def opposite(self) -> "Verdict":
        return Verdict.UPHELD if self.side is Verdict.REFUTED else Verdict.REFUTED


class Statement(Row, frozen=True):
    """What a party wrote. It is kept apart from the rows that change as the case goes on."""

    text: Text
    evidence: Evidence
    url: Url = ""
    topic: Label = ""
    about: Id | None = None
    """The claim that it argues over; None if it is a claim itself."""
    quotation: Annotated[Quotation | None, Since(2)] = None
    """In a check. The words are another's, and appear at `url` or in the file of `evidence`."""


class Claim(Row, frozen=True):
    id: Id
    creator: Address
    height: Count
    content: Hash
    """The same for claims whose texts differ only in spacing and in ASCII capitals."""
    status: ClaimStatus = ClaimStatus.UNBONDED
    bond: Amount = 0
    holds_bond: bool = False
    filing_ends: Moment | None = None
    params: ClaimParams | None = None
    """The parameters when it was bonded or last reopened, which hold for the whole case."""
    verdict: Verdict | None = None
    """The last word of a jury, which may still be appealed. Undecided supersedes nothing."""
    challenges: tuple[Id, ...] = ()
    """All of them and the reopenings, in the order filed."""
    queue: tuple[Id, ...] = ()
    current: Id | None = None
    next_call: Moment | None = None
    """When the wait for the next hearing ends."""
    drawing_from: Count = 0
    """While the beacon chooses who is next: how many of the queue it chooses from."""
    spent: Annotated[Amount, Since(2)] = 0
    """What its bond has paid to juries that decided nothing."""
    awaits_draw: Annotated[bool, Since(2)] = False
    """Its period has ended unchallenged, and the beacon may yet pick it for a spot check."""
    stance: Annotated[Stance | None, Since(2)] = None
    """In a check, what its creator staked on."""

    @property
    def creator_side(self) -> Verdict:
        return Verdict.REFUTED if self.stance is Stance.FALSE else Verdict.UPHELD

    @property
    def is_open_to_all(self) -> bool:
        """The rules do not know a check's speaker, so no party may shut anyone out of its case."""
        return self.stance is not None and self.rules.winners_keep_voice

    @property
    def allows_waivers(self) -> bool:
        return self.rules.allows_waivers and not self.is_open_to_all

    def get_winning_side(self, verdict: Verdict) -> Verdict:
        return self.creator_side.opposite if verdict is Verdict.MISQUOTED else verdict.side

    def get_losing_side(self, verdict: Verdict) -> Verdict:
        return self.get_winning_side(verdict).opposite

    @property
    def at_risk(self) -> Amount:
        return self.bond - self.spent if self.holds_bond else 0

    @property
    def rules(self) -> ClaimParams:
        if self.params is None:
            raise BrokenInvariant(f"claim {self.id.hex()} is contested without a bond")
        return self.params

    @property
    def open_challenges(self) -> tuple[Id, ...]:
        return self.queue if self.current is None else (self.current, *self.queue)


class Stake(Row, frozen=True):
    """A bond on one side of a challenge."""

    name: Label
    owner: Address
    side: Verdict
    amount: Amount
    statement: Id
    level: Count = 0
    """The hearing that it was posted for: 0 for the first, then 1 for each appeal."""


class Payout(Row, frozen=True):
    to: Purse
    amount: Amount
    role: Label


class Hearing(Row, frozen=True):
    """One jury's work on a challenge, with any redraws."""

    first_round: Count
    """The round of its first panel among the claim's."""
    left_out: Count
    """How many members of the pool of jurors were excluded."""
    panel: Id | None = None
    """Its last panel, once that has closed."""
    verdict: Verdict | None = None
    payouts: tuple[Payout, ...] = ()
    """The split of the bond that paid for it."""


class Challenge(Row, frozen=True):
    id: Id
    claim: Id
    challenger: Address
    stakes: tuple[Stake, ...]
    is_reopening: bool = False
    status: ChallengeStatus = ChallengeStatus.QUEUED
    hearings: tuple[Hearing, ...] = ()
    verdict: Verdict | None = None
    appeal_ends: Moment | None = None
    """None unless its verdict is one that can be appealed."""
    settles: Moment | None = None
    voices: Annotated[tuple[Address, ...], Since(2)] = ()
    """In a reopening, those who won the standing verdict. They are parties with no stake."""
    waiving: Annotated[tuple[Address, ...], Since(2)] = ()
    """Those who need no more of the present wait, for evidence or for an appeal."""
    concession: Annotated[tuple[Payout, ...], Since(2)] = ()
    """The split of the bond of whoever conceded."""

    @property
    def deciding_level(self) -> Count:
        """The last hearing that gave its verdict."""
        return max(n for n, each in enumerate(self.hearings) if each.verdict is self.verdict)

    @property
    def bonds(self) -> tuple[Stake, ...]:
        """The stakes that can pay a jury."""
        return tuple(stake for stake in self.stakes if stake.name != DEFENCE)

    def get_party(self, side: Verdict) -> Address | None:
        """The first on a side. None only where nobody answered a reopening or a check."""
        return next((stake.owner for stake in self.stakes if stake.side is side), None)

    def get_backers(self, side: Verdict) -> list[Address]:
        """All who have staked on a side."""
        return list(dict.fromkeys(stake.owner for stake in self.stakes if stake.side is side))

    def get_speakers(self, side: Verdict) -> list[Address]:
        """All who may add evidence and appeal for a side."""
        voices = self.voices if side is not self.stakes[0].side else ()
        return [*(stake.owner for stake in self.stakes if stake.side is side), *voices]


class ClaimMoved(Event, frozen=True):
    """A claim's status changed."""

    kind = "claim.status"
    claim: Id
    creator: Address
    status: ClaimStatus


class ChallengeMoved(Event, frozen=True):
    """The status of a challenge or a reopening changed."""

    kind = "challenge.status"
    claim: Id
    challenge: Id
    challenger: Address
    status: ChallengeStatus


CLAIMS = Table("claim", Claim)
CHALLENGES = Table("challenge", Challenge)
STATEMENTS = Table("statement", Statement)
"""Keyed by the record that made it: a claim, a challenge, an appeal or added evidence."""


def hash_statement(statement: Statement) -> Hash:
    return digest("statement", shorten(statement))


def hash_content(text: Text) -> Hash:
    # As bytes, so that no version of Unicode has a say.
    return digest("content", text.encode().lower().split())


def is_filing_open(state: State, claim: Claim) -> bool:
    return claim.holds_bond and state.now < (claim.filing_ends or 0)


def get_next_up(state: State, claim: Claim) -> Challenge | None:
    """The challenge whose jury is called when the present wait ends, if that is known."""
    is_known = claim.queue and (len(claim.queue) == 1 or claim.rules.hears_oldest_first)
    if not is_known or claim.current or claim.drawing_from:
        return None
    return CHALLENGES.require(state, claim.queue[0])


def list_prize_takers(claim: Claim, challenge: Challenge, side: Verdict) -> list[Address]:
    """In a check all of a side share, or the checker's friend would answer first to take it all."""
    backers = challenge.get_backers(side)
    return backers if claim.stance else backers[:1]


def set_status(state: State, claim: Claim, status: ClaimStatus) -> Claim:
    changed = replace(claim, status=status)
    CLAIMS.put(state, claim.id, changed)
    state.emit(ClaimMoved(claim.id, claim.creator, status))
    return changed


def set_challenge_status(state: State, challenge: Challenge, status: ChallengeStatus) -> Challenge:
    changed = replace(challenge, status=status)
    CHALLENGES.put(state, challenge.id, changed)
    state.emit(ChallengeMoved(challenge.claim, challenge.id, challenge.challenger, status))
    return changed


@invariant
def escrows_hold_the_bonds_at_risk(state: State) -> Iterator[str]:
    for _, claim in CLAIMS.under(state, b""):
        at_risk = claim.at_risk + sum(
            stake.amount
            for challenge in claim.open_challenges
            for stake in CHALLENGES.require(state, challenge).stakes
            if stake.name != VERACITY_BOND
        )
        if get_balance(state, claim.id) != at_risk:
            yield f"the escrow of the {claim.status} claim {claim.id.hex()} is wrong"
