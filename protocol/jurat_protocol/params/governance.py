from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.values import DAY, HOUR, MINUTE, Period, Row


class GovernanceParams(Row, frozen=True):
    voting_period: Period
    delay: Period
    """From approval to effect: time for everyone to see a change coming, and to leave."""
    min_validators: Annotated[int, Meta(ge=1, le=100), Since(2)] = 3
    """A validator that signs twice loses its seat only if this many others remain."""

    def check(self) -> None:
        if not self.voting_period or not self.delay:
            raise InvalidParams("governance.voting_period and governance.delay must be above 0.")


REAL = GovernanceParams(voting_period=14 * DAY, delay=7 * DAY)
QUICK = GovernanceParams(voting_period=HOUR, delay=MINUTE)
