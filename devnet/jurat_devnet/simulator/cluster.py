"""Replicas on real LevelDB stores, which crash between any two steps and start again."""

from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from random import Random

from msgspec.structs import replace

from jurat_devnet.simulator.cast import KEY_SEEDS
from jurat_node.log.engines.sealer import Sealer
from jurat_node.log.replica import Replica
from jurat_protocol.chain.block import NO_PARENT, Block
from jurat_protocol.errors import BrokenInvariant
from jurat_protocol.genesis import Genesis
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.transition import Outcome
from jurat_storage.store import Store

CRASH_CHANCE = 0.02
"""For each replica, before each step of a block."""
RESTART_CHANCE = 0.3


class Cluster:
    def __init__(self, directory: Path, genesis: Genesis, size: int, rng: Random) -> None:
        self._genesis, self._rng = genesis, rng
        self._homes = [directory / f"replica{number}" for number in range(size)]
        self._running = {home: self._open(home) for home in self._homes}
        self.leader = self._running[self._homes[0]]
        """Runs the next block first, and does not crash during it."""
        self.crashes = 0

    def close(self) -> None:
        while self._running:
            self._running.popitem()[1].store.close()

    def add_block(self, time_ns: int, records: Sequence[bytes]) -> Outcome:
        outcomes: list[Outcome] = []
        block = self._seal(time_ns, records)
        self.leader.observers[:] = [outcomes.append]
        self.leader.follow(block)
        self.leader.observers.clear()
        for home in self._homes:
            if home not in self._running:
                if self._rng.random() < RESTART_CHANCE:
                    self._restart(home)
            elif self._running[home] is not self.leader:
                self._deliver(home, block)
        for replica in self._running.values():
            if replica.head != self.leader.head:
                raise BrokenInvariant(f"two replicas differ: {replica.head}, {self.leader.head}")
        self.leader = self._rng.choice(list(self._running.values()))
        return outcomes[0]

    def check_disks_agree(self) -> None:
        """The hash covers the rows as they were meant; this reads all that was written."""
        for home in self._homes:
            if home not in self._running:
                self._restart(home)
        disks = (each.store.database.scan(b"", AFTER_ALL_KEYS) for each in self._running.values())
        for first, *others in zip_longest(*disks):
            if any(entry != first for entry in others):
                raise BrokenInvariant(f"the replicas' databases differ at {first!r:.200}")

    def _seal(self, time_ns: int, records: Sequence[bytes]) -> Block:
        leader, height = self.leader, self.leader.head.height
        signers, successors = leader.validators_at(height + 1), leader.validators_at(height + 2)
        sealer = Sealer(leader.chain_id, signers, [KEY_SEEDS[each.public_key] for each in signers])
        parent = leader.certificate_at(height) if height else None
        block = sealer.seal(parent, leader.head.state_hash, time_ns, records, successors)
        if height + 1 != leader.move_height:
            return block
        header = replace(block.certificate.header, last_block_id=NO_PARENT)  # As CometBFT does.
        return Block(sealer.sign(header), block.records)

    def _deliver(self, home: Path, block: Block) -> None:
        """In one step as a follower takes a block, or in three as a validator does."""
        replica = self._running[home]
        as_validator = (
            lambda: replica.execute(block.certificate.header.time_ns, block.records),
            replica.commit,
            lambda: replica.certify(block.certificate),
        )
        for step in as_validator if self._rng.random() < 0.5 else (lambda: replica.follow(block),):
            if self._rng.random() < CRASH_CHANCE:
                self._running.pop(home).store.close()
                self.crashes += 1
                return
            step()

    def _restart(self, home: Path) -> None:
        replica = self._running[home] = self._open(home)
        if replica.certified_height < replica.head.height:
            replica.certify(self.leader.certificate_at(replica.head.height))
        while replica.head.height < self.leader.head.height:
            replica.follow(self.leader.block_at(replica.head.height + 1))

    def _open(self, home: Path) -> Replica:
        return Replica(Store(home / "log", self._genesis), self._genesis, home / "conflict")
