"""Feeds and posts."""

from jurat_node.flags import is_flagged
from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, public
from jurat_node.rpc.views import DueView, FileView, Who, show_due, show_file, show_who
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, ClaimStatus, Verdict
from jurat_protocol.feeds.members import COMMUNITIES
from jurat_protocol.posts import CONTENTS, POSTS, PostStatus
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Id, Timestamp
from jurat_storage.indexes.feeds import POSTS_BY_AUTHOR, POSTS_BY_COMMUNITY, compute_listing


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
    attachments: list[FileView]
    claim: CarriedClaim | None
    is_flagged: bool
    """Whether the market on it has more down than up."""
    appeal_ends: DueView | None


@public
async def feed_get(
    node: Node,
    community: Id,
    hide_flagged: bool = False,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[PostView]:
    """A community's feed, last published first. Hiding posts can leave a page short or empty."""
    page = await post_list.handler(node, community, PostStatus.PUBLISHED, after, limit)
    shown = [post for post in page.items if not (hide_flagged and post.is_flagged)]
    return Page(shown, page.next)


@public
async def post_get(node: Node, post: Id) -> PostView:
    """A post, whether or not it is in the feed."""
    return show_post(node, node.replica.view(), post)


@public
async def post_list(
    node: Node,
    community: Id,
    status: PostStatus | None = None,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[PostView]:
    """What was posted to a community, or that part of it which has one status; newest first."""
    state = node.replica.view()
    listing = compute_listing(COMMUNITIES.find(state, community).id, status)
    entries = POSTS_BY_COMMUNITY.scan(node.replica.store.database, listing, after, reverse=True)
    return paginate(((at, show_post(node, state, key)) for at, key in entries), limit)


@public
async def post_list_by_author(
    node: Node, author: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[PostView]:
    """An account's posts in all communities, newest first."""
    state = node.replica.view()
    entries = POSTS_BY_AUTHOR.scan(node.replica.store.database, author, after, reverse=True)
    return paginate(((at, show_post(node, state, key)) for at, key in entries), limit)


def show_post(node: Node, state: State, post_id: Id) -> PostView:
    post, content = POSTS.find(state, post_id), CONTENTS.require(state, post_id)
    return PostView(
        id=post.id,
        community=post.community,
        community_name=COMMUNITIES.require(state, post.community).name,
        author=show_who(node, post.author),
        height=post.height,
        time=post.time,
        status=post.status,
        published=post.published_time,
        text=content.text,
        url=content.url,
        attachments=[show_file(node, cid) for cid in content.attachments],
        claim=None if content.claim is None else _show_claim(state, content.claim),
        is_flagged=is_flagged(node, post.id),
        appeal_ends=None if post.appeal_ends is None else show_due(node, post.appeal_ends),
    )


def _show_claim(state: State, claim_id: Id) -> CarriedClaim:
    claim = CLAIMS.require(state, claim_id)
    return CarriedClaim(
        claim.id, STATEMENTS.require(state, claim.id).text, claim.bond, claim.status, claim.verdict
    )
