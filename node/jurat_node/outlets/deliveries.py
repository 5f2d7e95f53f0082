"""What one relay has been sent of the outbox.

An event is stored before it is sent, so what goes again after a crash is the very same event.
"""

from typing import NamedTuple

from jurat_node.outlets.outbox import Entry, Outbox
from jurat_protocol.values import Timestamp

_OWED = """
LEFT JOIN deliveries ON relay = ?1 AND deliveries.number = entries.number
WHERE is_done IS NOT 1 AND (
    claim NOTNULL AND is_current AND uri LIKE 'http%'
    OR withdraws IN (SELECT number FROM deliveries WHERE relay = ?1)
)
ORDER BY coalesce(tries, 0), entries.number
"""


class Status(NamedTuple):
    is_surveyed: bool = False
    """Whether the labels that the relay held from before have been seen to."""
    trouble: str = ""
    """Why the last attempt failed."""


class Deliveries:
    def __init__(self, outbox: Outbox, relay: str, author: str) -> None:
        self._outbox, self._name = outbox, f"{author} {relay}"

    def list_owed(self) -> list[Entry]:
        """Labels of web addresses that stand, and withdrawals of any that the relay may have.

        Those that were tried in vain come last, so that they hold up no other.
        """
        return self._outbox.select(_OWED, self._name)

    def find_event(self, number: Timestamp) -> bytes | None:
        query = "SELECT event FROM deliveries WHERE relay = ? AND number = ?"
        return next((event for (event,) in self._outbox.read(query, self._name, number)), None)

    def note(self, number: Timestamp, event: bytes, is_done: bool) -> None:
        self._outbox.write(
            "INSERT INTO deliveries VALUES (?1, ?2, ?3, 1, ?4) "
            "ON CONFLICT (relay, number) DO UPDATE SET tries = tries + 1, is_done = ?4",
            *(self._name, number, event, is_done),
        )

    @property
    def status(self) -> Status:
        query = "SELECT is_surveyed, trouble FROM relays WHERE name = ?"
        return next((Status(*row) for row in self._outbox.read(query, self._name)), Status())

    def set_status(self, is_surveyed: bool, trouble: str = "") -> None:
        if self.status != (is_surveyed, trouble):
            statement = "REPLACE INTO relays VALUES (?, ?, ?)"
            self._outbox.write(statement, self._name, is_surveyed, trouble)
