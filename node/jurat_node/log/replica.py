"""This node's copy of the log. Every block passes through here, whoever ordered it."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import trio

from jurat_node.log.checking.checker import Checker
from jurat_node.log.checking.reader import RecordReader
from jurat_node.log.checking.verifier import BlockVerifier
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_private
from jurat_protocol.chain.block import Block, Certificate, Validator, header_hash, validators_hash
from jurat_protocol.chain.verify import ForgedBlock, verify_block, verify_certificate
from jurat_protocol.genesis import Genesis, get_chain_id
from jurat_protocol.governance.handovers import Handover
from jurat_protocol.governance.validators import ERAS, get_signers
from jurat_protocol.governance.versions import RulesTooNew
from jurat_protocol.records import Record
from jurat_protocol.state import State, ordinal
from jurat_protocol.transition import NS_PER_MS, Head, Outcome, apply, view
from jurat_protocol.values import Hash, encode
from jurat_storage.store import Store

CHECKED_RECORDS_BYTES = 64 * 1024 * 1024
BATCH_SECONDS = 0.05
"""How long blocks are gathered into one batch. Nothing else in the node runs meanwhile."""


class Halt(NodeError):
    """The validators certified what this node cannot follow, so going on would be guessing."""


class WrongParent(Exception):
    """A certified block follows another block than the one which this node holds."""


class Replica:
    def __init__(
        self,
        store: Store,
        genesis: Genesis,
        conflict_directory: Path,
        checker: Checker | None = None,
    ) -> None:
        self.store = store
        self.network = store.tip.head.network
        self.chain_id = get_chain_id(self.network)
        self.genesis_time_ns = genesis.time * NS_PER_MS
        self.reader = RecordReader(self.network, checker, CHECKED_RECORDS_BYTES)
        self.observers: list[Callable[[Outcome], None]] = []
        """Called with each block as soon as it is on disk."""
        self._verifier = BlockVerifier(self.chain_id, self.validators_at, checker)
        self._conflict_directory = conflict_directory
        self._executed: tuple[Outcome, Sequence[bytes]] | None = None
        self._staged: list[Outcome] = []
        self._eras: list[tuple[int, tuple[Validator, ...]]] | None = None
        self._move_height: int | None = None
        self._changed = trio.Event()

    @property
    def head(self) -> Head:
        return self.store.tip.head

    @property
    def certified_height(self) -> int:
        return self.store.certified_height

    @property
    def base_height(self) -> int:
        return self.store.base_height

    @property
    def cached_bytes(self) -> int:
        store = self.store
        return self.reader.cached_bytes + store.rows.cached_bytes + store.database.buffered_bytes

    def head_at(self, height: int) -> Head:
        return self.store.head_at(height)

    def records_at(self, height: int) -> tuple[bytes, ...]:
        return self.store.records_at(height)

    def certificate_at(self, height: int) -> Certificate:
        return self.store.certificate_at(height)

    def block_at(self, height: int) -> Block:
        return Block(self.certificate_at(height), self.records_at(height))

    def validators_at(self, height: int) -> tuple[Validator, ...]:
        """Who signs a block. For one far ahead of the head, the latest set that is known."""
        eras = reversed(self._read_eras())
        return next(signers for first, signers in eras if first <= max(height, 1))

    @property
    def move_height(self) -> int | None:
        """CometBFT's first block, once that is known on a network that began on solo."""
        self._read_eras()
        return self._move_height

    @property
    def has_moved(self) -> bool:
        """Whether the log has the sealer's last block, with its certificate."""
        return (first := self.move_height) is not None and self.certified_height >= first - 1

    def handovers_before(self, height: int) -> tuple[Handover, ...]:
        """What leads from the validators of genesis to those who sign the given block."""
        eras = ERAS.between(self.view(), ordinal(2), ordinal(height + 1), limit=None)
        return tuple(
            Handover(self.certificate_at(era.first_height - 1), get_signers(era.members))
            for _, era in eras
        )

    def view(self) -> State:
        """The final state. Do not keep it across an `await`: a block may land meanwhile."""
        return view(self.store.rows_with_archive, self.head)

    async def wait_for_change(self) -> None:
        """Returns when a block is next stored or certified."""
        await self._changed.wait()

    def read_record(self, network: Hash, raw: bytes) -> Record:
        return self.reader.read(raw)

    def execute(self, time_ns: int, records: Sequence[bytes]) -> bytes:
        outcome = self._run(time_ns, records)
        self._executed = outcome, records
        return outcome.tip.head.state_hash

    def get_validator_updates(self) -> list[tuple[bytes, int]]:
        """The keys whose power the executed block changes, with 0 for those that it removes."""
        changes = self._executed[0].changes if self._executed else ()
        chosen = next((each.new for each in changes if each.table is ERAS), None)
        if chosen is None:
            return []
        before = {v.public_key: v.power for v in self.validators_at(self.head.height + 2)}
        after = dict.fromkeys(before, 0) | {
            m.public_key: m.power for m in ERAS.decode(chosen).members
        }
        return [(key, power) for key, power in after.items() if power != before.get(key)]

    def commit(self) -> None:
        if self._executed is None:
            raise RuntimeError("no block has been executed")
        executed, self._executed = self._executed, None
        self._stage(*executed, certificate=None)
        self._flush()

    def certify(self, certificate: Certificate) -> None:
        height = self.certified_height + 1
        verify_block(
            Block(certificate, self.records_at(height)), self.chain_id, self.validators_at(height)
        )
        self._check_follows(certificate, self.head_at(height - 1))
        self.store.certify(certificate)
        self._announce_change()

    def follow(self, block: Block) -> None:
        """Verify the block after the head, run it and store it."""
        self.follow_all([block])

    def follow_all(self, blocks: Iterable[Block]) -> None:
        remaining = self.reader.look_ahead(blocks)
        while self.follow_some(remaining):
            pass

    def look_ahead(self, blocks: Sequence[Block]) -> Iterator[Block]:
        """The same blocks, for `follow_some`, with the checker at work on the coming ones."""
        return self.reader.look_ahead(self._verifier.look_ahead(blocks))

    def follow_some(self, blocks: Iterator[Block]) -> bool:
        """Follow as many blocks as make one batch, and say whether any may be left.

        Those before a bad one are stored. It never yields, so no one sees what is not on disk.
        """
        deadline_s = time.monotonic() + BATCH_SECONDS
        try:
            for block in blocks:
                self._verifier.verify(block, self.head.height + 1)
                self._check_follows(block.certificate, self.head)
                outcome = self._run(block.certificate.header.time_ns, block.records)
                self._stage(outcome, block.records, block.certificate)
                if time.monotonic() > deadline_s:
                    return True
            return False
        finally:
            self._flush()

    def check_agrees(self, certificate: Certificate) -> None:
        """Compare a certificate with ours for its height. Two that differ stop the node."""
        height = certificate.header.height
        if not max(self.store.base_height, 1) <= height <= self.certified_height:
            return
        ours = self.certificate_at(height)
        if certificate.header == ours.header:
            return
        verify_certificate(certificate, self.chain_id, self.validators_at(height))
        for proof in (ours, certificate):
            name = f"{height}-{header_hash(proof.header).hex()}.msgpack"
            write_private(self._conflict_directory / name, encode(proof))
        raise Halt(
            f"The validators certified two different blocks at height {height}. "
            f"Both certificates are kept in {self._conflict_directory}."
        )

    def _read_eras(self) -> list[tuple[int, tuple[Validator, ...]]]:
        if self._eras is None:
            eras = [era for _, era in ERAS.under(self.view(), b"")]
            self._eras = [(era.first_height, get_signers(era.members)) for era in eras]
            moved = (era.first_height for era in eras if era.engine is not eras[0].engine)
            self._move_height = next(moved, None)
        return self._eras

    def _run(self, time_ns: int, records: Sequence[bytes]) -> Outcome:
        try:
            return apply(
                self.store.rows, self.store.tip, time_ns, records, self.reader.read_in_block
            )
        except RulesTooNew as error:
            raise Halt(str(error)) from None

    def _check_follows(self, certificate: Certificate, parent: Head) -> None:
        header, move_height = certificate.header, self.move_height
        # CometBFT's first block names no parent. After a move, the state hash alone binds it.
        is_first = parent.height + 1 in (1, move_height)
        parent_hash = b"" if is_first else self.certificate_at(parent.height).commit.block_id.hash
        if header.height != parent.height + 1 or header.parent_hash != parent_hash:
            raise WrongParent(f"block {header.height} does not follow our block {parent.height}")
        if header.height + 1 == move_height:
            successors = validators_hash(self.validators_at(header.height + 1))
            if header.next_validators_hash != successors:
                raise ForgedBlock("The sealer's last block does not name the new validators.")
        if header.app_hash != parent.state_hash:
            raise Halt(
                f"Block {header.height} gives the state hash {header.app_hash.hex()} for height "
                f"{parent.height}, where this node has {parent.state_hash.hex()}. The block was "
                "not applied. `jurat audit` shows whether this node's own copy is sound."
            )

    def _stage(
        self, outcome: Outcome, records: Sequence[bytes], certificate: Certificate | None
    ) -> None:
        self.store.stage(outcome, records, certificate)
        self._staged.append(outcome)
        if any(change.table is ERAS for change in outcome.changes):
            self._eras = None

    def _flush(self) -> None:
        outcomes, self._staged = self._staged, []
        self.store.flush()
        for outcome in outcomes:
            for observer in self.observers:
                observer(outcome)
        if outcomes:
            self._announce_change()

    def _announce_change(self) -> None:
        self._changed.set()
        self._changed = trio.Event()
