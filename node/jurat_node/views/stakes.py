"""What a bond can win and lose, and where one is at risk."""

from jurat_node.formats.forms import InvalidValue
from jurat_node.views.challenges import AppealOffer, compute_jury_costs
from jurat_node.views.claims import ClaimSummary
from jurat_node.views.pages import View
from jurat_node.views.source import Source
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.values import Amount, Count, Id, Period, share_of


class BondQuote(View, frozen=True):
    """A bond that loses is lost whole."""

    bond: Amount
    min_bond: Amount
    prize: Amount
    """The winner's part of an opposing bond of this size."""
    jury_costs: Amount
    """The most that jurors get. A bond that wins with none against it pays them this."""
    seats: Count
    challenge_period: Period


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
    return BondQuote(
        bond=bond,
        min_bond=rules.min_bond,
        prize=share_of(bond, rules.winner_share),
        jury_costs=compute_jury_costs(rules, bond, appeals),
        seats=rules.get_jury(appeals).seats,
        challenge_period=rules.challenge_period,
    )
