"""Feeds and posts."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.posts import PostView, show_post
from jurat_protocol.feeds.members import COMMUNITIES
from jurat_protocol.posts import PostStatus
from jurat_protocol.values import Address, Id
from jurat_storage.indexes.feeds import POSTS_BY_AUTHOR, POSTS_BY_COMMUNITY, compute_listing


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
