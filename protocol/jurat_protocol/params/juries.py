from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.values import Period, Row

MAX_SEATS = 501


class PanelTerms(Row, frozen=True):
    seats: Annotated[int, Meta(ge=1, le=MAX_SEATS)]
    bench: Annotated[int, Meta(ge=0, le=MAX_SEATS)]
    """How many alternates are drawn, to replace jurors who do not vote."""
    max_draws: Annotated[int, Meta(ge=1, le=10)]
    """How many panels are tried before the case is given up as undecided."""
    draw_period: Period
    """How long a panel waits for the beacon, or for a pool that is too small to fill it."""
    seal_period: Period
    reveal_period: Period
    min_seats: Annotated[int, Meta(ge=0, le=MAX_SEATS), Since(2)] = 0
    """If the pool cannot fill the seats, the panel shrinks to it, down to this. With 0, never."""
    max_wait: Annotated[Period, Since(2)] = 0
    """How long a panel waits for jurors who are only busy."""
    alternate_period: Annotated[Period, Since(2)] = 0
    """How long an alternate has to vote. With 0, the seal period."""
    max_period: Annotated[Period, Since(2)] = 0
    """From the first seat taken, the time for all alternates and redraws. With 0, any."""
    holds_deadline: Annotated[bool, Since(2)] = False
    """Whether ballots can be revealed until the deadline for sealing, however early all seal."""

    @property
    def draw_to_close(self) -> Period:
        """The longest that one panel takes which neither waits nor calls alternates."""
        return self.draw_period + self.seal_period + self.reveal_period

    def check(self, name: str) -> None:
        if not (self.draw_period and self.seal_period and self.reveal_period):
            raise InvalidParams(f"The periods of {name} must be above 0.")
