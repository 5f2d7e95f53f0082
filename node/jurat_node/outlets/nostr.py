"""Nostr's events (NIP-01): labels (NIP-32), and requests to delete them (NIP-09)."""

from hashlib import sha256

import msgspec
from coincurve import PrivateKey

from jurat_node.outlets.outbox import Entry
from jurat_node.views.standing import MEANINGS, Standing

LABEL = 1985
DELETION = 5
NAMESPACE = "jurat"


class Event(msgspec.Struct, frozen=True):
    id: str
    pubkey: str
    created_at: int
    kind: int
    tags: list[list[str]]
    content: str
    sig: str

    def get_tag(self, name: str) -> str:
        return next((tag[1] for tag in self.tags if len(tag) > 1 and tag[0] == name), "")


class Author:
    def __init__(self, key: PrivateKey, gateway_url: str | None = None) -> None:
        self._key, self._gateway_url = key, gateway_url
        self.pubkey = key.public_key_xonly.format().hex()

    def sign_label(self, entry: Entry, time_s: int) -> Event:
        """It holds no words of a user's, since no relay can be made to forget them."""
        case = (entry.claim or b"").hex()
        tags = [
            ["L", NAMESPACE],
            ["l", entry.value, NAMESPACE],
            ["r", entry.uri],
            ["case", case],
            ["seq", str(entry.number)],  # A label that comes back must not have a deleted id.
        ]
        where = f"{self._gateway_url}/c/{case}" if self._gateway_url else case
        return self._sign(time_s, LABEL, tags, f"{MEANINGS[Standing(entry.value)]} Case: {where}")

    def sign_deletion(self, label: Event, time_s: int) -> Event:
        tags = [["e", label.id], ["k", str(LABEL)]]
        return self._sign(max(time_s, label.created_at), DELETION, tags, "Withdrawn.")

    def has_labelled(self, event: Event) -> bool:
        """Whether the event, which a relay gave, is truly a label of ours."""
        event_id = self._hash(event.created_at, event.kind, event.tags, event.content)
        if (event.id, event.kind, event.get_tag("L")) != (event_id.hex(), LABEL, NAMESPACE):
            return False
        try:
            return self._key.public_key_xonly.verify(bytes.fromhex(event.sig), event_id)
        except ValueError:
            return False

    def _sign(self, time_s: int, kind: int, tags: list[list[str]], content: str) -> Event:
        event_id = self._hash(time_s, kind, tags, content)
        signature = self._key.sign_schnorr(event_id).hex()
        return Event(event_id.hex(), self.pubkey, time_s, kind, tags, content, signature)

    def _hash(self, time_s: int, kind: int, tags: list[list[str]], content: str) -> bytes:
        return sha256(msgspec.json.encode([0, self.pubkey, time_s, kind, tags, content])).digest()


def is_label_of(event: Event, entry: Entry) -> bool:
    said = event.get_tag("r"), event.get_tag("l"), event.get_tag("case")
    return said == (entry.uri, entry.value, (entry.claim or b"").hex())
