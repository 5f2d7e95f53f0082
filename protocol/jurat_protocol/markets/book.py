"""A market's arithmetic: what a trade gives, and what a position gets at each ending."""

from typing import Annotated, NamedTuple

from msgspec.structs import replace

from jurat_protocol.growth import Since
from jurat_protocol.markets.maker import Maker
from jurat_protocol.markets.positions import Position, Side, Sides
from jurat_protocol.params.markets import Design, MarketParams, Selection
from jurat_protocol.values import WHOLE, Amount, Row, Share, share_of


class Prices(Row, frozen=True):
    """What the maker asks for a share of each side. They add up to more than 1."""

    up: Share
    down: Share


class Settlement(NamedTuple):
    payout: Amount
    fee: Amount


class Book(Row, frozen=True):
    design: Design
    params: MarketParams
    """The parameters at the first bet, which hold for the whole market."""
    total: Position = Position()
    seed: Amount = 0
    """The most that the maker can lose; 0 until it opens."""
    follows_flag: Annotated[bool, Since(2)] = False
    """The subject was flagged when the market opened, so a bet up would change how it stands."""

    @property
    def matched(self) -> Amount:
        """What each side of the pool risks."""
        return min(self.total.pool.up, self.total.pool.down)

    @property
    def at_risk(self) -> Amount:
        return 2 * self.matched + self.total.paid_to_maker

    @property
    def weights(self) -> Sides:
        return self.total.weights

    @property
    def exposed_side(self) -> Side | None:
        """The side whose unmatched stake pays the levy, and is lost if a jury finds against it.

        A stake that only defends an unflagged subject is spared, or any small bet could tax it.
        """
        if not self.params.audit_levy:
            return None
        if self.total.pool.down > self.matched:
            return Side.DOWN
        return Side.UP if self.follows_flag and self.total.pool.up > self.matched else None

    @property
    def levy(self) -> Amount:
        """On at least the least bet, or one who took both sides could flag by a millionth."""
        if (side := self.exposed_side) is None:
            return 0
        pool = self.total.pool[side]
        levied = min(max(pool - self.matched, self.params.min_bet), pool)
        return min(share_of(levied, self.params.audit_levy), self.params.audit_cost)

    @property
    def audit_chance(self) -> Share:
        """With nothing at risk and no levy, a verdict would move no credit and pay no juror."""
        if self.params.selection is Selection.UNIFORM:
            chance = self.params.audit_share if self.at_risk else 0
        else:
            chance = self.params.audit_share * self.at_risk // self.params.audit_stake
        return min(chance + self.levy * WHOLE // self.params.audit_cost, WHOLE)

    def compute_prices(self) -> Prices | None:
        if not self.seed:
            return None
        return Prices(*(self._get_maker(side).compute_price() for side in Side))

    def plan_bet(self, side: Side, amount: Amount) -> Position:
        """Once the maker is open, a bet may still take up what is unmatched in the pool.

        That stake counts towards the flag, so it must never be out of its opponents' reach.
        """
        if not self.seed:
            return Position(amount, pool=Sides.only(side, amount))
        unmatched = self.total.pool[side.opposite] - self.matched
        splits = (self._split_bet(side, amount, part) for part in {0, min(amount, unmatched)})
        return max(splits, key=lambda bet: (self.compute_return(bet, side), bet.pool[side]))

    def plan_sale(self, side: Side, shares: Amount) -> Position:
        proceeds = self._get_maker(side).compute_proceeds(shares)
        return Position(shares=Sides.only(side, -shares), held=proceeds)

    def add(self, trade: Position) -> "Book":
        book = replace(self, total=self.total + trade)
        if self.design is Design.POOL or self.seed or book.matched < self.params.maker_threshold:
            return book
        return replace(book, seed=book.matched - book._compute_prize(book.matched))

    def compute_return(self, bet: Position, side: Side) -> Amount:
        """What a bet brings back if it is right and wholly matched, before the jury's fee."""
        return bet.pool[side] + self._compute_prize(bet.pool[side]) + bet.shares[side]

    def settle(self, position: Position, winner: Side | None) -> Settlement:
        """With no winner it is a refund, less the levy. Each division rounds against the bettor."""
        exposed = self.exposed_side
        levy = 0 if exposed is None else -self._share_out(-self.levy, position, exposed)
        if winner is None:
            return Settlement(position.paid - levy, fee=levy)
        loser = winner.opposite
        prize = self._share_out(self._compute_prize(self.matched), position, winner)
        kept = self._share_out(self.total.pool[loser] - self.matched, position, loser)
        if loser is exposed:
            kept = levy = 0
        winnings = prize + max(position.shares[winner] - position.paid_to_maker, 0)
        fee = winnings - share_of(winnings, WHOLE - self.params.jury_fee)
        gross = position.pool[winner] + prize + kept + position.shares[winner] + position.held
        return Settlement(gross - fee - levy, fee + levy)

    def _split_bet(self, side: Side, amount: Amount, pooled: Amount) -> Position:
        shares = self._get_maker(side).compute_shares(amount - pooled) if pooled < amount else 0
        return Position(amount, Sides.only(side, pooled), Sides.only(side, shares))

    def _compute_prize(self, lost: Amount) -> Amount:
        margin = self.params.early_margin if self.design is Design.HYBRID else 0
        return lost - share_of(lost, margin)

    def _share_out(self, amount: Amount, position: Position, side: Side) -> Amount:
        return position.pool[side] and amount * position.pool[side] // self.total.pool[side]

    def _get_maker(self, side: Side) -> Maker:
        shares = self.total.shares
        return Maker(self.seed, self.params.maker_margin, shares[side], shares[side.opposite])
