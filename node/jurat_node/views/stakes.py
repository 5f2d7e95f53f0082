"""What a bond can win and lose, and where one is at risk."""

from operator import add

from msgspec.structs import replace

from jurat_node.formats.forms import InvalidValue
from jurat_node.views.challenges import AppealOffer, compute_jury_costs
from jurat_node.views.claims import ClaimSummary
from jurat_node.views.hearings import VotesNeeded, count_votes_needed, pool_votes
from jurat_node.views.pages import View
from jurat_node.views.source import Source
from jurat_protocol.claims.appeals import find_appealable
from jurat_protocol.claims.burden import weigh_votes
from jurat_protocol.claims.hearings import compute_juror_bond, foresee_first_jury, foresee_jury
from jurat_protocol.claims.jurors import JURORS
from jurat_protocol.claims.model import CLAIMS, PUBLIC, Challenge, Claim, Verdict
from jurat_protocol.claims.reopening import SETTLED
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, Period, Share, share_of, show_amount


class BondQuote(View, frozen=True):
    """A bond that loses is lost whole."""

    bond: Amount
    min_bond: Amount
    prize: Amount
    """The winner's part of an opposing bond of this size."""
    jury_costs: Amount
    """The most that jurors and reviewers get. A bond that wins with none against it pays this."""
    seats: Count
    challenge_period: Period
    undecided_costs: Amount = 0
    """The most that each of two sides pays for a jury that is too divided to decide."""
    spot_check_share: Share = 0
    """The chance that a jury hears the claim though nobody challenges it."""


class JuryOutlook(View, frozen=True):
    """The jury that a case would get today, if busy jurors were waited for."""

    seats: Count
    """0 if none could be found."""
    full_seats: Count
    min_seats: Count
    enlisted: Count
    needed: VotesNeeded | None
    warning: str | None
    """Why none could be found, or what a small one means for an appeal."""


class OpenCase(View, frozen=True):
    claim: ClaimSummary
    challenge: Id
    appeal: AppealOffer | None
    """The appeal that this account can make now."""


def quote_bond(source: Source, bond: Amount, claim: Id | None, appeals: Count) -> BondQuote:
    state = source.replica.view()
    rules = (CLAIMS.find(state, claim).params if claim else None) or state.params.claims
    if appeals > rules.max_appeals:
        raise InvalidValue(f"appeals: a challenge has {rules.max_appeals} at most.")
    costs = compute_jury_costs(rules, bond, appeals)
    return BondQuote(
        bond=bond,
        min_bond=rules.min_bond,
        prize=share_of(bond, rules.winner_share),
        jury_costs=costs,
        seats=rules.get_jury(appeals).seats,
        challenge_period=rules.challenge_period,
        undecided_costs=(costs + 1) // 2 if rules.has_burden else 0,
        spot_check_share=rules.spot_check_share,
    )


def foresee_hearing(
    state: State, bond: Amount, claim_id: Id | None, account: Address | None, is_appeal: bool
) -> JuryOutlook:
    claim = None if claim_id is None else CLAIMS.find(state, claim_id)
    if claim is None or claim.params is None:
        rules, appeals = state.params.claims, 0
        bond = max(bond, rules.min_bond)
        parties = (account, claim.creator if claim else None)
        seats = foresee_first_jury(state, bond, tuple(filter(None, parties)))
    else:
        if claim.status in SETTLED:
            claim = replace(claim, params=state.params.claims)
        fresh = Challenge(b"", claim.id, PUBLIC, stakes=())
        challenge = find_appealable(state, claim)[0] if is_appeal else fresh
        rules, appeals, bond = claim.rules, len(challenge.hearings), claim.bond
        seats = foresee_jury(state, claim, replace(challenge, challenger=account or PUBLIC))

    terms, enlisted = rules.get_jury(appeals), JURORS.get_size(state)
    fewest = min(terms.min_seats or terms.seats, terms.seats)
    warning = (
        f"No jury could be found today. It takes {fewest} jurors who are no party"
        f"{', have not sat in this case' if appeals else ''} and hold "
        f"{show_amount(compute_juror_bond(rules, bond))} credits for their bond, and the pool has "
        f"{enlisted} in all. Unless more enlist in time, "
        f"{'the verdict stands' if appeals else 'a case ends undecided'}."
    )
    needed = count_votes_needed(rules, seats) if seats else None
    pooling = _warn_of_pooling(state, claim, seats) if claim and appeals else None
    return JuryOutlook(seats, terms.seats, fewest, enlisted, needed, pooling if seats else warning)


def _warn_of_pooling(state: State, claim: Claim, seats: Count) -> str | None:
    challenge, side = find_appealable(state, claim)
    if (pooled := pool_votes(state, challenge.hearings, seats)) is None:
        return None

    def is_reversal(split: tuple[Count, Count, Count]) -> bool:
        sums = map(add, split, (pooled.uphold, pooled.refute, pooled.misquoted))
        verdict = weigh_votes(claim.rules, pooled.seats + seats, *sums) or Verdict.UNDECIDED
        return verdict is not Verdict.UNDECIDED and claim.get_losing_side(verdict) is not side

    def wins(votes: Count) -> bool:
        rest = seats - votes
        splits = [(votes, rest, 0)] if side is Verdict.UPHELD else [(rest, votes, 0)]
        if claim.stance:
            splits.append((0, rest, votes) if side is Verdict.UPHELD else (rest, 0, votes))
        return any(map(is_reversal, splits))

    cause = (
        f"Only {seats} jurors could be found today, so their votes would be added to those of "
        f"the {pooled.seats} before them."
    )
    if (fewest := next(filter(wins, range(seats + 1)), None)) is None:
        return f"{cause} This appeal cannot succeed, even with every vote, unless more enlist."
    return f"{cause} It would take {fewest} of the {seats} to reverse the verdict."
