"""How a bond is split: equation 1 of Barbosa et al. The parts add up to the bond exactly."""

from collections.abc import Mapping, Sequence
from math import isqrt

from jurat_protocol.claims.model import Payout
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.values import RESERVE, Address, Amount, Count, Share, share_of


def compute_top_fee(params: ClaimParams, bond: Amount, seats: Count) -> Amount:
    """What one juror gets whom every reviewer rated yes."""
    return share_of(_damp(params, bond), params.jurors_share) // seats


def compute_rating_fee(params: ClaimParams, bond: Amount, seats: Count) -> Amount:
    return share_of(_damp(params, bond), params.reviewers_share) // (
        seats * params.review.reviewers
    )


def _damp(params: ClaimParams, bond: Amount) -> Amount:
    """Close to the bond while that is small, never above it, and then like its square root."""
    scale = params.pay_scale
    return 2 * (isqrt(scale * (scale + bond)) - scale)


def pay_jurors(top_fee: Amount, qualities: Mapping[Address, Share]) -> list[Payout]:
    """Nobody gains by another's poor review: what a juror does not earn is not shared out."""
    return [Payout(juror, share_of(top_fee, each), "juror") for juror, each in qualities.items()]


def split_forfeited(
    params: ClaimParams, bond: Amount, winner: Address | None, fees: list[Payout]
) -> tuple[Payout, ...]:
    return share_forfeited(params, bond, [winner] if winner else [], fees)


def share_forfeited(
    params: ClaimParams, bond: Amount, winners: Sequence[Address], fees: list[Payout]
) -> tuple[Payout, ...]:
    prize = share_of(bond, params.winner_share)
    parts = (Payout(winner, prize // len(winners), "winner") for winner in winners)
    return with_rest(bond, [*parts, *fees])


def split_vindicated(
    bond: Amount, owner: Address, costs: Amount, fees: list[Payout]
) -> tuple[Payout, ...]:
    """A bond that won with none against it still pays its jury, lest jurors favour one side."""
    return with_rest(bond, [Payout(owner, bond - costs, "refund"), *fees])


def with_rest(bond: Amount, payouts: list[Payout]) -> tuple[Payout, ...]:
    rest = Payout(RESERVE, bond - sum(payout.amount for payout in payouts), "reserve")
    return tuple(payout for payout in (*payouts, rest) if payout.amount)
