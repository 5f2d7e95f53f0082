"""Listing and searching claims."""

from enum import StrEnum

from jurat_node.formats.links import Link, read_link
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.views.claims import ClaimSummary, find_judged, summarise_claim
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.sifting import Phrases, Query, read_words, sift
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, ClaimStatus
from jurat_protocol.values import Address, Id, Label, Text
from jurat_storage.indexes import claims as indexes
from jurat_storage.search import Filter, find_candidates, matches
from jurat_storage.wording import wording_term


class Order(StrEnum):
    NEWEST = "newest"
    RANK = "rank"


@public
async def claim_list(
    node: Node,
    text: Query = "",
    url: Link = "",
    creator: Address | None = None,
    topic: Label = "",
    status: ClaimStatus | None = None,
    order: Order = Order.NEWEST,
    hide_flagged: bool = False,
    after: Cursor | None = None,
    limit: Limit = PAGE_ITEMS,
) -> Page[ClaimSummary]:
    """The claims that have every word of `text` and match all other filters that are given.

    One call examines 10,000 claims at most, so a page can be short and still have a `next`.
    """
    state, database = node.replica.view(), node.replica.store.database
    filters, phrases = _make_filters(text, read_link(url), creator, topic, status), Phrases(text)
    index = indexes.CLAIMS_BY_RANK if order is Order.RANK else indexes.CLAIMS_BY_HEIGHT

    def show(key: Id) -> ClaimSummary | None:
        if not matches(database, filters, key):
            return None
        if phrases and not phrases.are_in(STATEMENTS.require(state, key).text):
            return None
        claim = summarise_claim(node, state, CLAIMS.require(state, key))
        return None if hide_flagged and claim.is_flagged else claim

    candidates = find_candidates(database, state, filters, index, after)
    return sift(candidates, show, limit, phrases.have_read_enough)


@public
async def precedent_list(
    node: Node, text: Text, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[ClaimSummary]:
    """The claims with this text on which a jury has spoken, oldest first."""
    return paginate(find_judged(node, node.replica.view(), wording_term(text), after), limit)


def _make_filters(
    text: str, url: str, creator: Address | None, topic: str, status: ClaimStatus | None
) -> list[Filter]:
    filters = [Filter(indexes.CLAIMS_BY_WORD, word) for word in read_words(text)]
    if url:
        filters.append(Filter(indexes.CLAIMS_BY_URL, indexes.url_term(url)))
    if creator:
        filters.append(Filter(indexes.CLAIMS_BY_CREATOR, creator))
    if topic:
        filters.append(Filter(indexes.CLAIMS_BY_TOPIC, indexes.topic_term(topic)))
    if status:
        filters.append(Filter(indexes.CLAIMS_BY_STATUS, indexes.status_term(status)))
    return filters
