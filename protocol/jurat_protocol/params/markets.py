from enum import StrEnum
from typing import Annotated

from msgspec.structs import replace

from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.params.juries import PanelTerms
from jurat_protocol.values import CREDIT, DAY, MINUTE, WHOLE, Amount, Period, Row, Share, share_of

MIN_MAKER_MARGIN = 40_000
"""Below it, the price of an unlikely side is too small for the maker's fixed point."""


class Design(StrEnum):
    POOL = "pool"
    """Even odds, matched pro rata."""
    HYBRID = "hybrid"
    """A pool at less than even odds, whose margin seeds a market maker."""


class Selection(StrEnum):
    UNIFORM = "uniform"
    BY_STAKE = "by_stake"


class MarketParams(Row, frozen=True):
    design: Design
    """What a market is, unless its first bet asks otherwise."""
    min_bet: Amount
    betting_period: Period
    early_margin: Share
    """The part of a lost early bet that the winner does not get. A sixth gives odds of 1.2 to 1."""
    maker_threshold: Amount
    """What each side must have bet before the maker opens."""
    maker_margin: Share
    """By how much the maker's two prices add up to more than 1, at most."""
    selection: Selection
    audit_share: Share
    """The chance of an audit: of every market, or for each `audit_stake` that is at risk in it."""
    audit_stake: Amount
    jury: PanelTerms
    juror_bond: Amount
    jury_fee: Share
    """The jury's part of all winnings in an audited market."""
    verdict_period: Period
    """How long after a verdict no new market can open on its subject."""
    verdicts_stand: Annotated[bool, Since(2)] = False
    """Whether a verdict holds until another replaces it, or only until the next bet."""
    flag_period: Annotated[Period, Since(2)] = 0
    """How long a flag that no jury has upheld outlasts the betting. 0 is for ever."""
    audit_levy: Annotated[Share, Since(2)] = 0
    """The part of an unmatched stake that buys a chance of an audit. With 0 it risks nothing."""
    audit_cost: Annotated[Amount, Since(2)] = 7 * CREDIT
    """The levy that makes an audit certain, and the least that the jury then gets."""

    def check(self) -> None:
        self.jury.check("markets.jury")
        for name in ("min_bet", "betting_period", "audit_share", "audit_stake", "audit_cost"):
            if not getattr(self, name):
                raise InvalidParams(f"markets.{name} must be above 0.")
        if self.maker_margin < MIN_MAKER_MARGIN:
            raise InvalidParams(f"markets.maker_margin must be at least {MIN_MAKER_MARGIN:,} ppm.")
        if not share_of(self.maker_threshold, self.early_margin):
            raise InvalidParams("markets.early_margin of markets.maker_threshold is no seed.")
        if (2 * WHOLE - self.early_margin) * (WHOLE + self.maker_margin) < 2 * WHOLE**2:
            raise InvalidParams(
                "markets.early_margin is too high: an early bet would pay less than the maker does."
            )


REAL = MarketParams(
    design=Design.HYBRID,
    min_bet=CREDIT // 2,
    betting_period=2 * DAY,
    early_margin=166_666,
    maker_threshold=10 * CREDIT,
    maker_margin=100_000,
    selection=Selection.BY_STAKE,
    audit_share=10_000,
    audit_stake=10 * CREDIT,
    jury=PanelTerms(
        seats=7,
        bench=5,
        max_draws=3,
        draw_period=DAY,
        seal_period=DAY,
        reveal_period=DAY,
    ),
    juror_bond=CREDIT,
    jury_fee=100_000,
    verdict_period=30 * DAY,
)
QUICK = replace(
    REAL,
    min_bet=CREDIT // 10,
    betting_period=10 * MINUTE,
    audit_share=200_000,
    jury=PanelTerms(
        seats=5,
        bench=3,
        max_draws=3,
        draw_period=2 * MINUTE,
        seal_period=20 * MINUTE,
        reveal_period=MINUTE,
    ),
    verdict_period=60 * MINUTE,
)
