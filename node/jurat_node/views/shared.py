"""The views that several mechanisms share."""

from jurat_node.evidence.provenance.report import Location
from jurat_node.formats.forms import Json, to_json
from jurat_node.log.clocks import read_clock
from jurat_node.views.pages import View
from jurat_node.views.source import Source
from jurat_protocol.claims.model import PUBLIC, STATEMENTS
from jurat_protocol.errors import Refusal
from jurat_protocol.events import Cause
from jurat_protocol.posts import CONTENTS
from jurat_protocol.records import Record
from jurat_protocol.values import Address, Cid, Count, Id, Moment, Period, Timestamp
from jurat_storage.database import Pruned
from jurat_storage.history import LoggedEvent


class Who(View, frozen=True):
    address: Address
    name: str | None
    """From genesis or from this node's wallet. The challenger in a spot check is `the reserve`."""


class DueView(View, frozen=True):
    """A deadline. The protocol clock pauses in an outage, so `expected` can move later."""

    clock: Moment
    left: Period
    expected: Timestamp


class FileView(View, frozen=True):
    """A file as this node has it: `held`, `fetching`, `missing`, `over_quota` or `denied`."""

    cid: Cid
    status: str
    size_bytes: Count | None


class UploadView(FileView, frozen=True):
    location: Location | None = None
    """What looking for GPS coordinates gave. Null if the sender waived that."""


class EventView(View, frozen=True):
    height: Count
    time: Timestamp
    kind: str
    cause: Cause
    fields: Json
    cursor: bytes


def show_who(source: Source, address: Address) -> Who:
    return Who(address, "the reserve" if address == PUBLIC else source.names.name_of(address))


def show_due(source: Source, due: Moment) -> DueView:
    head = source.replica.head
    left = max(due - read_clock(source.replica.view()), 0)
    return DueView(due, left, head.time + max(due - head.clock, 0))


def find_time(source: Source, height: Count) -> Timestamp | None:
    """None for a block from before the snapshot at which this node's log starts."""
    try:
        return source.replica.head_at(height).time
    except Pruned:
        return None


def show_file(source: Source, cid: Cid) -> FileView:
    status = source.evidence.status(cid)
    return FileView(cid, status.state, status.size_bytes)


def show_event(source: Source, logged: LoggedEvent) -> EventView:
    cause, event = logged.emitted.cause, logged.emitted.event
    time = source.replica.head_at(logged.height).time
    return EventView(logged.height, time, event.kind, cause, to_json(event), logged.position)


def find_record(source: Source, record_id: Id) -> Record | None:
    """None also for bytes that a proposer put in a block, and that are no record."""
    replica = source.replica
    if (logged := replica.store.receipt_of(record_id)) is None:
        return None
    try:
        raw = replica.records_at(logged.height)[logged.position]
        return replica.read_record(replica.network, raw)
    except Refusal:
        return None


def find_written(source: Source, record_id: Id) -> Json:
    """What a record says. The state keeps that of claims and posts when the log has dropped it."""
    if record := find_record(source, record_id):
        return to_json(record.payload)
    state = source.replica.view()
    row = STATEMENTS.get(state, record_id) or CONTENTS.get(state, record_id)
    return None if row is None else to_json(row)


def get_cited_files(payload: Json) -> tuple[Cid, ...]:
    quoted = [payload["file"]] if payload.get("file") else []
    return (*payload.get("evidence", ()), *payload.get("attachments", ()), *quoted)
