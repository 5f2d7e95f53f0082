"""One jury's work on a challenge: the votes that it takes, its risk of capture, and its pay."""

from collections.abc import Sequence

from jurat_node.analysis.planning import compute_tail, count_needed
from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, show_due
from jurat_node.views.source import Source
from jurat_protocol.claims.burden import Tally, weigh_votes
from jurat_protocol.claims.fees import HELD_FEES
from jurat_protocol.claims.hearings import get_hearing_panels
from jurat_protocol.claims.model import CLAIMS, Challenge, Hearing, Payout, Verdict
from jurat_protocol.claims.seating import list_larger_juries
from jurat_protocol.juries.model import Panel, Phase
from jurat_protocol.params.claims import ClaimParams
from jurat_protocol.reviews.model import WINDOWS
from jurat_protocol.state import State
from jurat_protocol.values import Amount, Count, Id, Share, share_of

COLLUDING_SHARES = (100_000, 200_000, 300_000)


class VotesNeeded(View, frozen=True):
    """The fewest votes for each verdict. Anything less is undecided."""

    upheld: Count
    """For the claim. So many colluders uphold a lie."""
    refuted: Count
    """Against it, as is `unproven`. The smaller of the two costs an honest creator the bond."""
    unproven: Count | None
    """Null if no tally of this jury gives that verdict."""


class RiskView(View, frozen=True):
    """The exact chance that so many colluders in this pool hold a majority of this jury.

    Seats reserved for experts are counted as theirs.
    """

    share: Share
    colluders: Count
    exact: float
    uphold_lie: float = 0.0
    """The chance that they hold enough seats to uphold a claim."""
    cost_honest_bond: float = 0.0
    """The chance that they hold enough to cost its creator the bond."""


class FeesView(View, frozen=True):
    """The pay of a jury and its reviewers, where the parties were paid before the reviews."""

    total: Amount
    payouts: tuple[Payout, ...] | None
    """Null while it is held."""


class PooledVotes(View, frozen=True):
    """The earlier and larger juries of a challenge, to which a smaller one's votes are added."""

    seats: Count
    uphold: Count
    refute: Count
    misquoted: Count


class HearingView(View, frozen=True):
    appeals: Count
    panel: Id
    """Its latest panel."""
    seats: Count
    expert_seats: Count
    pool: Count
    """The pool of jurors when it was frozen, without those excluded from this hearing."""
    collusion: list[RiskView]
    uphold: Count
    refute: Count
    verdict: Verdict | None
    reviews_end: DueView | None
    payouts: tuple[Payout, ...]
    full_seats: Count = 0
    """More than `seats`, if the jury shrank to its pool."""
    needed: VotesNeeded | None = None
    """Null while the pool cannot fill the seats, since the jury may yet shrink."""
    waits_until: DueView | None = None
    """While it waits for busy jurors: when it stops."""
    ends: DueView | None = None
    """While it sits: when it is over at the latest, with all alternates and redraws."""
    fees: FeesView | None = None
    misquoted: Count = 0
    """Votes for a check's third choice, which takes as many as `refuted` does."""
    pooled: PooledVotes | None = None
    """If this is set, the verdict follows from the sum, and `needed` does not apply."""


def pool_votes(state: State, earlier: Sequence[Hearing], seats: Count) -> PooledVotes | None:
    if not (larger := list_larger_juries(state, earlier, seats)):
        return None
    votes = map(sum, zip(*(panel.count_votes() for panel in larger), strict=True))
    return PooledVotes(sum(panel.summons.terms.seats for panel in larger), *Tally(*votes))


def count_votes_needed(rules: ClaimParams, seats: Count) -> VotesNeeded:
    upheld, lost = count_needed(rules, seats)
    against = [weigh_votes(rules, seats, seats - votes, votes) for votes in range(seats + 1)]
    refuted = against.index(Verdict.REFUTED)
    return VotesNeeded(upheld, refuted, lost if lost < refuted else None)


def show_hearing(source: Source, state: State, challenge: Challenge, level: Count) -> HearingView:
    hearing, rules = challenge.hearings[level], CLAIMS.require(state, challenge.claim).rules
    panel = get_hearing_panels(state, challenge.claim, hearing)[-1]
    seats, pool = panel.summons.terms.seats, max(panel.pools[-1].size - hearing.left_out, 0)
    experts, needed = _count_expert_seats(panel), count_votes_needed(rules, seats)
    window, fees = WINDOWS.get(state, panel.id), HELD_FEES.get(state, panel.id)
    shares = COLLUDING_SHARES if pool >= seats else ()
    uphold, refute, misquoted = Tally(*panel.count_votes())
    return HearingView(
        appeals=level,
        panel=panel.id,
        seats=seats,
        expert_seats=experts,
        pool=pool,
        collusion=[_show_risk(pool, seats, experts, needed, share) for share in shares],
        uphold=uphold,
        refute=refute,
        verdict=hearing.verdict,
        reviews_end=None if window is None else show_due(source, window.due),
        payouts=hearing.payouts,
        full_seats=rules.get_jury(level).seats,
        needed=needed if panel.seats or pool >= seats else None,
        waits_until=show_due(source, panel.waits_until) if panel.phase is Phase.WAITING else None,
        ends=show_due(source, panel.ends) if panel.ends and not hearing.verdict else None,
        fees=None if fees is None else FeesView(fees.total, fees.payouts),
        misquoted=misquoted,
        pooled=pool_votes(state, challenge.hearings[:level], seats),
    )


def _count_expert_seats(panel: Panel) -> Count:
    reserved = zip(panel.summons.reservations, panel.pools, strict=False)
    return sum(min(reservation.seats, pool.size) for reservation, pool in reserved)


def _show_risk(
    pool: Count, seats: Count, experts: Count, needed: VotesNeeded, share: Share
) -> RiskView:
    colluders = share_of(pool, share)
    chances = (
        float(compute_tail(pool - experts, colluders, seats - experts, votes - experts))
        for votes in (needed.refuted, needed.upheld, needed.unproven or needed.refuted)
    )
    return RiskView(share, colluders, *chances)
