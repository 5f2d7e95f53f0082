"""What must hold after a block, beside the replicas' agreeing."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from jurat_protocol.catalogue import check_invariants
from jurat_protocol.claims.fees import HELD_FEES
from jurat_protocol.claims.model import CHALLENGES, CLAIMS
from jurat_protocol.errors import BrokenInvariant
from jurat_protocol.juries.model import PANELS
from jurat_protocol.ledger.money import BALANCES, CreditsBurned, CreditsIssued, CreditsMoved
from jurat_protocol.markets.model import MARKETS
from jurat_protocol.posts import POSTS
from jurat_protocol.state import Backend
from jurat_protocol.transition import Outcome, view
from jurat_protocol.values import SHA256_MULTIHASH, Id

CASE_PREFIXES = tuple(
    table.prefix for table in (CLAIMS, CHALLENGES, PANELS, HELD_FEES, POSTS, MARKETS)
)
"""These tables grow with the log, are keyed by id, and have invariants that judge row by row."""

_ID = re.compile(b"(?=(%b.{32}))" % re.escape(SHA256_MULTIHASH), re.DOTALL)


def check_touched_cases(rows: Backend, outcome: Outcome) -> None:
    """Every invariant, at a cost that does not grow with the number of old cases.

    A case is touched if a changed row names it, or if a touched claim does: a panel names its
    claim, and only the claim names the challenge that the panel hears.
    """
    changes = outcome.changes
    touched = _find_ids(part for each in changes for part in (each.key, each.old, each.new))
    touched |= _find_ids(rows.get(CLAIMS.prefix + each) for each in touched)
    check_invariants(view(_WithOnlyCases(rows, touched), outcome.tip.head))


def check_events_explain_balances(outcome: Outcome) -> None:
    unexplained: Counter[bytes] = Counter()
    for table, purse, old, new in outcome.changes:
        if table is BALANCES:
            before, after = (BALANCES.decode(row) if row else 0 for row in (old, new))
            unexplained[purse] = after - before
    for emitted in outcome.events:
        if isinstance(event := emitted.event, CreditsMoved | CreditsBurned):
            unexplained[event.source] += event.amount
        if isinstance(event, CreditsMoved | CreditsIssued):
            unexplained[event.to] -= event.amount
    if any(unexplained.values()):
        raise BrokenInvariant("a balance changed by more or less than the events say")


def _find_ids(encoded: Iterable[bytes | None]) -> set[Id]:
    return {found for each in encoded if each for found in _ID.findall(each)}


class _WithOnlyCases:
    """A scan of a whole table of cases gives only these. Any other can still be read by its id."""

    def __init__(self, rows: Backend, cases: set[Id]) -> None:
        self._rows, self._cases = rows, sorted(cases)

    def get(self, key: bytes) -> bytes | None:
        return self._rows.get(key)

    def scan(self, start: bytes, stop: bytes, reverse: bool) -> Iterator[tuple[bytes, bytes]]:
        if reverse or start not in CASE_PREFIXES:
            return self._rows.scan(start, stop, reverse)
        keys = (start + case for case in self._cases)
        return ((key, row) for key in keys if (row := self.get(key)))
