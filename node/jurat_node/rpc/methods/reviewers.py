"""The pool of reviewers."""

from jurat_node.rpc.method import private, public
from jurat_node.rpc.methods.records import send
from jurat_node.service.node import Node
from jurat_node.views.records import ReceiptView
from jurat_node.views.reviewers import ReviewerView, show_reviewer
from jurat_protocol.ledger.accounts import get_acting_account
from jurat_protocol.reviews.reviewers import make_enlistment
from jurat_protocol.values import Address


@public
async def reviewer_get(node: Node, account: Address) -> ReviewerView:
    """Whether an account offers to review jurors' assessments."""
    return show_reviewer(node, account)


@private
async def review_enlist(node: Node, account: Address | None = None) -> ReceiptView:
    """Offer to review assessments, with a ring key that follows from the account's key."""
    state, key = node.replica.view(), node.wallet.get_key(account)
    offer = make_enlistment(state.network, get_acting_account(state, key.address), key)
    return await send(node, key, offer)
