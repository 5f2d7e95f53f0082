"""Writing to the log."""

from typing import TYPE_CHECKING, Annotated

import msgspec
import trio

from jurat_node.formats.forms import InvalidValue, Json, from_json, to_json
from jurat_node.log.clocks import blame_clock, read_clock
from jurat_node.rpc.method import private, public
from jurat_node.service.node import Node
from jurat_node.views.flags import aim
from jurat_node.views.records import DraftView, ReceiptView, RecordView, TrialView
from jurat_node.views.shared import find_record, show_event
from jurat_protocol.catalogue import KINDS
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.kinds import Payload
from jurat_protocol.ledger.accounts import ACCOUNTS
from jurat_protocol.ledger.replay import Expired, ExpiryTooFar
from jurat_protocol.markets.betting import PlaceBet, RaiseFlag
from jurat_protocol.records import Record, UnknownKind, draft_record
from jurat_protocol.signatures import RECOVERY_OFFSET, SIGNATURE_BYTES, Key
from jurat_protocol.transition import ACCEPTED, process_record
from jurat_protocol.values import MINUTE, Address, Id, Label, Timestamp, show_period

if TYPE_CHECKING:
    from jurat_node.log.pool import Pending

FINALITY_TIMEOUT_MS = 60_000
MAX_RECEIPT_EVENTS = 200

Signature = Annotated[bytes, msgspec.Meta(min_length=SIGNATURE_BYTES, max_length=SIGNATURE_BYTES)]


class NotFinalYet(Refusal):
    """No block took the record within a minute. The node keeps offering it until it expires."""


class RefusedInBlock(Refusal):
    """Carries the code of a receipt; clients never see its own."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.__dict__["code"] = code


@private
async def record_send(
    node: Node, kind: Label, payload: Json, account: Address | None = None, wait: bool = True
) -> ReceiptView:
    """Sign a record with one of the node's keys, submit it, and wait until it is final."""
    return await send(node, node.wallet.get_key(account), _read_payload(node, kind, payload), wait)


@public
async def record_prepare(
    node: Node, kind: Label, payload: Json, author: Address, expiry: Timestamp | None = None
) -> DraftView:
    """Encode a record for signing elsewhere. Without `expiry` it is good for ten minutes."""
    expiry = node.choose_expiry() if expiry is None else expiry
    draft = draft_record(node.replica.network, author, expiry, _read_payload(node, kind, payload))
    return DraftView(draft.id, draft.body, draft.text)


@public
async def record_check(node: Node, kind: Label, payload: Json, account: Address) -> TrialView:
    """Whether the rules would take this record from an account now. Nothing is signed or sent."""
    state, tried = node.replica.view(), _read_payload(node, kind, payload)
    found, expiry = ACCOUNTS.get(state, account), state.time + MINUTE
    author = found.key if found else account
    draft = draft_record(state.network, author, expiry, tried)
    state.is_trial, state.now = True, read_clock(state)
    try:
        process_record(state, Record(draft.id, author, expiry, tried, draft.body))
    except Refusal as refusal:
        return TrialView(refusal.code, str(refusal))
    return TrialView(ACCEPTED, "")


@public
async def record_submit(
    node: Node, body: bytes, signature: Signature, wait: bool = True
) -> ReceiptView:
    """Submit a record that was signed elsewhere, and wait until it is final."""
    if signature[-1] in (0, 1):  # As some hardware wallets give it.
        signature = signature[:-1] + bytes([signature[-1] + RECOVERY_OFFSET])
    return await submit(node, body + signature, wait)


@public
async def record_receipt(node: Node, record: Id) -> ReceiptView:
    """What became of a record, with the first 200 events that it caused."""
    return _find_receipt(node, record)


@public
async def record_get(node: Node, record: Id) -> RecordView:
    """A record of the log."""
    if (found := find_record(node, record)) is None:
        raise NotFound(f"The log has no record {record.hex()}.")
    payload = found.payload
    return RecordView(
        found.id, payload.kind, found.author, found.expiry, to_json(payload), found.raw
    )


async def send(node: Node, key: Key, payload: Payload, wait: bool = True) -> ReceiptView:
    return await submit(node, node.wallet.sign(key, payload), wait)


async def submit(node: Node, raw: bytes, wait: bool) -> ReceiptView:
    try:
        return await _submit(node, raw, wait)
    except Refusal as refusal:
        message = str(refusal)
        if refusal.code in (Expired.code, ExpiryTooFar.code):
            message += " If it was made just now, check the clock of the machine that made it."
        elif not isinstance(refusal, NotFinalYet):
            raise
        refusal.args = (blame_clock(message, node.replica.head.time),)
        raise


async def _submit(node: Node, raw: bytes, wait: bool) -> ReceiptView:
    pending = node.records.submit(raw)
    if not wait:
        return ReceiptView(pending.record.id, "pending", "", None, [])
    await _wait_until_settled(pending)
    receipt = _find_receipt(node, pending.record.id)
    if receipt.code != ACCEPTED:
        raise RefusedInBlock(receipt.code, receipt.message)
    return receipt


async def _wait_until_settled(pending: "Pending") -> None:
    with trio.move_on_after(FINALITY_TIMEOUT_MS / 1000):
        await pending.settled.wait()
    if not pending.settled.is_set():
        raise NotFinalYet(
            f"Record {pending.record.id.hex()} is not final after "
            f"{show_period(FINALITY_TIMEOUT_MS)}, but it may yet be. Look at its receipt before "
            "you send it again."
        )
    if pending.refusal:
        raise pending.refusal


def _find_receipt(node: Node, record_id: Id) -> ReceiptView:
    store = node.replica.store
    if (logged := store.receipt_of(record_id)) is None:
        if node.pool.get(record_id) is None:
            raise NotFound(f"This node has not seen record {record_id.hex()}.")
        return ReceiptView(record_id, "pending", "", None, [])
    caused = store.history.caused_by(record_id, logged.height, MAX_RECEIPT_EVENTS)
    events = [show_event(node, event) for event in caused]
    return ReceiptView(
        record_id, logged.receipt.code, logged.receipt.message, logged.height, events
    )


def _read_payload(node: Node, kind: Label, payload: Json) -> Payload:
    if kind not in KINDS:
        raise UnknownKind(f"No kind of record is called {kind!r}. See `rpc.discover`.")
    if not isinstance(payload, dict):
        raise InvalidValue(f"The payload must be an object with the fields of a {kind}.")
    read: Payload = from_json(payload, KINDS[kind].payload_type, node.names)
    if isinstance(read, PlaceBet | RaiseFlag):
        subject, url = aim(node, node.replica.view(), read.subject, read.url)
        return msgspec.structs.replace(read, subject=subject, url=url)
    return read
