"""A post, and the claim that it carries."""

from jurat_node.views.exhibits import ExhibitView, show_exhibits
from jurat_node.views.flags import is_flagged
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, ClaimStatus, Verdict
from jurat_protocol.feeds.members import COMMUNITIES
from jurat_protocol.posts import CONTENTS, POSTS, PostStatus
from jurat_protocol.state import State
from jurat_protocol.values import Amount, Count, Id, Timestamp


class CarriedClaim(View, frozen=True):
    id: Id
    text: str
    bond: Amount
    status: ClaimStatus
    verdict: Verdict | None = None


class PostView(View, frozen=True):
    id: Id
    community: Id
    community_name: str
    author: Who
    height: Count
    time: Timestamp
    status: PostStatus
    published: Timestamp | None
    text: str
    url: str
    attachments: list[ExhibitView]
    claim: CarriedClaim | None
    is_flagged: bool
    """Whether the market on it has more down than up."""
    appeal_ends: DueView | None


def show_post(source: Source, state: State, post_id: Id) -> PostView:
    post, content = POSTS.find(state, post_id), CONTENTS.require(state, post_id)
    return PostView(
        id=post.id,
        community=post.community,
        community_name=COMMUNITIES.require(state, post.community).name,
        author=show_who(source, post.author),
        height=post.height,
        time=post.time,
        status=post.status,
        published=post.published_time,
        text=content.text,
        url=content.url,
        attachments=show_exhibits(source, state, post.id, content.attachments),
        claim=None if content.claim is None else _show_claim(state, content.claim),
        is_flagged=is_flagged(source, post.id),
        appeal_ends=None if post.appeal_ends is None else show_due(source, post.appeal_ends),
    )


def _show_claim(state: State, claim_id: Id) -> CarriedClaim:
    claim = CLAIMS.require(state, claim_id)
    return CarriedClaim(
        claim.id, STATEMENTS.require(state, claim.id).text, claim.bond, claim.status, claim.verdict
    )
