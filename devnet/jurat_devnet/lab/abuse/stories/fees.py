"""Turning the pay of juries against jurors, a creator or the reserve."""

from jurat_devnet.lab.abuse.court import BOND, Court
from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.world import address_of, key_of
from jurat_protocol.claims.hearings import REFUTE, UPHOLD
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.claims.splits import compute_public_fees
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.reviews.model import Rating
from jurat_protocol.reviews.ratings import make_rating
from jurat_protocol.reviews.reviewers import make_enlistment
from jurat_protocol.values import RESERVE, Count, show_amount


@abuse("one-no")
def one_no(rules: Count) -> Price:
    """A loser's friend rates every juror "no", and the six other reviewers are silent."""
    reviewers = ["friend", *(f"viewer{n}" for n in range(6))]
    court = Court(["liar", "honest", *reviewers], 21, rules)
    network = court.state.network
    court.send_all((n, make_enlistment(network, address_of(n), key_of(n))) for n in reviewers)
    court.decide(claim := court.contest("liar", "honest"), REFUTE)
    panel = court.get_panel(claim)
    court.send_all(
        (f"nobody{n}", make_rating(court.state, key_of("friend"), panel.id, seat.juror, Rating.NO))
        for n, seat in enumerate(panel.seats)
    )
    court.close(claim)
    court.wait(court.terms.review.period)
    fined = sum(court.get_profit(juror) < 0 for juror in court.jurors)
    return Price(
        works=fined > 0,
        cost=0,
        gain=court.get_profit("friend"),
        outcome=f"{fined} of 21 jurors lose their bonds",
    )


@abuse("draining-a-bond", is_mended=False)
def draining_a_bond(rules: Count) -> Price:
    """Five accounts challenge a true claim in turn, and every jury splits 13 to 8."""
    pests = [f"pest{n}" for n in range(5)]
    court = Court(["creator", *pests], 21, rules)
    claim = court.contest("creator", *pests)
    for _ in pests:
        court.divide(claim, upholding=13)
    court.close(claim)
    profit = court.get_profit("creator")
    return Price(
        works=profit < 0,
        cost=-court.get_profit(*pests),
        gain=0,
        outcome=f"the creator {'loses' if profit < 0 else 'wins'} {show_amount(abs(profit))}",
    )


@abuse("draining-the-reserve", is_mended=False)
def draining_the_reserve(rules: Count) -> Price:
    """One account bonds 300 truisms, so that the reserve pays for more than one spot check."""
    court = Court(["pest"], 21, rules, reserve=10 * BOND, changes={"claims.default_load": 300})
    claims = court.send_all(("pest", PublishClaim(f"{n} is {n}.", BOND // 4)) for n in range(300))
    court.wait(court.terms.challenge_period)
    court.wait(court.terms.jury.draw_period)
    checked = [each for each in claims if court.get_claim(each).status is ClaimStatus.CONTESTED]
    for claim in checked:
        court.decide(claim, UPHOLD)
    for claim in claims:
        court.close(claim)
    court.wait(court.terms.review.period)
    lost = max(10 * BOND - get_balance(court.state, RESERVE), 0)
    return Price(
        works=lost > compute_public_fees(court.get_claim(claims[0]), 21).total,
        cost=-court.get_profit("pest"),
        gain=0,
        outcome=f"{len(checked)} spot checks cost the reserve {show_amount(lost)}",
    )
