"""What the rules no longer read of a closed panel leaves the state, and a hash stays in its place.

The assessments always go, and the panel itself if its mechanism is done with it. Whoever has the
log can make those rows again, and the hash shows that they are the right ones.
"""

from collections.abc import Iterable
from typing import Any

from jurat_protocol.deadlines import deadline
from jurat_protocol.juries.model import ASSESSMENTS, PANELS, Panel, Retention, get_purpose
from jurat_protocol.state import State, Table
from jurat_protocol.values import Count, Hash, Id, Row, digest


class Archived(Row, frozen=True):
    height: Count
    """Of the block that took the rows out."""
    rows_hash: Hash


ARCHIVE = Table("panel_archive", Archived)
ARCHIVED_TABLES = (PANELS, ASSESSMENTS)
"""Their keys start with a panel's id."""


def hash_rows(rows: Iterable[tuple[bytes, bytes]]) -> Hash:
    """Of encoded rows, each with its table's prefix and its key."""
    return digest("archived rows", sorted(rows))


def plan_archiving(state: State, panel: Panel) -> None:
    if wait := state.params.ledger.archive_after:
        # Deadlines are never cancelled, and those that the panel has set will look for it.
        terms = panel.summons.terms
        periods = terms.draw_to_close + terms.alternate_period
        archive_panel.set(state, panel.id, max(wait, periods))


@deadline("panel.archive")
def archive_panel(state: State, panel_id: Id) -> None:
    panel = PANELS.require(state, panel_id)
    retention = get_purpose(state, panel).get_retention(state, panel)
    if retention is Retention.FOR_NOW:
        plan_archiving(state, panel)
        return
    rows = []
    for table in ARCHIVED_TABLES if retention is Retention.NO_LONGER else (ASSESSMENTS,):
        rows += _take_rows(state, table, panel_id)
    if rows:
        ARCHIVE.put(state, panel_id, Archived(state.height, hash_rows(rows)))


def _take_rows(state: State, table: Table[Any], panel_id: Id) -> list[tuple[bytes, bytes]]:
    rows = [(panel_id + rest, row) for rest, row in table.under(state, panel_id)]
    for key, _ in rows:
        table.delete(state, key)
    return [(table.prefix + key, table.encode(row)) for key, row in rows]
