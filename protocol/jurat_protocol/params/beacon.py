from jurat_protocol.errors import InvalidParams
from jurat_protocol.values import CREDIT, MINUTE, SECOND, Amount, Period, Row


class BeaconParams(Row, frozen=True):
    stake: Amount
    penalty: Amount
    """What one withheld value costs. The seat goes when the stake cannot cover another."""
    commit_period: Period
    reveal_period: Period

    def check(self) -> None:
        if not 0 < self.penalty <= self.stake:
            raise InvalidParams("beacon.penalty must be above 0 and at most beacon.stake.")
        if not self.commit_period:
            raise InvalidParams("beacon.commit_period must be above 0.")


REAL = BeaconParams(
    stake=3_000 * CREDIT,
    penalty=1_000 * CREDIT,
    commit_period=5 * MINUTE,
    reveal_period=60 * MINUTE,
)
QUICK = BeaconParams(
    stake=300 * CREDIT,
    penalty=100 * CREDIT,
    commit_period=6 * SECOND,
    reveal_period=30 * SECOND,
)
