"""Bitswap 1.2.0: ask peers for blocks by CID, and answer what they ask of us.

As in Kubo, each side only writes to the stream that it opened. py-libp2p's own client answers on
the asker's stream, stores blocks that nobody wanted and loads whole wantlists, so only its
messages are used. CIDs here are binary, with a SHA2-256 digest. We ask by version 1 alone.
"""

from contextlib import AsyncExitStack, suppress
from typing import Protocol

import trio
from libp2p.bitswap.pb.bitswap_pb2 import Message

from jurat_node.network.bitswap_ledger import CID_BYTES, MAX_WANTS_PER_PEER, Ledger, Want
from jurat_node.network.connection import Connection, Stream
from jurat_node.network.errors import PeerError, ProtocolRefused
from jurat_node.network.framing import frame, read_frame
from jurat_node.network.switchboard import Switchboard

PROTOCOL = "/ipfs/bitswap/1.2.0"
MAX_MESSAGE_BYTES = 4 * 1024 * 1024
PREFIX_BYTES = 4
VERSION_0_PREFIX = bytes.fromhex("00701220")
"""Such a CID is a bare multihash, so its prefix spells out what it implies."""
TURN_SECONDS = 3.0


class BlockSource(Protocol):
    def has_block(self, cid: bytes) -> bool: ...
    async def load_block(self, cid: bytes) -> bytes | None: ...


class Bitswap:
    def __init__(self, switchboard: Switchboard) -> None:
        self.source: BlockSource | None = None
        self._ledgers: dict[str, Ledger] = {}
        switchboard.handlers[PROTOCOL] = self._listen_to
        switchboard.companions.append(self._talk_to)

    async def fetch(self, cid: bytes, likely_holder: str | None) -> tuple[str, bytes] | None:
        """A block that hashes to `cid`, and the peer that had it. None if no peer delivers."""
        if likely_holder and (ledger := self._ledgers.get(likely_holder)):
            answer = await ledger.ask(cid, wants_block=True)
            if answer.block is not None:
                return likely_holder, answer.block
        return await self._search(cid)

    def announce(self) -> None:
        """New blocks are in the source: look again at the wants that we could not meet."""
        for ledger in self._ledgers.values():
            for want in list(ledger.unmet.values()):
                want.sendDontHave = False
                ledger.note_want(want)

    async def _search(self, cid: bytes) -> tuple[str, bytes] | None:
        found: tuple[str, bytes] | None = None
        turn = trio.Lock()

        async def try_peer(peer: str, ledger: Ledger) -> None:
            nonlocal found
            answer = await ledger.ask(cid, wants_block=False)
            if answer.is_held and answer.block is None:  # Kubo sends a small block at once.
                # One download at a time, but a peer that stalls keeps the turn only briefly.
                async with AsyncExitStack() as held:
                    with trio.move_on_after(TURN_SECONDS):
                        await held.enter_async_context(turn)
                    answer = await ledger.ask(cid, wants_block=True)
            if answer.block is not None:
                found = peer, answer.block
                nursery.cancel_scope.cancel()

        async with trio.open_nursery() as nursery:
            for peer, ledger in self._ledgers.items():
                nursery.start_soon(try_peer, peer, ledger)
        return found

    async def _listen_to(self, connection: Connection, stream: Stream) -> None:
        ledger = self._ledgers.get(connection.peer)
        if ledger is None:
            raise PeerError("sends Bitswap messages but takes none")
        while True:
            await stream.wait_for_data()
            # Kubo opens a stream for each block. Reading one at a time bounds a peer's memory.
            async with ledger.reading:
                await ledger.absorb(await read_frame(stream, MAX_MESSAGE_BYTES))

    async def _talk_to(self, connection: Connection) -> None:
        ledger = self._ledgers[connection.peer] = Ledger()
        try:
            await ledger.has_work.wait()
            with suppress(ProtocolRefused):
                async with connection.stream_to(PROTOCOL) as stream:
                    while True:
                        message = await self._next_message(ledger)
                        await stream.write(frame(message.SerializeToString()))
        finally:
            if self._ledgers.get(connection.peer) is ledger:
                del self._ledgers[connection.peer]
            ledger.close()

    async def _next_message(self, ledger: Ledger) -> Message:
        """All of our new wants and one answer, so that a peer costs one block of memory."""
        message = Message()
        while not message.ListFields():
            if not ledger.unsent and not ledger.unanswered:
                ledger.has_work = trio.Event()
            await ledger.has_work.wait()
            if ledger.unanswered:
                want = ledger.unanswered.pop(next(iter(ledger.unanswered)))
                await self._answer(want, ledger, message)
            if ledger.unsent:
                message.wantlist.entries.extend(ledger.unsent.values())
                ledger.unsent.clear()
        return message

    async def _answer(self, want: Want, ledger: Ledger, message: Message) -> None:
        cid = want.block
        if self.source is not None and self.source.has_block(cid):
            if want.wantType == Message.Wantlist.Have:
                message.blockPresences.add(cid=cid, type=Message.Have)
                return
            if (block := await self.source.load_block(cid)) is not None:
                prefix = cid[:PREFIX_BYTES] if len(cid) == CID_BYTES else VERSION_0_PREFIX
                message.payload.add(prefix=prefix, data=block)
                return
        if want.sendDontHave:
            message.blockPresences.add(cid=cid, type=Message.DontHave)
        if len(ledger.unmet) < MAX_WANTS_PER_PEER:
            ledger.unmet[cid] = want
