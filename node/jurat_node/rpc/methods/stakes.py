"""What a bond can win and lose, and where an account has one at risk."""

from jurat_node.forms import InvalidValue
from jurat_node.node import Node
from jurat_node.rpc.challenge_views import AppealOffer, compute_jury_costs, show_challenge
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, public
from jurat_node.rpc.methods.claims import ClaimSummary, summarise_claim
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.values import Address, Amount, Count, Id, Period, share_of
from jurat_storage.indexes.stakes import OPEN_CHALLENGES_BY_PARTY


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


@public
async def bond_quote(
    node: Node, bond: Amount, claim: Id | None = None, appeals: Count = 0
) -> BondQuote:
    """What a bond stands to win and to pay, by a bonded claim's own rules or else by today's."""
    state = node.replica.view()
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


@public
async def open_case_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[OpenCase]:
    """The challenges in which an account has a bond at risk, and whether it can appeal."""
    state = node.replica.view()

    def show(key: Id) -> OpenCase:
        challenge = CHALLENGES.require(state, key)
        appeal = show_challenge(node, state, challenge).appeal
        has_lost = appeal and appeal.appellant and appeal.appellant.address == account
        claim = summarise_claim(node, state, CLAIMS.require(state, challenge.claim))
        return OpenCase(claim, key, appeal if has_lost else None)

    entries = OPEN_CHALLENGES_BY_PARTY.scan(node.replica.store.database, account, after)
    return paginate(((at, show(key)) for at, key in entries), limit)
