"""One replay: each comment is published, bet on, perhaps audited, and settled."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from jurat_devnet.lab.market.comments import Comment
from jurat_devnet.world import World, address_of, make_genesis
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.juries.model import get_latest_panel
from jurat_protocol.markets.audits import CLEAN, SPAM
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.flags import is_flagged
from jurat_protocol.markets.model import HOLDINGS, LATEST_MARKETS, MARKETS, Market, MarketStatus
from jurat_protocol.markets.positions import Position, Side
from jurat_protocol.params import QUICK
from jurat_protocol.params.markets import MarketParams
from jurat_protocol.values import CREDIT, Amount, Count, Id

SPAMMER = "spammer"
HONEST_AUTHOR = "author"
BETTORS = tuple(f"bettor{n}" for n in range(50))
JURORS = tuple(f"juror{n}" for n in range(100))
JUROR_LOAD = 100
FUNDS = 10**9 * CREDIT
BET = CREDIT
MAX_BET = 10 * CREDIT
BLOCK_COMMENTS = 50


class Scenario(NamedTuple):
    params: MarketParams
    bettors: int
    """How many see each comment and bet on it."""
    accuracy: float
    juror_accuracy: float
    self_upvote: Amount
    """What the spammer stakes on each comment. Other authors stake the least bet."""
    seed: int
    rules: Count = RULES_VERSION


class Fate(NamedTuple):
    """What became of one comment."""

    is_spam: bool
    is_hidden: bool
    """By the bets alone, before any jury."""
    was_audited: bool
    market: Market
    position: Position
    """The author's."""
    payout: Amount


def replay(comments: Sequence[Comment], scenario: Scenario) -> list[Fate]:
    """Bets are made in batches, and the clock then moves to the end of all betting."""
    world, random = _make_world(scenario), Random(scenario.seed)
    claims = [
        claim
        for start in range(0, len(comments), BLOCK_COMMENTS)
        for claim in _publish(world, comments[start : start + BLOCK_COMMENTS], scenario, random)
    ]
    hidden = [is_flagged(world.state, claim) for claim in claims]
    markets = [LATEST_MARKETS.require(world.state, claim) for claim in claims]
    world.advance(scenario.params.betting_period)
    _settle(world, dict(zip(markets, comments, strict=True)), scenario, random)
    check_invariants(world.state)
    return [_get_fate(world, *each) for each in zip(comments, hidden, markets, strict=True)]


def _make_world(scenario: Scenario) -> World:
    ledger = replace(QUICK.ledger, quota_records=10**9)
    claims = replace(QUICK.claims, default_load=JUROR_LOAD)
    params = replace(QUICK, markets=scenario.params, ledger=ledger, claims=claims)
    members = (SPAMMER, HONEST_AUTHOR, *BETTORS)
    genesis = make_genesis(members, JURORS, params, scenario.seed, scenario.rules)
    accounts = tuple(replace(account, balance=FUNDS) for account in genesis.accounts)
    return World(replace(genesis, accounts=accounts))


def _get_author(comment: Comment) -> str:
    return SPAMMER if comment.is_spam else HONEST_AUTHOR


def _publish(
    world: World, comments: Sequence[Comment], scenario: Scenario, random: Random
) -> list[Id]:
    claims = world.send_all((_get_author(each), PublishClaim(each.text)) for each in comments)
    world.send_all(
        bet
        for comment, claim in zip(comments, claims, strict=True)
        for bet in _make_bets(comment, claim, scenario, random)
    )
    return claims


def _make_bets(
    comment: Comment, claim: Id, scenario: Scenario, random: Random
) -> Iterator[tuple[str, PlaceBet]]:
    """Who sees spam takes the author's stake as money to win, and counts on half the others."""
    stake = scenario.self_upvote if comment.is_spam else scenario.params.min_bet
    yield _get_author(comment), PlaceBet(Side.UP, stake, claim)
    answer = min(BET + 2 * stake // scenario.bettors, MAX_BET)
    for name in random.sample(BETTORS, scenario.bettors):
        if _sees_spam(comment, scenario.accuracy, random):
            yield name, PlaceBet(Side.DOWN, answer, claim)
        else:
            yield name, PlaceBet(Side.UP, BET, claim)


def _sees_spam(comment: Comment, accuracy: float, random: Random) -> bool:
    return comment.is_spam == (random.random() < accuracy)


def _settle(world: World, markets: dict[Id, Comment], scenario: Scenario, random: Random) -> None:
    while markets:
        world.run_block()
        world.do_duties()
        statuses = {market: MARKETS.require(world.state, market).status for market in markets}
        markets = {m: markets[m] for m in markets if statuses[m] is not MarketStatus.SETTLED}
        audits = [market for market in markets if statuses[market] is MarketStatus.AUDITING]
        ballots = [
            (name, world.make_ballot(name, market, _vote(markets[market], scenario, random), ""))
            for market in audits
            for name in world.get_seated(market)
        ]
        world.send_all(ballots)
        if audits and not ballots and not world.sign_duties():
            world.advance(scenario.params.jury.draw_period)


def _vote(comment: Comment, scenario: Scenario, random: Random) -> str:
    return SPAM if _sees_spam(comment, scenario.juror_accuracy, random) else CLEAN


def _get_fate(world: World, comment: Comment, is_hidden: bool, market_id: Id) -> Fate:
    own = HOLDINGS.require(world.state, market_id + address_of(_get_author(comment)))
    market = MARKETS.require(world.state, market_id)
    was_audited = get_latest_panel(world.state, market_id) is not None
    return Fate(comment.is_spam, is_hidden, was_audited, market, own.position, own.payout or 0)
