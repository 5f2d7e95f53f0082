"""What a bond can win and lose, and where an account has one at risk."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.challenges import show_challenge
from jurat_node.views.claims import summarise_claim
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.stakes import BondQuote, OpenCase, quote_bond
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
