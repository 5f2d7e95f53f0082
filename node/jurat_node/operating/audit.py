"""Replays a log from genesis into a scratch store, trusting nothing else that a node has kept."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.home.stored import check_databases, read_log
from jurat_node.log.checking.checker import Checker
from jurat_node.log.replica import Halt, Replica, WrongParent
from jurat_node.rpc.methods.log import block_list
from jurat_node.rpc.methods.status import node_status
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.chain.block import Block
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.errors import BrokenInvariant
from jurat_protocol.genesis import Genesis
from jurat_protocol.transition import apply_genesis
from jurat_protocol.values import Hash
from jurat_storage.errors import Damaged, StorageError
from jurat_storage.store import Store


class Audit(msgspec.Struct, frozen=True):
    height: int
    state_hash: Hash
    ok: bool
    problem: str | None = None


def audit_home(home: Home) -> Audit:
    """Audit a home's log: through its daemon if that runs, and else from the disk."""
    genesis = home.read_genesis()
    try:
        check_databases(home)
    except Damaged as damage:
        return Audit(0, apply_genesis(genesis).tip.head.state_hash, False, str(damage))
    if home.find_daemon():
        with Client.for_home(home) as client:
            head = client.call(node_status, height=client.call(node_status).certified_height)
            return replay(genesis, _fetch_blocks(client, head.height), head.state_hash)
    with read_log(home) as store:
        height = store.certified_height
        blocks = (
            Block(store.certificate_at(at), store.records_at(at)) for at in range(1, height + 1)
        )
        audit = replay(genesis, blocks, store.head_at(height).state_hash)
        if audit.ok and not store.rows_match_their_hash():
            return Audit(audit.height, audit.state_hash, False, "The stored state was altered.")
        return audit


def replay(genesis: Genesis, blocks: Iterable[Block], claimed_hash: Hash) -> Audit:
    with (
        TemporaryDirectory() as scratch,
        closing(Store(Path(scratch) / "log", genesis)) as store,
        closing(Checker()) as checker,
    ):
        replica, problem = Replica(store, genesis, Path(scratch) / "conflict", checker), None
        try:
            replica.follow_all(blocks)
            check_invariants(replica.view())
        except (ForgedBlock, WrongParent, Halt, BrokenInvariant, StorageError, ValueError) as error:
            problem = f"After block {replica.head.height}: {error}"
        head = replica.head
        if problem is None and head.state_hash != claimed_hash:
            problem = f"The node has the state hash {claimed_hash.hex()} at this height."
        return Audit(head.height, head.state_hash, problem is None, problem)


def _fetch_blocks(client: Client, last: int) -> Iterator[Block]:
    first = 1
    while first <= last and (page := client.call(block_list, first=first)):
        yield from (msgspec.msgpack.decode(each, type=Block) for each in page[: last - first + 1])
        first += len(page)
