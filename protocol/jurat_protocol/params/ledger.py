from typing import Annotated

from jurat_protocol.errors import InvalidParams
from jurat_protocol.growth import Since
from jurat_protocol.values import CREDIT, DAY, MINUTE, SECOND, Amount, Count, Period, Row

MIN_BLOCK_WORK = 10_000
MIN_QUOTA_BYTES = 4_096
MAX_HEARTBEAT = MINUTE


class LedgerParams(Row, frozen=True):
    quota_records: Count
    """How many records an account may send in one quota period, duties aside."""
    quota_period: Period
    sponsored_quota_records: Count = 100
    """The most for an account that has paid no deposit."""
    block_work: Annotated[Count, Since(2)] = 0
    """A block's budget, in about microseconds: half for deadlines, half for records. 0 is none."""
    quota_bytes: Annotated[Count, Since(2)] = 0
    """How many bytes of records an account may send in one quota period. 0 is any number."""
    sponsored_quota_bytes: Annotated[Count, Since(2)] = 0
    """The most for an account that has paid no deposit. 0 is as many as for any other."""
    archive_after: Annotated[Period, Since(2)] = 0
    """How long a closed panel and its assessments stay in the state at least. 0 is for ever."""
    vault_fee: Annotated[Amount, Since(2)] = CREDIT
    """On a backed network, what each withdrawal pays to the reserve."""
    heartbeat: Annotated[Period, Since(2)] = 0
    """The time between blocks while there is nothing to do. With 0 the engines never rest."""

    @property
    def stage_work(self) -> Count | None:
        """Deadlines and records each have their own half, so neither can starve the other."""
        return self.block_work // 2 or None

    def check(self) -> None:
        if not (self.quota_records and self.quota_period and self.sponsored_quota_records):
            raise InvalidParams("The quotas and ledger.quota_period must be above 0.")
        if 0 < self.block_work < MIN_BLOCK_WORK:
            raise InvalidParams(f"ledger.block_work must be 0, or at least {MIN_BLOCK_WORK}.")
        if self.heartbeat and not SECOND <= self.heartbeat <= MAX_HEARTBEAT:
            raise InvalidParams("ledger.heartbeat must be 0, or from 1s to 1m.")
        for name in ("quota_bytes", "sponsored_quota_bytes"):
            if 0 < getattr(self, name) < MIN_QUOTA_BYTES:
                raise InvalidParams(f"ledger.{name} must be 0, or at least {MIN_QUOTA_BYTES}.")


REAL = LedgerParams(quota_records=1_000, quota_period=DAY)
QUICK = LedgerParams(quota_records=10_000, quota_period=MINUTE, sponsored_quota_records=1_000)
