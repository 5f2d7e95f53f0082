"""A juror's reputation: equation 2 of Barbosa et al., estimated from what the log shows.

    score = prosocial_weight * prosocial - money_weight * money, and at least 0

The paper's factor for visibility is 1, since the log shows every juror's work alike.
"""

from msgspec.structs import replace

from jurat_protocol.events import Event
from jurat_protocol.juries.model import Panel, Seat, SeatStatus
from jurat_protocol.params.claims import ReputationParams
from jurat_protocol.reviews.model import NEUTRAL_QUALITY
from jurat_protocol.state import State, Table
from jurat_protocol.values import WHOLE, Address, Amount, Count, Id, Moment, Row, Share, share_of


class Mean(Row, frozen=True):
    """Observations from 0 to 1. A new one weighs WHOLE, and less as it ages."""

    total: Count = 0
    weight: Count = 0

    def add(self, value: Share) -> "Mean":
        return Mean(self.total + value, self.weight + WHOLE)

    def fade(self, kept: Share) -> "Mean":
        return Mean(share_of(self.total, kept), share_of(self.weight, kept))

    def estimate(self, prior: Share, prior_cases: Count) -> Share:
        return (self.total + prior * prior_cases) * WHOLE // (self.weight + prior_cases * WHOLE)


class Reputation(Row, frozen=True):
    as_of: Moment = 0
    quality: Mean = Mean()
    """Of each seat but those recused from: its reviewed quality, or 0 for a default."""
    well_paid: Mean = Mean()
    """Whether the juror served, for each seat on a well-paid case."""
    poorly_paid: Mean = Mean()

    def fade(self, params: ReputationParams, now: Moment) -> "Reputation":
        periods = now // params.fade_period - self.as_of // params.fade_period
        kept = _power(params.retention, periods)
        means = (self.quality, self.well_paid, self.poorly_paid)
        return Reputation(now, *(mean.fade(kept) for mean in means))

    def get_prosocial(self, params: ReputationParams) -> Share:
        return self.quality.estimate(NEUTRAL_QUALITY, params.prior_cases)

    def get_money(self, params: ReputationParams) -> Share:
        """How much more readily the juror serves when it pays. The prior is no difference."""
        otherwise = self.poorly_paid.estimate(WHOLE, params.prior_cases)
        return max(self.well_paid.estimate(otherwise, params.prior_cases) - otherwise, 0)

    def get_score(self, params: ReputationParams) -> Share:
        prosocial = share_of(self.get_prosocial(params), params.prosocial_weight)
        return max(prosocial - share_of(self.get_money(params), params.money_weight), 0)


class ReputationChanged(Event, frozen=True):
    """A seat went on a juror's record. `previous` is the score after the last one, and
    `before` is what time has made of it since."""

    kind = "juror.reputation"
    juror: Address
    case: Id
    panel: Id
    conduct: SeatStatus
    quality: Share | None
    is_well_paid: bool
    previous: Share
    before: Share
    after: Share


REPUTATIONS = Table("reputation", Reputation)


def get_reputation(state: State, juror: Address) -> Reputation:
    stored = REPUTATIONS.get(state, juror)
    return stored.fade(state.params.claims.reputation, state.now) if stored else Reputation()


def is_reputable(state: State, juror: Address) -> bool:
    params = state.params.claims.reputation
    return get_reputation(state, juror).get_score(params) >= params.threshold


def note_conduct(state: State, panel: Panel, seat: Seat, bond: Amount, quality: Share) -> None:
    params, juror, conduct = state.params.claims.reputation, seat.juror, seat.status
    if conduct is SeatStatus.STRANDED:
        return
    previous = REPUTATIONS.get(state, juror) or Reputation()
    before, is_well_paid = previous.fade(params, state.now), bond >= params.well_paid_bond
    served = WHOLE if conduct is SeatStatus.VOTED else 0
    if is_well_paid:
        after = replace(before, well_paid=before.well_paid.add(served))
    else:
        after = replace(before, poorly_paid=before.poorly_paid.add(served))
    counted = None if conduct is SeatStatus.RECUSED else quality
    if counted is not None:
        after = replace(after, quality=after.quality.add(counted))
    REPUTATIONS.put(state, juror, after)
    scores = (each.get_score(params) for each in (previous, before, after))
    case = panel.summons.case
    state.emit(ReputationChanged(juror, case, panel.id, conduct, counted, is_well_paid, *scores))


def _power(base: Share, exponent: Count) -> Share:
    result = WHOLE
    while exponent:
        if exponent % 2:
            result = share_of(result, base)
        base, exponent = share_of(base, base), exponent // 2
    return result
