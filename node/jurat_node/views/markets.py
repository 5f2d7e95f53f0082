"""A market in short, and with its book and its panels."""

from itertools import islice

from msgspec.structs import asdict

from jurat_node.formats.links import Link, read_link
from jurat_node.views.flags import aim, find_page_market
from jurat_node.views.pages import View
from jurat_node.views.panels import PanelView, show_panel
from jurat_node.views.shared import DueView, Who, find_time, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.claims.model import STATEMENTS
from jurat_protocol.errors import NotFound
from jurat_protocol.juries.model import get_panels
from jurat_protocol.markets.book import Prices
from jurat_protocol.markets.model import (
    HOLDINGS,
    MARKETS,
    SUBJECTS,
    Market,
    MarketStatus,
    SubjectKind,
    get_latest_market,
)
from jurat_protocol.markets.positions import Position, Side, Sides
from jurat_protocol.markets.subjects import find_subject
from jurat_protocol.params.markets import Design, MarketParams
from jurat_protocol.posts import CONTENTS
from jurat_protocol.state import State
from jurat_protocol.values import Amount, Count, Hash, Id, Share, Timestamp, Url
from jurat_storage.indexes.markets import FLAGGERS_BY_MARKET

MAX_FLAGGERS = 1_000
MAX_REASONS = 5


class SubjectView(View, frozen=True):
    id: Id
    kind: SubjectKind
    author: Who | None
    url: str
    text: str


class ReasonView(View, frozen=True):
    bettor: Who
    text: str


class FlagView(View, frozen=True):
    """Who is down in a market. `people` counts accounts, up to 1,000."""

    people: Count
    credits: Amount
    reasons: list[ReasonView]
    """Those of the 5 largest bettors who gave one."""
    lapses: DueView | None
    """Known once betting has closed."""


class _Standing(View, frozen=True, kw_only=True):
    verdict: Side | None = None
    """The one that stands: this market's `winner`, or else an earlier market's."""
    flag: FlagView | None = None
    """Given while the market's bets or its own jury flag the subject."""
    time: Timestamp | None = None
    """Of its first block. Null if this node's log starts later."""


class MarketSummary(_Standing, frozen=True):
    """A `verdict` decides whether it is flagged. With none, `weights` do, until the flag lapses."""

    id: Id
    subject: SubjectView
    height: Count
    design: Design
    status: MarketStatus
    betting_ends: DueView | None
    weights: Sides
    prices: Prices | None
    is_flagged: bool
    winner: Side | None
    bettors: Count


class MarketView(MarketSummary, frozen=True):
    """`total` is the sum of all positions, and `matched` what each side of the pool risks."""

    total: Position
    matched: Amount
    maker_seed: Amount
    at_risk: Amount
    audit_chance: Share
    audit_seed: Hash | None
    fees: Amount
    params: MarketParams
    panels: list[PanelView]
    levy: Amount = 0
    """What the unmatched stake pays for its chance of an audit, in which it can be lost."""


def show_market(source: Source, subject: Id | None, url: Link) -> MarketView:
    state, url = source.replica.view(), read_link(url)
    target = aim(source, state, subject, url)
    has_none = not subject and get_latest_market(state, find_subject(state, *target).id) is None
    market = (has_none and find_page_market(source, state, url)) or find_market(state, *target)
    summary, book = summarise_market(source, state, market), market.book
    return MarketView(
        **asdict(summary),
        total=book.total,
        matched=book.matched,
        maker_seed=book.seed,
        at_risk=book.at_risk,
        audit_chance=book.audit_chance,
        audit_seed=market.audit_seed,
        fees=market.fees,
        levy=book.levy,
        params=book.params,
        panels=[show_panel(source, state, panel) for panel in get_panels(state, market.id)],
    )


def find_market(state: State, subject: Id | None, url: Url = "") -> Market:
    found = find_subject(state, subject, url)
    if market := (subject and MARKETS.get(state, subject)) or get_latest_market(state, found.id):
        return market
    raise NotFound(f"Nobody has bet on this {found.kind} yet.")


def summarise_market(source: Source, state: State, market: Market) -> MarketSummary:
    return MarketSummary(
        id=market.id,
        subject=_show_subject(source, state, market.subject),
        height=market.height,
        time=find_time(source, market.height),
        design=market.book.design,
        status=market.status,
        betting_ends=show_due(source, market.due) if market.status is MarketStatus.OPEN else None,
        weights=market.book.weights,
        prices=market.book.compute_prices(),
        is_flagged=market.is_flagged,
        winner=market.winner,
        bettors=market.bettors,
        verdict=market.verdict,
        flag=_show_flag(source, state, market),
    )


def _show_flag(source: Source, state: State, market: Market) -> FlagView | None:
    if not market.is_flagged or (market.precedent and not market.winner):
        return None
    entries = FLAGGERS_BY_MARKET.scan(source.replica.store.database, market.id, reverse=True)
    keys = [key for _, key in islice(entries, MAX_FLAGGERS)]
    given = ((key[-20:], text) for key in keys if (text := HOLDINGS.require(state, key).reason))
    ends = None if market.winner else market.flag_ends
    return FlagView(
        people=len(keys),
        credits=market.book.weights.down,
        reasons=[
            ReasonView(show_who(source, who), text) for who, text in islice(given, MAX_REASONS)
        ],
        lapses=None if ends is None else show_due(source, ends),
    )


def _show_subject(source: Source, state: State, subject_id: Id) -> SubjectView:
    subject = SUBJECTS.require(state, subject_id)
    author = None if subject.author is None else show_who(source, subject.author)
    written = STATEMENTS.get(state, subject_id) or CONTENTS.get(state, subject_id)
    text = "" if written is None else written.text
    return SubjectView(subject_id, subject.kind, author, subject.url, text)
