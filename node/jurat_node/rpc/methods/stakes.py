"""What a bond can win and lose, and where an account has one at risk."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.challenges import show_appeal
from jurat_node.views.claims import summarise_claim
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.stakes import BondQuote, JuryOutlook, OpenCase, foresee_hearing, quote_bond
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.values import Address, Amount, Count, Id
from jurat_storage.indexes.stakes import OPEN_CHALLENGES_BY_PARTY


@public
async def bond_quote(
    node: Node, bond: Amount, claim: Id | None = None, appeals: Count = 0
) -> BondQuote:
    """What a bond stands to win and to pay, by a bonded claim's own rules or else by today's."""
    return quote_bond(node, bond, claim, appeals)


@public
async def jury_foresee(
    node: Node,
    claim: Id | None = None,
    account: Address | None = None,
    bond: Amount = 0,
    appeal: bool = False,
) -> JuryOutlook:
    """The jury that a stake by `account` would get today, or why it would get none.

    That is for a challenge to `claim`, its reopening or its `appeal`, or else for a new `bond`.
    """
    return foresee_hearing(node.replica.view(), bond, claim, account, appeal)


@public
async def open_case_list(
    node: Node, account: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[OpenCase]:
    """The challenges to which an account is a party, and whether it can appeal."""
    state = node.replica.view()

    def show(key: Id) -> OpenCase:
        challenge = CHALLENGES.require(state, key)
        claim = CLAIMS.require(state, challenge.claim)
        appeal = show_appeal(node, state, claim, challenge)
        has_lost = appeal and any(each.address == account for each in appeal.speakers)
        return OpenCase(summarise_claim(node, state, claim), key, appeal if has_lost else None)

    entries = OPEN_CHALLENGES_BY_PARTY.scan(node.replica.store.database, account, after)
    return paginate(((at, show(key)) for at, key in entries), limit)
