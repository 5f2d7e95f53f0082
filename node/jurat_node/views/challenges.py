"""How a challenge is shown: its stakes, its evidence, and each of its hearings."""

from jurat_node.views.exhibits import ExhibitView, show_exhibits
from jurat_node.views.hearings import HearingView, show_hearing
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.appeals import compute_appeal_bond, is_appealable, may_anyone_appeal
from jurat_protocol.claims.evidence import ADDITIONS, takes_evidence
from jurat_protocol.claims.fees import compute_fees
from jurat_protocol.claims.hearings import foresee_jury
from jurat_protocol.claims.model import (
    CLAIMS,
    PUBLIC,
    STATEMENTS,
    Challenge,
    ChallengeStatus,
    Claim,
    Payout,
    Stake,
    Verdict,
)
from jurat_protocol.claims.splits import get_stakes
from jurat_protocol.juries.model import PANELS
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, share_of


class AdditionView(View, frozen=True):
    id: Id
    author: Who
    height: Count
    text: str
    evidence: list[ExhibitView]


class StakeView(View, frozen=True):
    name: str
    owner: Who
    side: Verdict
    amount: Amount
    appeals: Count
    text: str
    evidence: list[ExhibitView]


class AppealOffer(View, frozen=True):
    """The appeal that can be made now. Without an appellant, anyone may make it."""

    appellant: Who | None
    bond: Amount
    ends: DueView
    saved: Amount = 0
    """The losing side's earlier bonds, which are lost as things stand, and come back with a win."""
    prize: Amount = 0
    """What a win brings of the other side's bonds. In a check, all who staked on it share that."""
    jury_costs: Amount = 0
    """What a winner pays all the same, for the juries that no losing bond pays."""
    speakers: tuple[Who, ...] = ()
    """All who may make it, or waive it. In a reopening, the earlier winners are among them."""


class ChallengeView(View, frozen=True):
    id: Id
    challenger: Who
    is_reopening: bool
    status: ChallengeStatus
    text: str
    evidence: list[ExhibitView]
    additions: list[AdditionView]
    takes_evidence: bool
    stakes: list[StakeView]
    hearings: list[HearingView]
    verdict: Verdict | None
    """Shown as soon as a jury has spoken. It is final once the status is `settled`."""
    appeal: AppealOffer | None
    settles: DueView | None
    payouts: tuple[Payout, ...]
    """The split of the losing bond. Those of appeal bonds are with their hearings."""
    is_spot_check: bool = False
    """The beacon picked an unchallenged claim. The reserve is the challenger, and has no text."""
    voices: tuple[Who, ...] = ()
    """In a reopening, those who won the standing verdict. They are parties with no stake."""
    waiving: tuple[Who, ...] = ()
    """Those who are ready for the jury or, after its verdict, have waived the appeal."""
    conceded_by: Who | None = None


def show_challenge(source: Source, state: State, challenge: Challenge) -> ChallengeView:
    hearings, claim = challenge.hearings, CLAIMS.require(state, challenge.claim)
    is_spot_check = challenge.challenger == PUBLIC
    text, evidence = ("", []) if is_spot_check else _read(source, state, challenge.id)
    conceder = _find_conceder(claim, challenge)
    return ChallengeView(
        id=challenge.id,
        challenger=show_who(source, challenge.challenger),
        is_reopening=challenge.is_reopening,
        status=challenge.status,
        text=text,
        evidence=evidence,
        additions=show_additions(source, state, challenge.id),
        takes_evidence=takes_evidence(state, challenge),
        stakes=[_show_stake(source, state, stake) for stake in challenge.stakes],
        hearings=[show_hearing(source, state, challenge, level) for level in range(len(hearings))],
        verdict=challenge.verdict,
        appeal=show_appeal(source, state, claim, challenge),
        settles=None if challenge.settles is None else show_due(source, challenge.settles),
        payouts=hearings[0].payouts if hearings else challenge.concession,
        is_spot_check=is_spot_check,
        voices=tuple(show_who(source, each) for each in challenge.voices),
        waiving=tuple(show_who(source, each) for each in challenge.waiving),
        conceded_by=None if conceder is None else show_who(source, conceder),
    )


def show_additions(source: Source, state: State, case: Id) -> list[AdditionView]:
    return [
        AdditionView(
            each.statement,
            show_who(source, each.author),
            each.height,
            *_read(source, state, each.statement),
        )
        for each in ADDITIONS.get(state, case) or ()
    ]


def _read(source: Source, state: State, statement_id: Id) -> tuple[str, list[ExhibitView]]:
    statement = STATEMENTS.require(state, statement_id)
    return statement.text, show_exhibits(source, state, statement_id, statement.evidence)


def _show_stake(source: Source, state: State, stake: Stake) -> StakeView:
    text, evidence = ("", []) if stake.owner == PUBLIC else _read(source, state, stake.statement)
    owner = show_who(source, stake.owner)
    return StakeView(stake.name, owner, stake.side, stake.amount, stake.level, text, evidence)


def _find_conceder(claim: Claim, challenge: Challenge) -> Address | None:
    if challenge.status is not ChallengeStatus.CONCEDED:
        return None
    has_creator_won = any(each.to == claim.creator for each in challenge.concession)
    return challenge.challenger if has_creator_won else claim.creator


def show_appeal(
    source: Source, state: State, claim: Claim, challenge: Challenge
) -> AppealOffer | None:
    if challenge.verdict is None or not is_appealable(state, challenge):
        return None
    side, rules, level = (
        claim.get_losing_side(challenge.verdict),
        claim.rules,
        len(challenge.hearings),
    )
    loser = None if may_anyone_appeal(claim, challenge, side) else challenge.get_party(side)
    bond = compute_appeal_bond(challenge)
    seats = foresee_jury(state, claim, challenge) or rules.get_jury(level).seats
    saved, prize, costs = 0, 0, compute_fees(rules, bond, seats).total
    for earlier, hearing in enumerate(challenge.hearings):
        stakes = get_stakes(claim, challenge, earlier)
        own = sum(stake.amount for stake in stakes if stake.side is side)
        theirs = [stake for stake in stakes if stake.side is not side]
        saved += own
        prize += sum(
            share_of(s.amount, rules.winner_share) for s in theirs[:1] if s.owner != PUBLIC
        )
        if not theirs:
            seats = PANELS.require(state, hearing.panel or b"").summons.terms.seats
            costs += compute_fees(rules, own, seats).total
    return AppealOffer(
        appellant=None if loser is None else show_who(source, loser),
        bond=bond,
        ends=show_due(source, challenge.appeal_ends or 0),
        saved=saved,
        prize=prize,
        jury_costs=costs,
        speakers=tuple(
            show_who(source, each) for each in dict.fromkeys(challenge.get_speakers(side))
        ),
    )


def compute_jury_costs(rules: ClaimParams, bond: Amount, appeals: Count) -> Amount:
    return compute_fees(rules, bond, rules.get_jury(appeals).seats).total
