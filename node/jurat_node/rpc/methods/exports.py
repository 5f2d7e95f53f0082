"""Proofs and exports. The exports are also served by GET: see `jurat_node.rpc.documents`."""

from itertools import islice

import trio

from jurat_node.exports.atom import get_feed_path, make_atom
from jurat_node.exports.claim_review import make_claim_review
from jurat_node.exports.linked import Iris
from jurat_node.exports.proof import Proof, make_proof
from jurat_node.exports.prov import make_prov
from jurat_node.formats.forms import Json
from jurat_node.rpc.method import public
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.communities import community_get
from jurat_node.rpc.methods.posts import feed_get
from jurat_node.rpc.methods.records import record_get
from jurat_node.service.node import Node
from jurat_node.views.deny.entries import Withheld
from jurat_node.views.deny.screen import check_not_denied, is_denied, screen_view
from jurat_node.views.flags import find_markets
from jurat_node.views.pages import PAGE_ITEMS, Limit, View
from jurat_node.views.panels import show_panel
from jurat_node.views.posts import PostView
from jurat_node.views.shared import find_record, show_event
from jurat_protocol.claims.announcement import VerdictReached
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, ClaimStatus
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.feeds.members import COMMUNITIES
from jurat_protocol.juries.model import get_panels
from jurat_protocol.state import ordinal
from jurat_protocol.values import Id, Timestamp, Url
from jurat_storage.database import Pruned
from jurat_storage.history import LoggedEvent

CERTIFICATE_WAIT_S = 30
MAX_HISTORY_EVENTS = 10_000


class NoVerdict(Refusal):
    """No jury has spoken on the claim, or the block after its verdict is not certified yet."""


class HistoryTooLong(Refusal):
    """The case has more than 10,000 events. `event_list` gives them page by page."""


class AtomView(View, frozen=True):
    xml: str


@public
async def proof_get(node: Node, claim: Id) -> Proof:
    """A proof of a claim's latest verdict, which can be checked with the genesis file alone."""
    replica, (logged, reached) = node.replica, _find_verdict(node, claim)
    with trio.move_on_after(CERTIFICATE_WAIT_S):
        while replica.certified_height <= logged.height:
            await replica.wait_for_change()
    if replica.certified_height <= logged.height:
        raise NoVerdict(f"A proof needs block {logged.height + 1}, which is not certified yet.")
    statement = STATEMENTS.require(replica.view(), claim)
    if screen_view(node, statement) != statement:
        raise Withheld
    return make_proof(
        statement,
        reached,
        logged.emitted.cause,
        replica.store.history.leaves_at(logged.height),
        replica.head_at(logged.height),
        replica.certificate_at(logged.height + 1),
        replica.handovers_before(logged.height + 1),
    )


@public
async def export_claim_review(node: Node, claim: Id, page: Url = "") -> Json:
    """A claim's verdict as a schema.org ClaimReview. `page` is where you will publish it."""
    logged, reached = _find_verdict(node, claim)
    found = screen_view(node, await claim_get.handler(node, claim, limit=1))
    published, decided = (node.replica.head_at(each.height).time for each in (found, logged))
    iris = Iris(node.replica.network)
    return make_claim_review(iris, node.genesis.name, found, published, reached, decided, page)


@public
async def export_prov(node: Node, case: Id) -> Json:
    """The history of a claim, post, motion or market in W3C PROV-O, as JSON-LD."""
    check_not_denied(node, case)
    logged = list(islice(node.replica.store.history.events(case), MAX_HISTORY_EVENTS + 1))
    if not logged:
        raise NotFound(f"Nothing has happened to {case.hex()}.")
    if len(logged) > MAX_HISTORY_EVENTS:
        raise HistoryTooLong(f"An export has at most {MAX_HISTORY_EVENTS} events.")
    state = node.replica.view()
    panels = [screen_view(node, show_panel(node, state, each)) for each in get_panels(state, case)]
    records = {
        cause: screen_view(node, await record_get.handler(node, cause))
        for cause in {event.emitted.cause.id for event in logged}
        if find_record(node, cause)
    }
    events = [screen_view(node, show_event(node, event)) for event in logged]
    return make_prov(Iris(node.replica.network), events, records, panels)


@public
async def export_atom(
    node: Node, community: Id, hide_flagged: bool = False, limit: Limit = PAGE_ITEMS, page: Url = ""
) -> AtomView:
    """A community's latest posts as an Atom feed, without those on the deny list.

    `page` is where you will publish it, if not at this node.
    """
    check_not_denied(node, community)
    found = screen_view(node, await community_get.handler(node, community))
    feed = await feed_get.handler(node, community, hide_flagged, None, limit)
    posts = [screen_view(node, post) for post in feed.items if not is_denied(node, post.id)]
    founded = COMMUNITIES.require(node.replica.view(), found.id).founded
    changed = {post.id: _find_last_news(node, post) for post in posts}
    address = page or get_feed_path(found, hide_flagged)
    return AtomView(make_atom(Iris(node.replica.network), found, founded, posts, changed, address))


def _find_last_news(node: Node, post: PostView) -> Timestamp:
    """When something last happened to the claim that it carries, or a market that can flag it."""
    replica = node.replica
    cases = [market.id for market in find_markets(node, replica.view(), post.id)]
    cases += [post.claim.id] if post.claim else []
    heights = filter(None, map(replica.store.history.last_height, cases))
    return max((replica.head_at(height).time for height in heights), default=0)


def _find_verdict(node: Node, claim: Id) -> tuple[LoggedEvent, VerdictReached]:
    found = CLAIMS.find(node.replica.view(), claim)
    check_not_denied(node, claim)
    if found.status is ClaimStatus.CONCEDED:
        raise NoVerdict("The claim's creator conceded it, so no verdict on it stands.")
    store = node.replica.store
    verdicts = [
        (logged, event)
        for logged in store.history.events(claim, after=ordinal(store.base_height + 1))
        if isinstance(event := logged.emitted.event, VerdictReached) and event.claim == claim
    ]
    if not verdicts and found.verdict is not None:
        raise Pruned("this verdict", store.base_height)
    if not verdicts:
        raise NoVerdict(f"The claim is {found.status}, and no jury has spoken on it.")
    return verdicts[-1]
