"""The beacon's round and its contributors."""

from enum import StrEnum

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.beacon.contributors import LAST_HEARD
from jurat_protocol.beacon.keys import get_current_keys
from jurat_protocol.beacon.queue import count_requests, get_progress
from jurat_protocol.beacon.rounds import OPEN_ROUND, count_rounds
from jurat_protocol.beacon.seats import IS_SEATED, get_stake_purse
from jurat_protocol.ledger.money import get_balance
from jurat_protocol.state import State
from jurat_protocol.values import Address, Amount, Count, Timestamp

MAX_COUNTED_DRAWS = 10_000


class RoundPhase(StrEnum):
    IDLE = "idle"
    COMMITTING = "committing"
    REVEALING = "revealing"


class ContributorView(View, frozen=True):
    account: Who
    is_seated: bool
    stake: Amount
    has_keys: bool = False
    last_heard: Timestamp | None = None
    """When it last dealt or revealed. No round waits for a dead seat, so look for one here."""


class BeaconView(View, frozen=True):
    """`waiting_draws` counts up to 10,000."""

    round: Count
    phase: RoundPhase
    due: DueView | None
    waiting_draws: Count
    contributors: list[ContributorView]
    threshold: Count | None = None
    """How many dealings, and then shares, the open round takes."""
    is_overdue: bool = False
    """Too few revealed in time, and the round's draws wait for more."""


def show_beacon(source: Source) -> BeaconView:
    state = source.replica.view()
    progress, current = get_progress(state), OPEN_ROUND.get(state, b"")
    phase = RoundPhase.REVEALING if current and current.is_revealing else RoundPhase.COMMITTING
    contributors = IS_SEATED.under(state, b"")
    return BeaconView(
        round=count_rounds(state),
        phase=phase if current else RoundPhase.IDLE,
        due=None if current is None else show_due(source, current.due),
        waiting_draws=count_requests(state, progress.served, MAX_COUNTED_DRAWS),
        contributors=[_show_contributor(source, state, *each) for each in contributors],
        threshold=current.threshold if current and current.threshold else None,
        is_overdue=current is not None and current.is_overdue,
    )


def _show_contributor(
    source: Source, state: State, account: Address, seated: bool
) -> ContributorView:
    heard = LAST_HEARD.get(state, account)
    return ContributorView(
        account=show_who(source, account),
        is_seated=seated,
        stake=get_balance(state, get_stake_purse(account)),
        has_keys=get_current_keys(state, account) is not None,
        last_heard=heard.time if heard else None,
    )
