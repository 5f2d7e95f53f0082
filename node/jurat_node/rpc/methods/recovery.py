"""Guardians, and where the recovery of an account stands."""

from jurat_node.node import Node
from jurat_node.rpc.method import PAGE_ITEMS, Cursor, Limit, Page, View, paginate, public
from jurat_node.rpc.views import DueView, Who, show_due, show_who
from jurat_protocol.ledger.accounts import get_account
from jurat_protocol.recovery.guardians import GUARDIANSHIPS, SUCCESSIONS
from jurat_protocol.state import State
from jurat_protocol.values import Address, Count
from jurat_storage.indexes.identity import WARDS_BY_GUARDIAN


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


@public
async def ward_list(
    node: Node, guardian: Address, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[RecoveryView]:
    """The accounts that one guards, and where the recovery of each stands."""
    state = node.replica.view()
    entries = WARDS_BY_GUARDIAN.scan(node.replica.store.database, guardian, after)
    return paginate(((at, show_recovery(node, state, key)) for at, key in entries), limit)


def show_recovery(node: Node, state: State, account: Address) -> RecoveryView:
    found = GUARDIANSHIPS.require(state, account)
    alarms = {alarm.guardian: alarm.new_key for alarm in found.alarms}
    return RecoveryView(
        account=show_who(node, account),
        guardians=[
            GuardianView(show_who(node, each), each in alarms, alarms.get(each))
            for each in found.guardians
        ],
        threshold=found.threshold,
        is_frozen=get_account(state, account).is_frozen,
        is_contested=found.is_contested,
        new_key=found.move.new_key if found.move else None,
        due=show_due(node, found.move.due) if found.move else None,
        succession=_show_succession(node, state, account),
    )


def _show_succession(node: Node, state: State, account: Address) -> SuccessionView | None:
    if (found := SUCCESSIONS.get(state, account)) is None:
        return None
    guardians = [show_who(node, each) for each in found.choice.guardians]
    return SuccessionView(guardians, found.choice.threshold, show_due(node, found.due))
