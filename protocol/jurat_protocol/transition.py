"""The state transition. Proposing, following, replaying and simulating all go through `apply`."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from jurat_protocol import sethash
from jurat_protocol.chain import merkle
from jurat_protocol.clock import tick
from jurat_protocol.deadlines import process_deadlines
from jurat_protocol.errors import Refusal
from jurat_protocol.events import Cause, Emitted, encode_event
from jurat_protocol.genesis import Genesis, check_genesis, compute_network_id, populate
from jurat_protocol.governance.pace import limit_step
from jurat_protocol.governance.versions import (
    LATEST_UPGRADE,
    RulesStarted,
    Upgrade,
    check_rules_are_known,
    get_rules_version,
    start_upgrade_if_ready,
)
from jurat_protocol.kinds import Act, Kind
from jurat_protocol.ledger.accounts import admit_author
from jurat_protocol.ledger.replay import forget_expired, spend_id
from jurat_protocol.memory import MemoryBackend
from jurat_protocol.records import Record, UnknownKind, derive_unsigned_id, read_kind, read_record
from jurat_protocol.rulebook import Rulebook
from jurat_protocol.rulebooks import LATEST, RULEBOOKS
from jurat_protocol.state import Backend, Change, State
from jurat_protocol.values import Count, Hash, Id, Moment, Row, Timestamp, digest
from jurat_protocol.work import weigh_link, weigh_records

NS_PER_MS = 1_000_000
ACCEPTED = "ok"

Reader = Callable[[Hash, bytes], Record]


class BlockFull(Refusal):
    """The block's budget of work was spent before this record's turn. A later block can take it."""


class Head(Row, frozen=True):
    """Where the log stands after a block. Its hash is the state hash."""

    network: Hash
    height: Count
    time_ns: int
    clock: Moment
    rows_hash: Hash
    events_root: Hash

    @property
    def time(self) -> Timestamp:
        return self.time_ns // NS_PER_MS

    @property
    def state_hash(self) -> Hash:
        return digest("state", self)


class Receipt(Row, frozen=True):
    """What became of a record in a block: `ok`, or a refusal's code and sentence."""

    id: Id
    code: str
    message: str


class Tip(NamedTuple):
    """All that the next block needs beside the rows."""

    head: Head
    rows_sum: bytes


class Outcome(NamedTuple):
    """What a block did. Nothing is stored until its changes are committed."""

    tip: Tip
    changes: list[Change]
    events: list[Emitted]
    leaves: list[bytes]
    """The events, encoded as their Merkle tree holds them."""
    receipts: list[Receipt]
    work: Count = 0


def apply_genesis(genesis: Genesis) -> Outcome:
    check_genesis(genesis)
    state = State(MemoryBackend(), compute_network_id(genesis), height=0, now=0, time=genesis.time)
    populate(state, genesis)
    return _conclude(state, genesis.time * NS_PER_MS, sethash.EMPTY_SUM, receipts=[])


def apply(
    backend: Backend,
    tip: Tip,
    time_ns: int,
    records: Sequence[bytes],
    read: Reader = read_record,
) -> Outcome:
    """Run the block after `tip`: first what fell due, then the records.

    A node passes a `read` that remembers the signatures which it has already checked.
    """
    head = tip.head
    time = max(time_ns // NS_PER_MS, head.time)
    state = State(backend, head.network, head.height + 1, head.clock, time)
    _open_rulebook(state)
    tick(state, head.time, limit_step(state, state.now))
    state.allow(state.params.ledger.stage_work)
    forget_expired(state)
    process_deadlines(state)
    state.allow(state.params.ledger.stage_work)
    receipts = _run_records(state, records, read)
    return _conclude(state, max(time_ns, head.time_ns), tip.rows_sum, receipts)


def process_record(state: State, record: Record) -> None:
    """Apply one record, or raise its refusal and leave the state as it was."""
    payload = record.payload
    if (kind := state.rules.get_all(Kind).get(payload.kind)) is None:
        raise UnknownKind(
            f"This network runs version {state.rules.version} of the rules, "
            f"and {payload.kind} needs a later one."
        )
    for name in kind.link_fields:
        state.spend(weigh_link(getattr(payload, name)))
    with state.transaction(Cause(payload.kind, record.id)):
        spend_id(state, record.id, record.expiry)
        author = admit_author(state, record.author, payload.admission, len(record.raw))
        kind.rule(state, Act(record.id, author), payload)


def view(backend: Backend, head: Head) -> State:
    """The state after `head`, to read or to try a record on, until the next block is stored.

    Its writes go nowhere.
    """
    state = State(backend, head.network, head.height, head.clock, head.time)
    state.rules = _pick_rulebook(state)
    return state


def _open_rulebook(state: State) -> None:
    start_upgrade_if_ready(state)
    state.rules = _pick_rulebook(state)
    if LATEST_UPGRADE.get(state, b"") == Upgrade(state.rules.version, state.height):
        state.cause = Cause(RulesStarted.kind, b"")
        state.emit(RulesStarted(state.rules.version))
        state.rules.start(state)


def _pick_rulebook(state: State) -> Rulebook:
    check_rules_are_known(state)
    return RULEBOOKS[get_rules_version(state)]


def _run_records(state: State, records: Sequence[bytes], read: Reader) -> list[Receipt]:
    state.spend(weigh_records(len(records), sum(map(len, records))))
    receipts = []
    # All signatures first: the curve's tables then stay in the processor's cache.
    for each in [_check_record(state, raw, read) for raw in records]:
        receipts.append(_run_record(state, each) if isinstance(each, Record) else each)
        if state.is_out_of_work:
            break
    # Not under the record's own id, so the receipt is not the last word on it.
    message = "The block had no room for this record's work. It can go in a later block."
    left = map(derive_unsigned_id, records[len(receipts) :])
    return receipts + [Receipt(each, BlockFull.code, message) for each in left]


def _check_record(state: State, raw: bytes, read: Reader) -> Record | Receipt:
    try:
        if state.rules is not LATEST:
            read_kind(state.network, raw, state.rules.get_all(Kind))
        return read(state.network, raw)
    except Refusal as refusal:
        return Receipt(derive_unsigned_id(raw), refusal.code, str(refusal))


def _run_record(state: State, record: Record) -> Receipt:
    try:
        process_record(state, record)
    except Refusal as refusal:
        return Receipt(record.id, refusal.code, str(refusal))
    return Receipt(record.id, ACCEPTED, "")


def _conclude(state: State, time_ns: int, rows_sum: bytes, receipts: list[Receipt]) -> Outcome:
    if changes := state.changes():
        added = [sethash.element(table.prefix + key, new) for table, key, _, new in changes if new]
        gone = [sethash.element(table.prefix + key, old) for table, key, old, _ in changes if old]
        rows_sum = sethash.update(rows_sum, added, gone)
    leaves = list(map(encode_event, state.events))
    hashes = sethash.compress(rows_sum), merkle.root(leaves)
    head = Head(state.network, state.height, time_ns, state.now, *hashes)
    return Outcome(Tip(head, rows_sum), changes, state.events, leaves, receipts, state.work)
