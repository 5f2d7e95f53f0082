"""The two sides of a market, and what a bettor has on them."""

from enum import StrEnum
from typing import Self

from jurat_protocol.values import Amount, Row


class Side(StrEnum):
    UP = "up"
    """A jury would find nothing wrong."""
    DOWN = "down"
    """A jury would call it spam, a scam or impersonation."""

    @property
    def opposite(self) -> "Side":
        return Side.DOWN if self is Side.UP else Side.UP


class Sides(Row, frozen=True):
    up: Amount = 0
    down: Amount = 0

    @classmethod
    def only(cls, side: Side, amount: int) -> Self:
        return cls(up=amount) if side is Side.UP else cls(down=amount)

    def __getitem__(self, side: Side) -> Amount:
        return self.up if side is Side.UP else self.down

    def __add__(self, other: "Sides") -> "Sides":
        return Sides(self.up + other.up, self.down + other.down)


class Position(Row, frozen=True):
    """What one bettor has in a market, or all of them together, or what one trade adds."""

    paid: Amount = 0
    """All that was put in, which is what a refund gives back."""
    pool: Sides = Sides()
    shares: Sides = Sides()
    held: Amount = 0
    """The proceeds of sales. They stay in the escrow, which could otherwise not refund."""

    def __add__(self, other: "Position") -> "Position":
        return Position(
            self.paid + other.paid,
            self.pool + other.pool,
            self.shares + other.shares,
            self.held + other.held,
        )

    @property
    def weights(self) -> Sides:
        """How much is up and how much down. A share counts for what it costs at even odds."""
        return self.pool + Sides(self.shares.up // 2, self.shares.down // 2)

    @property
    def paid_to_maker(self) -> int:
        """Net of sales, so it is below 0 for one who sold at a profit."""
        return self.paid - self.pool.up - self.pool.down - self.held
