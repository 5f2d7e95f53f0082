"""The smallest log and pool that an engine can run on, and ways to wait for them."""

import sqlite3
from collections.abc import Callable, Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import trio
from msgspec import msgpack

from jurat_node.log.engines.cometbft.settings import CometSettings
from jurat_node.log.engines.keys import comet_node_id, validator_of
from jurat_node.system.ports import find_free_port
from jurat_protocol.chain.block import MAX_BLOCK_RECORDS, Block, Certificate, data_hash, header_hash
from jurat_protocol.chain.verify import verify_block

SEEDS = [bytes([number]) * 32 for number in range(1, 5)]
DEADLINE_S = 60


class Head(NamedTuple):
    height: int
    time_ns: int
    state_hash: bytes


class SmallLog:
    """Keeps blocks in SQLite, and is as strict about certificates as a follower."""

    chain_id = "engine-test"
    genesis_time_ns = 1_700_000_000_123_456_789
    moved_at = None
    base_height = 0

    def __init__(self, validator_count: int = 1, path: Path | str = ":memory:") -> None:
        self.validators = [validator_of(seed) for seed in SEEDS[:validator_count]]
        self._db = sqlite3.connect(path, isolation_level=None)
        self._db.executescript("""
            pragma journal_mode = wal;
            create table if not exists blocks(height primary key, time, hash, records, proof)
        """)
        genesis = (self.genesis_time_ns, sha256(b"genesis").digest(), msgpack.encode(()))
        self._db.execute("insert or ignore into blocks values (0, ?, ?, ?, '')", genesis)

    @property
    def head(self) -> Head:
        return self.head_at(self._row("max(height)", "true")[0])

    @property
    def certified_height(self) -> int:
        return self._row("max(height)", "proof is not null")[0]

    def execute(self, time_ns: int, records: Sequence[bytes]) -> bytes:
        head = self.head
        state_hash = sha256(head.state_hash + b"%d" % time_ns + data_hash(records)).digest()
        self._executed = (head.height + 1, time_ns, state_hash, msgpack.encode(records))
        return state_hash

    def validators_at(self, height: int):
        return self.validators

    def get_validator_updates(self):
        return []

    def commit(self) -> None:
        self._db.execute("insert into blocks values (?, ?, ?, ?, null)", self._executed)

    def certify(self, certificate: Certificate) -> None:
        header, height = certificate.header, self.certified_height + 1
        verify_block(Block(certificate, self.records_at(height)), self.chain_id, self.validators)
        is_first = height in (1, self.moved_at)
        parent_hash = b"" if is_first else header_hash(self.certificate_at(height - 1).header)
        assert (header.height, header.parent_hash) == (height, parent_hash)
        assert header.time_ns == self.head_at(height).time_ns
        assert header.app_hash == self.head_at(height - 1).state_hash
        proof = msgpack.encode(certificate)
        self._db.execute("update blocks set proof = ? where height = ?", (proof, height))

    def head_at(self, height: int) -> Head:
        return Head(*self._row("height, time, hash", f"height = {height}"))

    def records_at(self, height: int) -> tuple[bytes, ...]:
        return tuple(msgpack.decode(self._row("records", f"height = {height}")[0]))

    def certificate_at(self, height: int) -> Certificate:
        return msgpack.decode(self._row("proof", f"height = {height}")[0], type=Certificate)

    def forget_blocks(self) -> int:
        """Go back to genesis, and say by how many blocks."""
        return self._db.execute("delete from blocks where height > 0").rowcount

    def final_records(self) -> list[bytes]:
        heights = range(1, self.certified_height + 1)
        return [record for height in heights for record in self.records_at(height)]

    def _row(self, columns: str, condition: str) -> tuple:
        return self._db.execute(f"select {columns} from blocks where {condition}").fetchone()


class SmallPool:
    """Proposes each record until the log holds it."""

    def __init__(self, log: SmallLog, records: Sequence[bytes] = ()) -> None:
        self.records = list(records)
        self._log = log
        self._seen_height = 0

    def propose(self, max_bytes: int) -> list[bytes]:
        proposal = []
        for record in self._waiting()[:MAX_BLOCK_RECORDS]:
            if (max_bytes := max_bytes - len(record)) >= 0:
                proposal.append(record)
        return proposal

    def is_acceptable(self, records: Sequence[bytes]) -> bool:
        return b"unacceptable" not in records

    async def wait_for_records(self) -> None:
        await until(self._waiting)

    def _waiting(self) -> list[bytes]:
        while self._seen_height < self._log.head.height:
            self._seen_height += 1
            stored = set(self._log.records_at(self._seen_height))
            self.records = [record for record in self.records if record not in stored]
        return self.records


class BusyPool(SmallPool):
    """Always has a record, and never the same one, so a block made twice would differ."""

    def _waiting(self) -> list[bytes]:
        return [repr(trio.current_time()).encode()]


async def until(condition: Callable[[], object]) -> None:
    with trio.fail_after(DEADLINE_S):
        while not condition():  # noqa: ASYNC110 (other processes set no event of ours)
            await trio.sleep(0.02)


async def until_it_grows(log: SmallLog, blocks: int = 2) -> None:
    target = log.head.height + blocks
    await until(lambda: log.certified_height >= target)


def free_addresses(count: int) -> list[str]:
    return [f"127.0.0.1:{find_free_port()}" for _ in range(count)]


def network_settings(directory: Path, binary: Path | None, size: int) -> list[CometSettings]:
    addresses = free_addresses(3 * size)
    abci, rpc, p2p = addresses[0::3], addresses[1::3], addresses[2::3]
    peers = [f"{comet_node_id(SEEDS[index])}@{p2p[index]}" for index in range(size)]
    return [
        CometSettings(
            directory=directory / f"comet{index}",
            binary=binary and str(binary),
            abci_address=abci[index],
            rpc_address=rpc[index],
            p2p_address=p2p[index],
            peers=tuple(peers[:index] + peers[index + 1 :]),
            timeout_commit_ms=50,
        )
        for index in range(size)
    ]
