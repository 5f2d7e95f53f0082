"""Searching feeds."""

from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page
from jurat_node.views.posts import PostView, show_post
from jurat_node.views.sifting import Phrases, Query, read_words, sift
from jurat_protocol.posts import CONTENTS
from jurat_protocol.values import Id
from jurat_storage.indexes.post_search import POSTS_BY_WORD, PUBLISHED_POSTS
from jurat_storage.search import Filter, matches


@public
async def feed_search(
    node: Node, text: Query = "", after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[PostView]:
    """The posts in any feed that have every word of `text`, last published first.

    One call examines 10,000 posts at most, so a page can be short and still have a `next`.
    """
    state, database = node.replica.view(), node.replica.store.database
    filters, phrases = [Filter(POSTS_BY_WORD, word) for word in read_words(text)], Phrases(text)

    def show(key: Id) -> PostView | None:
        if not matches(database, filters, key):
            return None
        if phrases and not phrases.are_in(CONTENTS.require(state, key).text):
            return None
        return show_post(node, state, key)

    posts = PUBLISHED_POSTS.scan(database, b"", after, reverse=True)
    return sift(posts, show, limit, phrases.have_read_enough)
