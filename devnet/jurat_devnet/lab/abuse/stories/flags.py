"""Flags that are raised or lifted without cause, and bets that are dear to read."""

from collections.abc import Sequence

from jurat_devnet.lab.abuse.pricing import Price, abuse
from jurat_devnet.world import BALANCE, World
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.markets.audits import CLEAN, SPAM
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.flags import is_flagged, is_url_flagged
from jurat_protocol.markets.model import MARKETS, SUBJECTS, MarketStatus
from jurat_protocol.markets.positions import Side
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, DAY, Count, Id

AUTHORS = tuple(f"author{n}" for n in range(10))
JURORS = tuple(f"juror{n}" for n in range(30))
ABUSER = "abuser"
SCAM = "https://prizes.example/claim"


@abuse("false-flags")
def false_flags(rules: Count) -> Price:
    """An account bets the least against each of 100 bonded claims, and no author answers."""
    world = _make_world(rules)
    claims = world.send_all(
        (author, PublishClaim(f"Report {n} of {author}.", bond=10 * CREDIT))
        for author in AUTHORS
        for n in range(10)
    )
    least, start = world.state.params.markets.min_bet, world.state.now
    world.send_all((ABUSER, PlaceBet(Side.DOWN, least, claim)) for claim in claims)
    at_once = _count_flagged(world, claims)
    audits = _end_markets(world, CLEAN)
    world.advance(start + 30 * DAY - world.state.now)
    left = _count_flagged(world, claims)
    outcome = f"{at_once} of 100 are flagged, {audits} audited, and {left} flagged after 30 days"
    return _price(world, works=left > 0, outcome=outcome)


@abuse("erased-verdict")
def erased_verdict(rules: Count) -> Price:
    """A jury calls a page spam. Once betting can open again, its owner bets the least on it."""
    world = _make_world(rules)
    terms = world.state.params.markets
    world.send_all(
        (name, PlaceBet(side, 500 * CREDIT, url=SCAM))
        for name, side in zip(AUTHORS, Side, strict=False)
    )
    _end_markets(world, SPAM)
    world.advance(terms.verdict_period)
    world.send(ABUSER, PlaceBet(Side.UP, terms.min_bet, url=SCAM))
    _end_markets(world, SPAM)
    is_erased = not is_url_flagged(world.state, SCAM)
    return _price(world, is_erased, f"the jury's flag {'is gone' if is_erased else 'stands'}")


@abuse("dear-host")
def dear_host(rules: Count) -> Price:
    """A bet names a host of 4,000 Chinese letters, for every node to put in Punycode."""
    world = _make_world(rules)
    letters = "".join(chr(0x4E00 + n) for n in range(4_000))
    host = ".".join(letters[start : start + 63] for start in range(0, len(letters), 63))
    bet = PlaceBet(Side.DOWN, world.state.params.markets.min_bet, url=f"https://{host}/")
    [receipt] = world.run_block([world.sign(ABUSER, bet)]).receipts
    _end_markets(world, CLEAN)
    converted = sum(len(subject.url) for _, subject in SUBJECTS.under(world.state, b""))
    outcome = f"the receipt is {receipt.code}, and nodes keep {converted:,} characters of Punycode"
    return _price(world, works=converted > 0, outcome=outcome)


def _make_world(rules: Count) -> World:
    return World.of((ABUSER, *AUTHORS), JURORS, get_preset("real", rules), rules=rules)


def _count_flagged(world: World, claims: Sequence[Id]) -> int:
    return sum(is_flagged(world.state, claim) for claim in claims)


def _end_markets(world: World, truth: str) -> int:
    """Every juror sees the truth. Returns how many markets were audited."""
    world.advance(world.state.params.markets.betting_period)
    world.do_duties()
    markets = MARKETS.under(world.state, b"")
    audited = [key for key, market in markets if market.status is MarketStatus.AUDITING]
    for market in audited:
        world.vote(market, [truth] * len(JURORS))
    world.run_block()
    return len(audited)


def _price(world: World, works: bool, outcome: str) -> Price:
    return Price(works=works, cost=BALANCE - world.get_balance(ABUSER), gain=0, outcome=outcome)
