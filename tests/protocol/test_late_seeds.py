"""The last contributor to reveal sees the seed first, and must not be able to sit out a draw."""

import pytest
from msgspec.structs import replace

from jurat_devnet.world import World
from jurat_protocol.beacon.rounds import OPEN_ROUND
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.model import CLAIMS
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import Phase, get_panels
from jurat_protocol.markets.audits import AuditDrawn
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.positions import Side
from jurat_protocol.params import QUICK
from jurat_protocol.values import CREDIT, SECOND

DRAW_PERIOD = 10 * SECOND
JURY = replace(QUICK.claims.jury, draw_period=DRAW_PERIOD)
PARAMS = replace(
    QUICK,
    claims=replace(QUICK.claims, jury=JURY, evidence_period=SECOND),
    markets=replace(QUICK.markets, jury=JURY),
)


@pytest.fixture
def world():
    world = World.of(["alice", "bob", "carol"], [f"juror{n}" for n in range(8)], PARAMS)
    yield world
    check_invariants(world.state)


def contest(world, challengers):
    claim = world.send("alice", PublishClaim("The bridge opened in 1931.", CREDIT))
    world.send_all((name, FileChallenge(claim, "It did not.")) for name in challengers)
    world.advance(SECOND)
    return claim


def stall(world):
    """All commit, and too many hold their shares back until the draw's own time is up."""
    while not OPEN_ROUND.require(world.state, b"").is_revealing:
        world.run_block(world.sign_duties())
    world.offline = {"operator3", "operator4"}
    world.do_duties()
    world.advance(DRAW_PERIOD)
    assert OPEN_ROUND.require(world.state, b"").is_revealing
    world.offline = set()


def test_a_panel_gets_the_seed_of_the_round_that_was_revealing(world):
    claim = contest(world, ["bob"])
    stall(world)
    world.do_duties()
    assert [panel.phase for panel in get_panels(world.state, claim)] == [Phase.SEALING]


def test_a_market_does_not_escape_the_draw_for_an_audit(world):
    for name, side in (("alice", Side.UP), ("bob", Side.DOWN)):
        world.send(name, PlaceBet(side, CREDIT, url="https://scam.example/"))
    world.advance(PARAMS.markets.betting_period)
    stall(world)
    world.do_duties()
    assert len(world.get_events(AuditDrawn)) == 1


def test_the_oldest_challenge_does_not_go_first_by_default(world):
    claim = contest(world, ["bob", "carol"])
    stall(world)
    assert CLAIMS.require(world.state, claim).current is None
    world.do_duties()
    assert world.get_seated(claim)
