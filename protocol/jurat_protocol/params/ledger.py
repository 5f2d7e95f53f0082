from jurat_protocol.errors import InvalidParams
from jurat_protocol.values import DAY, MINUTE, Count, Period, Row


class LedgerParams(Row, frozen=True):
    quota_records: Count
    """How many records an account may send in one quota period, duties aside."""
    quota_period: Period
    sponsored_quota_records: Count = 100
    """The most for an account that has paid no deposit."""

    def check(self) -> None:
        if not (self.quota_records and self.quota_period and self.sponsored_quota_records):
            raise InvalidParams("The quotas and ledger.quota_period must be above 0.")


REAL = LedgerParams(quota_records=1_000, quota_period=DAY)
QUICK = LedgerParams(quota_records=10_000, quota_period=MINUTE, sponsored_quota_records=1_000)
