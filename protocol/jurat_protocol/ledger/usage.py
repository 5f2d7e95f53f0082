from jurat_protocol.values import Count, Moment, Period, Row


class Usage(Row, frozen=True):
    """How often something was done in the latest period in which it was done at all."""

    window: Count = 0
    used: Count = 0

    def count(self, now: Moment, period: Period) -> Count:
        return self.used if self.window == now // period else 0

    def add_one(self, now: Moment, period: Period) -> "Usage":
        return self.add(1, now, period)

    def add(self, more: Count, now: Moment, period: Period) -> "Usage":
        return Usage(now // period, self.count(now, period) + more)
