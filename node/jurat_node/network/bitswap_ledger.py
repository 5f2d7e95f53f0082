"""The wants between this node and one Bitswap peer."""

from dataclasses import dataclass, field

import multihash
import trio
from libp2p.bitswap.pb.bitswap_pb2 import Message

from jurat_node.network.throttle import Throttle

MAX_WANTS_PER_PEER = 1024
MAX_ITEMS_PER_SECOND = 4000
PRESENCE_SECONDS = 3.0
BLOCK_SECONDS = 15.0
CID_BYTES = 36

Want = Message.Wantlist.Entry


@dataclass(eq=False)
class Question:
    wants_block: bool
    answered: trio.Event = field(default_factory=trio.Event)
    is_held: bool = False
    block: bytes | None = None


class Ledger:
    def __init__(self) -> None:
        self.throttle = Throttle(MAX_ITEMS_PER_SECOND)
        self.reading = trio.Lock()
        self.has_work = trio.Event()
        self.questions: dict[bytes, list[Question]] = {}
        self.unsent: dict[bytes, Want] = {}  # Our wants.
        self.unanswered: dict[bytes, Want] = {}  # The peer's wants.
        self.unmet: dict[bytes, Want] = {}  # Its wants for blocks that we lacked.
        self._is_closed = False

    def close(self) -> None:
        """The peer is gone, so it holds nothing, and nobody need wait to hear that."""
        self._is_closed = True
        for cid in self.questions:
            self.settle(cid, is_held=False)

    async def ask(self, cid: bytes, *, wants_block: bool) -> Question:
        question = Question(wants_block)
        if self._is_closed:
            return question
        asking = self.questions.setdefault(cid, [])
        asking.append(question)
        kind = (
            Message.Wantlist.Block if any(q.wants_block for q in asking) else Message.Wantlist.Have
        )
        self._send(Want(block=cid, priority=1, wantType=kind, sendDontHave=True))
        try:
            with trio.move_on_after(BLOCK_SECONDS if wants_block else PRESENCE_SECONDS):
                await question.answered.wait()
        finally:
            asking.remove(question)
            if not asking:
                del self.questions[cid]
                if question.block is None:
                    self._send(Want(block=cid, cancel=True))
        return question

    def _send(self, want: Want) -> None:
        if len(self.unsent) < MAX_WANTS_PER_PEER:
            self.unsent[want.block] = want
            self.has_work.set()

    def settle(self, cid: bytes, *, is_held: bool, block: bytes | None = None) -> None:
        """Hand an answer to whoever asked. One that nobody asked for goes nowhere."""
        for question in self.questions.get(cid, ()):
            still_waits = question.wants_block and is_held and block is None
            if not still_waits and not question.answered.is_set():
                question.is_held, question.block = is_held, block
                question.answered.set()

    def note_want(self, want: Want) -> None:
        cid = want.block
        self.unmet.pop(cid, None)
        earlier = self.unanswered.pop(cid, None)
        if want.cancel or len(cid) > CID_BYTES or len(self.unanswered) >= MAX_WANTS_PER_PEER:
            return
        kind = want.wantType if earlier is None else min(want.wantType, earlier.wantType)
        # A copy, since the original would keep its whole message in memory.
        self.unanswered[cid] = Want(block=cid, wantType=kind, sendDontHave=want.sendDontHave)
        self.has_work.set()

    async def absorb(self, encoded: bytes) -> None:
        message = Message.FromString(encoded)
        wants = message.wantlist.entries[:MAX_WANTS_PER_PEER]
        blocks = message.payload[:MAX_WANTS_PER_PEER]
        presences = message.blockPresences[:MAX_WANTS_PER_PEER]
        for want in wants:
            self.note_want(want)
        for block in blocks:
            # The CID comes from the bytes, so a block can only ever answer for its own hash.
            data = block.data
            hashed = multihash.digest(data, multihash.Func.sha2_256)
            self.settle(block.prefix + hashed.digest, is_held=True, block=data)
        for presence in presences:
            self.settle(presence.cid, is_held=presence.type == Message.Have)
        await self.throttle.spend(1 + len(wants) + len(blocks) + len(presences))
