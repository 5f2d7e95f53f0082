from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.values import DAY, SECOND, WHOLE, Address, Count, Period, Row, Share

MAX_SEEDS = 1_000

Positive = Annotated[int, Meta(ge=1, le=100_000_000)]


class TrustParams(Row, frozen=True):
    credential_weight: Share
    peer_weight: Share
    time_weight: Share
    graph_weight: Share
    min_vote_age: Period
    vote_decay: Share
    """What is left of a vote's weight after each `decay_period`."""
    decay_period: Period
    min_account_age: Period
    maturing_period: Period
    """From `min_account_age` on, the time score rises from a half to 1 over this period."""
    restart: Share
    """The part of all trust that goes back to the pre-trusted accounts in each iteration."""
    yardstick_mass: Share
    """The largest shares, up to this much of all trust, earn a full hardened graph score."""
    full_votes: Positive
    """A voter who casts more than this many votes spreads the same weight over all of them."""
    peer_quorum: Annotated[int, Meta(ge=1, le=1_000)]
    """How many votes of full weight it takes to reach a full hardened peer score."""
    max_votes: Count
    epoch: Period
    work_per_block: Positive
    """A refresh stops for the block after about this many visits to votes and accounts."""
    seeds: Annotated[tuple[Address, ...], Meta(max_length=MAX_SEEDS)] = ()
    """The pre-trusted accounts of the network's view."""
    min_backers: Annotated[int, Meta(ge=0, le=100), Since(2)] = 0
    """How many backed accounts must vouch for one before its score can take it through the gate."""
    vouch_capacity: Annotated[Positive, Since(2)] = 10
    """Where backers are asked for, how many newcomers one vouch can help in, directly or not."""

    def check(self) -> None:
        weights = (self.credential_weight, self.peer_weight, self.time_weight, self.graph_weight)
        if sum(weights) != WHOLE:
            raise InvalidParams("The four weights of trust must add up to 1.")
        for name in ("decay_period", "maturing_period", "epoch"):
            if not getattr(self, name):
                raise InvalidParams(f"trust.{name} must be above 0.")
        for name in ("restart", "yardstick_mass"):
            if not WHOLE // 20 <= getattr(self, name) <= WHOLE - WHOLE // 20:
                raise InvalidParams(f"trust.{name} must be from 0.05 to 0.95.")
        if len(set(self.seeds)) < len(self.seeds):
            raise InvalidParams("trust.seeds lists one account twice.")


REAL = TrustParams(
    credential_weight=250_000,
    peer_weight=350_000,
    time_weight=150_000,
    graph_weight=250_000,
    min_vote_age=7 * DAY,
    vote_decay=500_000,
    decay_period=365 * DAY,
    min_account_age=30 * DAY,
    maturing_period=90 * DAY,
    restart=200_000,
    yardstick_mass=666_667,
    full_votes=10,
    peer_quorum=3,
    max_votes=1_000,
    epoch=DAY,
    work_per_block=1_000_000,
)
QUICK = replace(REAL, epoch=10 * SECOND)
