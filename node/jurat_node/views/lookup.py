"""What is known of a URL or a file."""

from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Any

from jurat_node.formats.cids import find_gateway_cid
from jurat_node.formats.forms import InvalidValue
from jurat_node.formats.links import Link, read_link
from jurat_node.views.claims import ClaimSummary, summarise_claim
from jurat_node.views.flags import find_page_market
from jurat_node.views.markets import MarketSummary, summarise_market
from jurat_node.views.pages import View
from jurat_node.views.posts import PostView, show_post
from jurat_node.views.shared import FileView, show_file
from jurat_node.views.source import Source
from jurat_node.views.standing import MEANINGS, Standing, combine, find_checks, get_standing
from jurat_protocol.claims.model import CLAIMS, STATEMENTS, Claim
from jurat_protocol.posts import POSTS, PostStatus
from jurat_protocol.state import State
from jurat_protocol.values import Cid, Count, Id
from jurat_storage.index import Index
from jurat_storage.indexes.citations import POSTS_BY_FILE, POSTS_BY_URL, STATEMENTS_BY_FILE
from jurat_storage.indexes.claims import CLAIMS_BY_URL, url_term
from jurat_storage.pages import identify_page, list_covering_pages

MAX_EXAMINED = 10_000
GATEWAY_CAVEAT = "This covers the file that the URL names, but its host could serve another."


class Known(View, frozen=True):
    """Only a check judges the page or file itself. Another claim may attack it, or rest on it."""

    url: str
    """In the spelling that stands for all others."""
    file: FileView | None
    height: Count
    summary: str
    """Counts all that was found, however few are listed."""
    claims: list[ClaimSummary]
    """Those that name it: first the ones that a jury has judged, then by bond."""
    disputes: list[ClaimSummary]
    """Other claims, in whose cases the file was put forward later."""
    posts: list[PostView]
    """First the published ones, then the newest."""
    market: MarketSummary | None
    """The one that speaks for the page. Its subject has the link on which to bet."""
    is_flagged: bool
    is_complete: bool
    """False if a list is cut short."""
    standing: Standing = Standing.NONE
    """Of what it says, by the final verdicts on all its checks."""
    checks: tuple[ClaimSummary, ...] = ()
    """The claims that quote it."""


def look_up(source: Source, url: Link, cid: Cid | None, limit: int) -> Known:
    url = read_link(url)
    if bool(url) == bool(cid):
        raise InvalidValue("Give either a url or a cid.")
    state, cid = source.replica.view(), cid or find_gateway_cid(url)
    by_url = [url_term(page) for page in list_covering_pages(url)] if url else []
    by_file = [cid.encode()] if cid else []
    statements = _scan(source, CLAIMS_BY_URL, by_url) | _scan(source, STATEMENTS_BY_FILE, by_file)
    cases = {STATEMENTS.require(state, key).about or key for key in statements}
    claims = _rank_claims(state, cases.intersection(statements))
    disputes = _rank_claims(state, cases.difference(statements))
    posts = _rank_posts(
        state, _scan(source, POSTS_BY_URL, by_url) | _scan(source, POSTS_BY_FILE, by_file)
    )
    market = find_page_market(source, state, url) if url else None
    is_flagged = market is not None and market.is_flagged
    checks = _rank_claims(state, (each.id for each in find_checks(source, state, url, cid)))
    standing = combine(get_standing(state, each) for each in checks)
    summary = _summarise(claims, checks, len(disputes), len(posts), is_flagged if market else None)
    summary = f"{MEANINGS[standing]} {summary}" if checks else summary
    return Known(
        url=identify_page(url),
        file=show_file(source, cid) if cid else None,
        height=state.height,
        summary=f"{summary} {GATEWAY_CAVEAT}" if url and cid else summary,
        claims=[summarise_claim(source, state, claim) for claim in claims[:limit]],
        disputes=[summarise_claim(source, state, claim) for claim in disputes[:limit]],
        posts=[show_post(source, state, post) for post in posts[:limit]],
        market=None if market is None else summarise_market(source, state, market),
        is_flagged=is_flagged,
        is_complete=max(len(claims), len(checks), len(disputes), len(posts)) <= limit
        and len(statements) < MAX_EXAMINED,
        standing=standing,
        checks=tuple(summarise_claim(source, state, check) for check in checks[:limit]),
    )


def _scan(source: Source, index: Index[Any], terms: list[bytes]) -> set[Id]:
    found = (entry for term in terms for entry in index.scan(source.replica.store.database, term))
    return {key for _, key in islice(found, MAX_EXAMINED)}


def _rank_claims(state: State, ids: Iterable[Id]) -> list[Claim]:
    claims = (CLAIMS.require(state, each) for each in ids)
    return sorted(claims, key=lambda c: (c.verdict is None, -c.bond, -c.height, c.id))


def _rank_posts(state: State, ids: Iterable[Id]) -> list[Id]:
    posts = (POSTS.require(state, each) for each in sorted(ids))
    ranked = sorted(posts, key=lambda post: (post.status is not PostStatus.PUBLISHED, -post.height))
    return [post.id for post in ranked]


def _count(outcomes: Iterable[str]) -> str:
    return ", ".join(f"{count} {outcome}" for outcome, count in Counter(outcomes).items())


def _summarise(
    claims: list[Claim], checks: list[Claim], disputes: int, posts: int, is_flagged: bool | None
) -> str:
    counts = {
        "Checks": _count(check.status for check in checks),
        "Claims": _count(claim.verdict or claim.status for claim in claims if not claim.stance),
        "Other cases that cite it": disputes,
        "Posts": posts,
        "Market": {True: "flags it as spam", False: "does not flag it", None: ""}[is_flagged],
    }
    sentences = [f"{name}: {count}." for name, count in counts.items() if count]
    return " ".join(sentences) or "Nothing is known of it, which says nothing of its truth."
