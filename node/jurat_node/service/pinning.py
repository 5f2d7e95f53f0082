"""Keeps the evidence of open cases pinned, and lets go of it when the last such case closes."""

from typing import TYPE_CHECKING

from jurat_node.log.replica import Replica
from jurat_protocol.exhibits import EXHIBITS
from jurat_protocol.transition import Outcome
from jurat_storage.indexes.exhibits import OPEN_CASES_BY_FILE

if TYPE_CHECKING:
    from jurat_node.evidence.store import Evidence


def pin_open_cases(replica: Replica, evidence: "Evidence") -> None:
    def update(outcome: Outcome) -> None:
        for change in outcome.changes:
            if change.table is EXHIBITS:
                before, after = _files_of(change.old), _files_of(change.new)
                for cid in after - before:
                    evidence.want(cid)
                for cid in before - after:
                    if not any(OPEN_CASES_BY_FILE.scan(replica.store.database, cid.encode())):
                        evidence.release(cid)

    # A case may have closed unseen: in the instant before a crash, or before a snapshot.
    cited = {cid for _, cids in EXHIBITS.under(replica.view(), b"") for cid in cids}
    for cid in set(evidence.list_wanted()) - cited:
        evidence.release(cid)
    for cid in cited:
        evidence.want(cid)
    replica.observers.append(update)


def _files_of(row: bytes | None) -> set[str]:
    return set(EXHIBITS.decode(row)) if row else set()
