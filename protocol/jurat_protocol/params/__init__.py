"""The network's parameters: one module for each mechanism's.

The presets here are version 1's. A later rulebook lists its own as changes to them.
"""

from collections.abc import Iterator

from msgspec.structs import asdict

from jurat_protocol.errors import InvalidParams
from jurat_protocol.params import (
    beacon,
    claims,
    feeds,
    governance,
    identity,
    ledger,
    markets,
    trust,
)
from jurat_protocol.values import SECOND, Address, Period, Row, show_period

_DUTY_PERIODS = ("seal_period", "reveal_period", "min_review_period")
"""The windows that cost a bond or a seat when they are missed."""


class Params(Row, frozen=True):
    max_clock_step: Period
    """The most that one block can add to the protocol clock, an idle network's heartbeat aside."""
    ledger: ledger.LedgerParams
    beacon: beacon.BeaconParams
    claims: claims.ClaimParams
    identity: identity.IdentityParams
    trust: trust.TrustParams
    feeds: feeds.FeedParams
    markets: markets.MarketParams
    governance: governance.GovernanceParams
    devnet_timekeeper: Address | None = None
    """The key that can move the clock. Naming one marks the network as a devnet."""

    def check(self, validator_count: int) -> None:
        if self.max_clock_step < SECOND:
            raise InvalidParams("max_clock_step must be at least 1s.")
        # A window this long spans two turns of every proposer, however they stretch block times,
        # so one who censors cannot make anyone miss it.
        shortest_window = 2 * validator_count * self.max_clock_step
        for name, window in _find_duty_periods(self):
            if window < shortest_window:
                raise InvalidParams(
                    f"{name} must be at least {show_period(shortest_window)}: "
                    f"two clock steps for each of the {validator_count} validators."
                )
        self.ledger.check()
        self.beacon.check()
        self.claims.check()
        self.identity.check()
        self.trust.check()
        self.feeds.check()
        self.markets.check()
        self.governance.check()


def _find_duty_periods(params: Row, path: str = "") -> Iterator[tuple[str, Period]]:
    for name, value in asdict(params).items():
        if name in _DUTY_PERIODS or (name == "alternate_period" and value):
            yield path + name, value
        elif isinstance(value, Row):
            yield from _find_duty_periods(value, f"{path}{name}.")


REAL = Params(
    max_clock_step=10 * SECOND,
    ledger=ledger.REAL,
    beacon=beacon.REAL,
    claims=claims.REAL,
    identity=identity.REAL,
    trust=trust.REAL,
    feeds=feeds.REAL,
    markets=markets.REAL,
    governance=governance.REAL,
)
QUICK = Params(
    max_clock_step=2 * SECOND,
    ledger=ledger.QUICK,
    beacon=beacon.QUICK,
    claims=claims.QUICK,
    identity=identity.QUICK,
    trust=trust.QUICK,
    feeds=feeds.QUICK,
    markets=markets.QUICK,
    governance=governance.QUICK,
)
PRESETS = {"real": REAL, "quick": QUICK}
