"""Under version 1, an upgrade starts at its height whether or not anyone can run it."""

from jurat_protocol.clauses import clause
from jurat_protocol.governance.versions import (
    LATEST_UPGRADE,
    Upgrade,
    UpgradeScheduled,
    check_upgrade,
    schedule_upgrade,
)
from jurat_protocol.state import State


@clause(schedule_upgrade.name)
def schedule_outright(state: State, upgrade: Upgrade) -> None:
    check_upgrade(state, upgrade)
    LATEST_UPGRADE.put(state, b"", upgrade)
    state.emit(UpgradeScheduled(upgrade.version, upgrade.height))
