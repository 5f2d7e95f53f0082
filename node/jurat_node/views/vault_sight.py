"""What this node has seen of the vault through its own endpoint. The log knows none of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from jurat_protocol.values import Amount, Count
from jurat_protocol.vault.books import Deposit


@dataclass(frozen=True, kw_only=True)
class Sight:
    block: Count = 0
    """The block of the other chain at which the vault was read."""
    held: int = 0
    is_frozen: bool = False
    era: Count = 0
    posted_size: Count = 0
    usable_size: Count = 0
    """That of the largest posted root whose delay has passed."""
    paid: Mapping[Count, Amount] = field(default_factory=dict)
    """By a withdrawal's number, what it has been paid so far."""
    deposits: tuple[Deposit, ...] = ()
    """Final ones that may not have been minted yet."""
    problem: str = ""
    """A sentence for the public, which names no host."""


@dataclass
class Lookout:
    sight: Sight | None = None
    """None on a node that has no endpoint, or has not reached it yet."""
