"""Brings one Nostr relay up to date with the outbox, and keeps it so."""

import logging
import math
import time

import msgspec
import trio
from trio_websocket import WebSocketConnection, open_websocket_url

from jurat_node.formats.forms import Json
from jurat_node.formats.text import excerpt, inert
from jurat_node.outlets.deliveries import Deliveries
from jurat_node.outlets.nostr import LABEL, NAMESPACE, Author, Event, is_label_of
from jurat_node.outlets.outbox import Entry, Outbox
from jurat_node.system.errors import first_of
from jurat_protocol.values import SECOND

TIMEOUT_S = 30
FIRST_RETRY_S = 1
LAST_RETRY_S = 600
MAX_MESSAGE_BYTES = 64 * 1024
PAGE_EVENTS = 500
MAX_AGE_S = 3_600
"""Relays refuse old events, so an entry that has waited longer is dated when it is sent."""

logger = logging.getLogger(__name__)


class Refused(Exception):
    """The relay said no. The message is its own."""


class Relay:
    def __init__(self, url: str, outbox: Outbox, author: Author) -> None:
        self._url, self._outbox, self._author = url, outbox, author
        self._deliveries = Deliveries(outbox, url, author.pubkey)

    async def run(self, is_ready: trio.Event) -> None:
        """Each attempt has a new connection, since a relay may slow one down for each refusal."""
        # Until the outbox has caught up, a label that is owed may be superseded, and a survey
        # would delete some that stand.
        while not is_ready.is_set():
            if self._deliveries.status.is_surveyed:
                await self.deliver(sends_labels=False)
            with trio.move_on_after(TIMEOUT_S):
                await is_ready.wait()
        retry_s = 0
        while True:
            head = self._outbox.head
            if trouble := await self.deliver():
                retry_s = min(2 * retry_s or FIRST_RETRY_S, LAST_RETRY_S)
                logger.warning("the relay %s %s; trying again in %d s", self._url, trouble, retry_s)
            else:
                retry_s = 0
            with trio.move_on_after(retry_s or math.inf):
                await self._outbox.wait_beyond(head)

    async def deliver(self, sends_labels: bool = True) -> str:
        """Send all that is owed. Returns what went wrong, if anything."""
        owed = [each for each in self._deliveries.list_owed() if sends_labels or each.is_withdrawal]
        trouble = ""
        try:
            if owed or not self._deliveries.status.is_surveyed:
                await self._converse(owed)
        except* Refused as errors:
            trouble = f"refused: {inert(excerpt(str(first_of(errors)), 200))}"
        except* Exception as errors:  # Sockets, TLS, wsproto and bad JSON each have their own.
            trouble = f"failed ({type(first_of(errors)).__name__})"
        self._deliveries.set_status(self._deliveries.status.is_surveyed, trouble)
        return trouble

    async def _converse(self, owed: list[Entry]) -> None:
        async with open_websocket_url(
            self._url,
            max_message_size=MAX_MESSAGE_BYTES,
            connect_timeout=TIMEOUT_S,
            disconnect_timeout=TIMEOUT_S,
        ) as socket:
            if not self._deliveries.status.is_surveyed:
                await self._survey(socket)
                self._deliveries.set_status(is_surveyed=True)
                owed = self._deliveries.list_owed()
            for entry in owed:
                if entry.is_withdrawal or self._outbox.find_label(entry.uri) == entry:
                    event = self._recall(entry.number) or self._sign(entry)
                    self._deliveries.note(entry.number, msgspec.json.encode(event), is_done=False)
                    await _publish(socket, event)
                    self._deliveries.note(entry.number, msgspec.json.encode(event), is_done=True)

    async def _survey(self, socket: WebSocketConnection) -> None:
        """It may hold labels from before a restore. Those that stand are kept, and the rest go."""
        for event in await self._fetch_labels(socket):
            entry = self._outbox.find_label(event.get_tag("r"))
            if entry and is_label_of(event, entry) and self._recall(entry.number) in (None, event):
                self._deliveries.note(entry.number, msgspec.json.encode(event), is_done=True)
            else:
                await _publish(socket, self._author.sign_deletion(event, int(time.time())))

    async def _fetch_labels(self, socket: WebSocketConnection) -> list[Event]:
        """Newest first. Pages overlap by a second, and relays differ on whether `until` counts."""
        wanted: Json = {"authors": [self._author.pubkey], "kinds": [LABEL], "#L": [NAMESPACE]}
        found: dict[str, Event] = {}
        while True:
            page = await _request(socket, f"labels-{len(found)}", wanted | {"limit": PAGE_EVENTS})
            new = {e.id: e for e in page if e.id not in found and self._author.has_labelled(e)}
            if not new:
                return list(found.values())
            found |= new
            wanted["until"] = min(event.created_at for event in new.values()) + 1

    def _recall(self, number: int | None) -> Event | None:
        stored = None if number is None else self._deliveries.find_event(number)
        return msgspec.json.decode(stored, type=Event) if stored else None

    def _sign(self, entry: Entry) -> Event:
        """Relays that are sent an entry in good time all get the same event."""
        made_s, now_s = entry.number // SECOND, int(time.time())
        time_s = made_s if abs(now_s - made_s) <= MAX_AGE_S and made_s <= now_s + 60 else now_s
        if label := self._recall(entry.withdraws):
            return self._author.sign_deletion(label, time_s)
        return self._author.sign_label(entry, time_s)


async def _publish(socket: WebSocketConnection, event: Event) -> None:
    with trio.fail_after(TIMEOUT_S):
        await _send(socket, "EVENT", event)
        while True:
            match await _receive(socket):
                # Some relays call a duplicate a refusal, and some leave the id out of a refusal.
                case ["OK", event.id | "", is_accepted, *reason]:
                    if is_accepted is True or "".join(reason).startswith("duplicate:"):
                        return
                    raise Refused(*reason)


async def _request(socket: WebSocketConnection, name: str, wanted: Json) -> list[Event]:
    events: list[Event] = []
    with trio.fail_after(TIMEOUT_S):
        await _send(socket, "REQ", name, wanted)
        while len(events) < PAGE_EVENTS:
            match await _receive(socket):
                case ["EVENT", subscription, event] if subscription == name:
                    events.append(msgspec.convert(event, Event))
                case ["EOSE", subscription] if subscription == name:
                    break
                case ["CLOSED", subscription, *reason] if subscription == name:
                    raise Refused(*reason)
        await _send(socket, "CLOSE", name)
    return events


async def _send(socket: WebSocketConnection, *message: object) -> None:
    await socket.send_message(msgspec.json.encode(message).decode())


async def _receive(socket: WebSocketConnection) -> Json:
    return msgspec.json.decode(await socket.get_message())
