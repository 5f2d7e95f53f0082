"""Getting certified blocks to every node: by gossip while that works, and by sync when it fails."""

import logging
import time
from itertools import count, takewhile
from typing import TYPE_CHECKING

import msgspec
import trio

from jurat_node.log.exchange.sync import Page, fetch_page, serve_pages
from jurat_node.log.replica import Halt, Replica, WrongParent
from jurat_node.network.errors import PeerError
from jurat_protocol.chain.block import Block, data_hash, validators_hash
from jurat_protocol.chain.verify import ForgedBlock, verify_block, verify_certificate
from jurat_protocol.governance.validators import HANDOVER_BLOCKS
from jurat_protocol.values import encode

if TYPE_CHECKING:
    from jurat_node.network.host import Network

TOPIC = "blocks/1"
MAX_ANNOUNCED_BYTES = 512 * 1024
"""A larger block is announced without its records, and followers fetch it."""
MAX_BLOCKS_AHEAD = 16
POLL_AFTER_S = 1.5
FIRST_POLLS_AFTER_S = 0.5
RETRY_AFTER_S = 0.1

logger = logging.getLogger(__name__)

_decode_block = msgspec.msgpack.Decoder(Block).decode


class BlockExchange:
    def __init__(
        self, network: "Network", replica: Replica, runs_engine: bool, waits_at_move: bool = False
    ) -> None:
        """With `waits_at_move` it follows no block of CometBFT's before `cross_move`."""
        self._network = network
        self._replica = replica
        self._runs_engine = runs_engine
        self._waits_at_move = waits_at_move
        self._role = trio.CancelScope()
        self._announced_height = replica.certified_height
        self._early: dict[int, Block] = {}
        self._lacking: set[str] = set()
        """The peers whose logs start after the block that we need."""
        self._is_stranded = False
        self.confirmed_at_ns = 0
        """When a peer was last asked for more and had none, on a network that rests when idle."""
        self._news = trio.Event()
        self._fatal, self._fatal_errors = trio.open_memory_channel[Halt](1)

    @property
    def known_height(self) -> int:
        """The highest block that this node has proof of."""
        return max(self._announced_height, self._replica.head.height)

    async def run(self) -> None:
        serve_pages(self._network, self._replica)
        await self._network.subscribe(TOPIC, self._judge)
        async with trio.open_nursery() as nursery:
            nursery.start_soon(self._play_roles)
            raise await self._fatal_errors.receive()

    def set_role(self, runs_engine: bool) -> None:
        self._runs_engine = runs_engine
        self._role.cancel()

    async def cross_move(self, runs_engine: bool) -> None:
        if self._runs_engine and self._replica.certified_height > self._announced_height:
            await self._publish_latest()  # The new validators wait for the sealer's last block.
        self._waits_at_move = False
        self.set_role(runs_engine)

    async def _play_roles(self) -> None:
        while True:
            async with trio.open_nursery() as nursery:
                self._role = nursery.cancel_scope
                # A validator takes blocks from its engine alone: to be ahead of CometBFT is fatal.
                nursery.start_soon(self._announce if self._runs_engine else self._follow)
                if self._runs_engine:
                    nursery.start_soon(self._ask_around)

    def _may_follow(self) -> bool:
        return not self._runs_engine and not (self._waits_at_move and self._replica.has_moved)

    def _judge(self, peer: str, message: bytes) -> bool:
        try:
            return self._hear(_decode_block(message))
        except (ForgedBlock, msgspec.DecodeError, UnicodeDecodeError) as error:
            self._network.ban(peer, str(error))
            return False
        except Halt as halt:
            if not self._fatal.statistics().current_buffer_used:
                self._fatal.send_nowait(halt)
            return True  # Others should see the proof too.

    def _hear(self, block: Block) -> bool:
        """Take note of an announced block, and say whether it is news."""
        replica, header = self._replica, block.certificate.header
        replica.check_agrees(block.certificate)
        if header.height <= min(self._announced_height, replica.certified_height):
            return False
        validators = replica.validators_at(header.height)
        is_far_ahead = header.height > replica.head.height + HANDOVER_BLOCKS
        if is_far_ahead and header.validators_hash != validators_hash(validators):
            return False  # The set may have changed meanwhile. Sync will show.
        if block.records or header.data_hash == data_hash(()):
            verify_block(block, replica.chain_id, validators)
            if (
                not self._runs_engine
                and 0 < header.height - replica.head.height <= MAX_BLOCKS_AHEAD
            ):
                self._early[header.height] = block
        else:
            verify_certificate(block.certificate, replica.chain_id, validators)
        is_news = header.height > self._announced_height
        self._announced_height = max(self._announced_height, header.height)
        self._news.set()
        return is_news

    async def _announce(self) -> None:
        while True:
            if self._replica.certified_height > self._announced_height:
                await self._publish_latest()
            else:
                await self._replica.wait_for_change()

    async def _publish_latest(self) -> None:
        self._announced_height = self._replica.certified_height
        block = self._replica.block_at(self._announced_height)
        if len(message := encode(block)) > MAX_ANNOUNCED_BYTES:
            message = encode(Block(block.certificate, ()))
        await self._network.publish(TOPIC, message)

    async def _ask_around(self) -> None:
        """Silence does not tell a validator whether the network rests or has left it behind."""
        for turn in count():
            height = self._replica.head.height
            await trio.sleep(POLL_AFTER_S if self.confirmed_at_ns else FIRST_POLLS_AFTER_S)
            peers = sorted(self._network.peers())
            if peers and self._has_heartbeat() and self._replica.head.height <= height + 1:
                await self._hear_from(peers[turn % len(peers)])

    async def _hear_from(self, peer: str) -> None:
        asked_at_ns = time.time_ns()
        try:
            page = await fetch_page(self._network, peer, self._replica.head.height + 1)
            for block in page.blocks[-1:]:
                self._hear(block)
        except PeerError:
            return
        except ForgedBlock as error:
            self._network.ban(peer, str(error))
        else:
            self._note_if_level(page, asked_at_ns)

    def _note_if_level(self, page: Page, asked_at_ns: int) -> None:
        if (
            page.certified_height == self.known_height == self._replica.head.height
            and self._has_heartbeat()
        ):
            self.confirmed_at_ns = asked_at_ns

    def _has_heartbeat(self) -> bool:
        return self._replica.view().params.ledger.heartbeat > 0

    async def _follow(self) -> None:
        # Each page comes from the next peer, so a slow or lying one delays us by one page at most.
        for turn in count():
            peers = sorted(set(self._network.peers()) - self._lacking)
            if peers and await self._sync_from(peers[turn % len(peers)]):
                continue
            self._note_stranded(bool(self._lacking) and not peers)
            self._lacking.clear()
            await trio.sleep(POLL_AFTER_S if self._is_stranded else RETRY_AFTER_S)
            await self._follow_gossip()

    def _note_stranded(self, is_stranded: bool) -> None:
        if is_stranded and not self._is_stranded:
            logger.warning(
                "no peer still has block %d; add one that keeps the whole log, or move data/log "
                "out of the home and run `jurat snapshot fetch`",
                self._replica.certified_height + 1,
            )
        self._is_stranded = is_stranded

    async def _follow_gossip(self) -> None:
        """Returns when gossip has left a gap or gone quiet."""
        with trio.move_on_after(POLL_AFTER_S) as quiet:
            while True:
                if (height := self._replica.head.height) > self._replica.certified_height:
                    return
                self._early = {at: block for at, block in self._early.items() if at > height}
                if self._may_follow() and (block := self._early.pop(height + 1, None)):
                    try:
                        self._replica.follow(block)
                    except (WrongParent, ForgedBlock):  # The set has changed since it was heard.
                        return
                    quiet.deadline = trio.current_time() + POLL_AFTER_S
                elif self._announced_height > height:
                    return
                else:
                    self._news = trio.Event()
                    await self._news.wait()

    async def _sync_from(self, peer: str) -> bool:
        """Apply one page, and say whether it is worth asking for another at once."""
        first, asked_at_ns = self._replica.certified_height + 1, time.time_ns()
        try:
            page = await fetch_page(self._network, peer, first)
            await self._follow_or_compare(peer, page.blocks)
        except PeerError:
            return False
        except ForgedBlock as error:
            self._network.ban(peer, str(error))
            return True
        self._note_if_level(page, asked_at_ns)
        if not page.blocks and page.certified_height >= first:
            self._lacking.add(peer)
        return page.certified_height > self._replica.certified_height

    async def _follow_or_compare(self, peer: str, blocks: tuple[Block, ...]) -> None:
        replica = self._replica
        # A signer's log can end in blocks that it stored, and whose certificates only others have.
        stored = replica.head.height - replica.certified_height
        try:
            for block in blocks[:stored]:
                replica.certify(block.certificate)
            coming = replica.look_ahead(blocks[stored:])
            remaining = takewhile(lambda _: self._may_follow(), coming)
            while replica.follow_some(remaining):
                await trio.lowlevel.checkpoint()
        except WrongParent as error:
            # Then the peer's block at our height is not ours, and that pair is the proof.
            theirs = await fetch_page(self._network, peer, max(replica.certified_height, 1))
            for rival in theirs.blocks[:1]:
                replica.check_agrees(rival.certificate)
            raise ForgedBlock(f"The peer's {error}.") from None
