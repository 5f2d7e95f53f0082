"""How a challenge is shown: its stakes, its evidence, and each of its hearings."""

from jurat_node.analysis.planning import compute_tail
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, FileView, Who, show_due, show_file, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.appeals import compute_appeal_bond, is_appealable
from jurat_protocol.claims.evidence import ADDITIONS, takes_evidence
from jurat_protocol.claims.hearings import get_hearing_panels
from jurat_protocol.claims.model import (
    CLAIMS,
    STATEMENTS,
    Challenge,
    ChallengeStatus,
    Payout,
    Stake,
    Verdict,
)
from jurat_protocol.claims.payouts import compute_top_fee
from jurat_protocol.juries.model import Panel
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.reviews.model import WINDOWS
from jurat_protocol.state import State
from jurat_protocol.values import Amount, Count, Id, Share, share_of

COLLUDING_SHARES = (100_000, 200_000, 300_000)


class AdditionView(View, frozen=True):
    id: Id
    author: Who
    height: Count
    text: str
    evidence: list[FileView]


class StakeView(View, frozen=True):
    name: str
    owner: Who
    side: Verdict
    amount: Amount
    appeals: Count
    text: str
    evidence: list[FileView]


class RiskView(View, frozen=True):
    """The exact chance that so many colluders in this pool hold a majority of this jury.

    Seats reserved for experts are counted as theirs.
    """

    share: Share
    colluders: Count
    exact: float


class HearingView(View, frozen=True):
    appeals: Count
    panel: Id
    """Its latest panel."""
    seats: Count
    expert_seats: Count
    pool: Count
    """The pool of jurors when it was frozen, without those excluded from this hearing."""
    collusion: list[RiskView]
    uphold: Count
    refute: Count
    verdict: Verdict | None
    reviews_end: DueView | None
    payouts: tuple[Payout, ...]


class AppealOffer(View, frozen=True):
    """The appeal that can be made now. Without an appellant, anyone may make it."""

    appellant: Who | None
    bond: Amount
    ends: DueView
    saved: Amount = 0
    """The appellant's earlier bonds, which are lost as things stand, and come back with a win."""
    prize: Amount = 0
    """What a win brings of the other side's bonds."""
    jury_costs: Amount = 0
    """What a winner pays all the same, for the juries that no losing bond pays."""


class ChallengeView(View, frozen=True):
    id: Id
    challenger: Who
    is_reopening: bool
    status: ChallengeStatus
    text: str
    evidence: list[FileView]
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


def show_challenge(source: Source, state: State, challenge: Challenge) -> ChallengeView:
    statement, hearings = STATEMENTS.require(state, challenge.id), challenge.hearings
    return ChallengeView(
        id=challenge.id,
        challenger=show_who(source, challenge.challenger),
        is_reopening=challenge.is_reopening,
        status=challenge.status,
        text=statement.text,
        evidence=[show_file(source, cid) for cid in statement.evidence],
        additions=show_additions(source, state, challenge.id),
        takes_evidence=takes_evidence(state, challenge),
        stakes=[_show_stake(source, state, stake) for stake in challenge.stakes],
        hearings=[_show_hearing(source, state, challenge, level) for level in range(len(hearings))],
        verdict=challenge.verdict,
        appeal=_show_appeal(source, state, challenge),
        settles=None if challenge.settles is None else show_due(source, challenge.settles),
        payouts=hearings[0].payouts if hearings else (),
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


def _read(source: Source, state: State, statement_id: Id) -> tuple[str, list[FileView]]:
    statement = STATEMENTS.require(state, statement_id)
    return statement.text, [show_file(source, cid) for cid in statement.evidence]


def _show_stake(source: Source, state: State, stake: Stake) -> StakeView:
    owner, said = show_who(source, stake.owner), _read(source, state, stake.statement)
    return StakeView(stake.name, owner, stake.side, stake.amount, stake.level, *said)


def _show_appeal(source: Source, state: State, challenge: Challenge) -> AppealOffer | None:
    if challenge.verdict is None or not is_appealable(state, challenge):
        return None
    side, rules = challenge.verdict.opposite, CLAIMS.require(state, challenge.claim).rules
    loser, bond = challenge.get_party(side), compute_appeal_bond(challenge)
    own = {stake.level: stake.amount for stake in challenge.stakes if stake.side is side}
    theirs = {stake.level: stake.amount for stake in challenge.stakes if stake.side is not side}
    # A jury that decided nothing is not paid, and the bonds that were posted for it go back.
    unpaid = {n for n, each in enumerate(challenge.hearings) if each.verdict is Verdict.UNDECIDED}
    return AppealOffer(
        appellant=None if loser is None else show_who(source, loser),
        bond=bond,
        ends=show_due(source, challenge.appeal_ends or 0),
        saved=sum(own[level] for level in own.keys() - unpaid),
        prize=sum(share_of(theirs[level], rules.winner_share) for level in theirs.keys() - unpaid),
        jury_costs=sum(
            compute_jury_costs(rules, amount, level)
            for level, amount in (*own.items(), (len(challenge.hearings), bond))
            if level not in theirs and level not in unpaid
        ),
    )


def compute_jury_costs(rules: ClaimParams, bond: Amount, appeals: Count) -> Amount:
    seats = rules.get_jury(appeals).seats
    return compute_top_fee(rules, bond, seats) * seats


def _show_hearing(source: Source, state: State, challenge: Challenge, level: Count) -> HearingView:
    hearing = challenge.hearings[level]
    panel = get_hearing_panels(state, challenge.claim, hearing)[-1]
    seats, pool = panel.summons.terms.seats, max(panel.pools[-1].size - hearing.left_out, 0)
    experts, window = _count_expert_seats(panel), WINDOWS.get(state, panel.id)
    uphold, refute = panel.count_votes()
    return HearingView(
        appeals=level,
        panel=panel.id,
        seats=seats,
        expert_seats=experts,
        pool=pool,
        collusion=[_show_risk(pool, seats, experts, s) for s in COLLUDING_SHARES if pool >= seats],
        uphold=uphold,
        refute=refute,
        verdict=hearing.verdict,
        reviews_end=None if window is None else show_due(source, window.due),
        payouts=hearing.payouts,
    )


def _count_expert_seats(panel: Panel) -> Count:
    reserved = zip(panel.summons.reservations, panel.pools, strict=False)
    return sum(min(reservation.seats, pool.size) for reservation, pool in reserved)


def _show_risk(pool: Count, seats: Count, experts: Count, share: Share) -> RiskView:
    colluders = share_of(pool, share)
    risk = compute_tail(pool - experts, colluders, seats - experts, seats // 2 + 1 - experts)
    return RiskView(share, colluders, float(risk))
