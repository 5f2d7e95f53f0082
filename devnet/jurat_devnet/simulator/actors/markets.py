"""Bettors."""

from collections.abc import Iterator

from jurat_devnet.simulator.scene import Move, Scene, actor
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.markets.betting import PlaceBet, RaiseFlag, SellShares
from jurat_protocol.markets.model import HOLDINGS, MARKETS, MarketStatus
from jurat_protocol.markets.positions import Side
from jurat_protocol.params.markets import Design
from jurat_protocol.posts import POSTS

ROUTES = ("", "", "#top", "#/room", "#!room")


@actor(PlaceBet, weight=1)
def open_market(scene: Scene) -> Iterator[Move]:
    side, design = scene.choose(list(Side)), scene.choose((None, *Design))
    if scene.chance(0.3):
        bet = PlaceBet(side, scene.amount(), url=scene.url() + scene.choose(ROUTES), design=design)
    else:
        subject = scene.pick(POSTS).id if scene.chance(0.5) else scene.pick(CLAIMS).id
        bet = PlaceBet(side, scene.amount(), subject, design=design)
    yield from scene.by(None, bet)


@actor(PlaceBet, weight=10)
def bet(scene: Scene) -> Iterator[Move]:
    market = scene.pick(MARKETS, lambda each: each.status is MarketStatus.OPEN)
    side, limit = scene.choose(list(Side)), scene.amount() if scene.chance(0.1) else 0
    yield from scene.by(None, PlaceBet(side, scene.amount(), market.id, min_return=limit))


@actor(RaiseFlag, weight=2)
def flag(scene: Scene) -> Iterator[Move]:
    """Also where the last market has ended, so that flags are renewed and verdicts challenged."""
    reason = "" if scene.is_careless() else scene.text()
    yield from scene.by(None, RaiseFlag(scene.amount(), reason, scene.pick(MARKETS).id))


@actor(SellShares, weight=3)
def sell(scene: Scene) -> Iterator[Move]:
    side = scene.choose(list(Side))
    key, holding = scene.pick_item(HOLDINGS, lambda h: h.position.shares[side] and h.payout is None)
    owned = holding.position.shares[side]
    shares = scene.choose((1, owned // 3, owned, owned + 1))
    yield from scene.by(key[-20:], SellShares(key[:-20], side, shares))
