"""What a node remembers of its peers across a restart: where they listen, and who is banned."""

import logging
import time
from pathlib import Path

import msgspec
import trio

from jurat_node.network.address_book import AddressBook
from jurat_node.network.addresses import Endpoint, parse_peer_address
from jurat_node.network.switchboard import BAN_SECONDS, Switchboard
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, write_json

SAVE_INTERVAL_SECONDS = 5.0

logger = logging.getLogger(__name__)


class Remembered(msgspec.Struct, frozen=True):
    peers: list[str]
    bans: dict[str, int]
    """When each ends, in seconds since 1970."""


class PeerMemory:
    """The file is only a help, so trouble with it never stops the node."""

    def __init__(self, path: Path, book: AddressBook, switchboard: Switchboard) -> None:
        self._path = path
        self._book = book
        self._switchboard = switchboard
        self._saved = Remembered([], {})
        self._clock_offset = time.time() - trio.current_time()

    def recall(self, listening: Endpoint) -> None:
        if not self._path.exists():
            return
        try:
            self._saved = msgspec.convert(read_json(self._path), Remembered)
            peers = dict(map(parse_peer_address, self._saved.peers))
        except (NodeError, msgspec.ValidationError) as error:
            logger.warning("ignoring %s: %s", self._path, error)
            return
        for peer, endpoint in peers.items():
            if endpoint.is_loopback or not listening.is_loopback:
                self._book.meet(peer, endpoint)
        for peer, end in self._saved.bans.items():
            self._switchboard.ban(peer, min(end - time.time(), BAN_SECONDS))

    async def keep_saving(self) -> None:
        try:
            while True:
                await trio.sleep(SAVE_INTERVAL_SECONDS)
                self._save()
        finally:
            self._save()

    def _save(self) -> None:
        # A configured peer is left out, so that to remove it from the settings is to forget it.
        peers = sorted(
            f"{contact.endpoint}/p2p/{peer}"
            for peer, contact in self._book.contacts.items()
            if contact.last_seen is not None and not contact.is_bootstrap
        )
        bans = self._switchboard.list_bans()
        known = Remembered(peers, {peer: int(bans[peer] + self._clock_offset) for peer in bans})
        if known != self._saved:
            self._saved = known
            try:
                write_json(self._path, known)
            except OSError as error:
                logger.warning("cannot write %s: %s", self._path, error.strerror)
