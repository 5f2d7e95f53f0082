"""Guardians, and where the recovery of an account stands."""

from jurat_node.views.pages import View
from jurat_node.views.shared import DueView, Who, show_due, show_who
from jurat_node.views.source import Source
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.recovery.guardians import GUARDIANSHIPS, SUCCESSIONS
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count


class GuardianView(View, frozen=True):
    guardian: Who
    has_raised_alarm: bool
    new_key: Address | None


class SuccessionView(View, frozen=True):
    """The guardians who take over when the recovery delay has passed."""

    guardians: list[Who]
    threshold: Count
    due: DueView


class RecoveryView(View, frozen=True):
    account: Who
    guardians: list[GuardianView]
    threshold: Count
    is_frozen: bool
    is_contested: bool
    new_key: Address | None
    """The key that enough guardians approve. It can complete the recovery once `due` has passed."""
    due: DueView | None
    succession: SuccessionView | None


def show_recovery(source: Source, state: State, account: Address) -> RecoveryView:
    found = GUARDIANSHIPS.require(state, account)
    alarms = {alarm.guardian: alarm.new_key for alarm in found.alarms}
    return RecoveryView(
        account=show_who(source, account),
        guardians=[
            GuardianView(show_who(source, each), each in alarms, alarms.get(each))
            for each in found.guardians
        ],
        threshold=found.threshold,
        is_frozen=get_account(state, account).is_frozen,
        is_contested=found.is_contested,
        new_key=found.move.new_key if found.move else None,
        due=show_due(source, found.move.due) if found.move else None,
        succession=_show_succession(source, state, account),
    )


def _show_succession(source: Source, state: State, account: Address) -> SuccessionView | None:
    if (found := SUCCESSIONS.get(state, account)) is None:
        return None
    guardians = [show_who(source, each) for each in found.choice.guardians]
    return SuccessionView(guardians, found.choice.threshold, show_due(source, found.due))
