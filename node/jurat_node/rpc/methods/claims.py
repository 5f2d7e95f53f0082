"""Claims and their contests."""

from typing import Annotated

from msgspec import Meta

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.claims import ClaimView, show_claim
from jurat_node.views.pages import Cursor
from jurat_protocol.values import Id

# One challenge can bring the assessments of several juries, each of 20,000 characters.
PAGE_CHALLENGES = 10

ChallengeLimit = Annotated[int, Meta(ge=1, le=PAGE_CHALLENGES)]


@public
async def claim_get(
    node: Node, claim: Id, after: Cursor | None = None, limit: ChallengeLimit = PAGE_CHALLENGES
) -> ClaimView:
    """A claim with its evidence, challenges, juries, verdicts, appeals and payouts.

    Challenges come with their panels in pages of up to 10. For the rest, pass `next` as `after`.
    """
    return show_claim(node, claim, after, limit)
