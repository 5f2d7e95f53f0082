"""The log and all that follows from it. Whole blocks are written in atomic, synced batches."""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from pathlib import Path

import msgspec

from jurat_protocol import sethash
from jurat_protocol.catalogue import import_all
from jurat_protocol.chain.block import Block, Certificate
from jurat_protocol.genesis import Genesis, compute_network_id
from jurat_protocol.growth import make_encoder
from jurat_protocol.state import AFTER_ALL_KEYS, ordinal
from jurat_protocol.transition import ACCEPTED, Head, Outcome, Receipt, Tip, apply_genesis
from jurat_protocol.values import Count, Id, Row, encode
from jurat_storage import indexes
from jurat_storage.archive import WithArchive, archive_writes
from jurat_storage.database import (
    BASE_HEIGHT,
    CERTIFICATES,
    CERTIFIED_HEIGHT,
    HEADS,
    HEIGHT,
    RECEIPTS,
    RECORDS,
    ROWS_SUM,
    Database,
    Pruned,
    StorageError,
    Write,
)
from jurat_storage.history import History, history_writes
from jurat_storage.index import build_missing_indexes, index_writes
from jurat_storage.leveldb.opening import Reader
from jurat_storage.rows import Rows

import_all(indexes)


class LoggedReceipt(Row, frozen=True):
    height: Count
    position: Count
    receipt: Receipt


_decode_head = msgspec.msgpack.Decoder(Head).decode
_decode_records = msgspec.msgpack.Decoder(tuple[bytes, ...]).decode
_decode_certificate = msgspec.msgpack.Decoder(Certificate).decode
_encode_receipt = make_encoder(LoggedReceipt)
_decode_receipt = msgspec.msgpack.Decoder(LoggedReceipt).decode


class Store:
    def __init__(self, directory: Path, genesis: Genesis, read_only: bool = False) -> None:
        """With `read_only` no file in the directory changes, and no missing index is built."""
        self.database = Database(directory, read_only)
        self.rows = Rows(self.database)
        self.rows_with_archive = WithArchive(self.rows, self.database)
        self.history = History(self.database)
        self.base_height = self.database.get_number(BASE_HEIGHT)
        """The log has this block's head and certificate, and all of every later block."""
        self._staged: dict[bytes, bytes | None] = {}
        if self.database.get(HEIGHT) is None:
            self.stage(apply_genesis(genesis), records=())
            self._write_staged()
        self._read_tip()
        if self.tip.head.network != compute_network_id(genesis):
            self.close()
            raise StorageError(f"The log in {directory} began with another genesis than this one.")
        if not read_only:
            build_missing_indexes(self.database)

    def close(self) -> None:
        self.database.close()

    def append(
        self, outcome: Outcome, records: Sequence[bytes], certificate: Certificate | None = None
    ) -> None:
        """Store a block. A validator has it before its certificate, which `certify` then adds."""
        self.stage(outcome, records, certificate)
        self.flush()

    def stage(
        self, outcome: Outcome, records: Sequence[bytes], certificate: Certificate | None = None
    ) -> None:
        """Add a block to the next batch. Until `flush`, only the rules may read the store."""
        head, staged = outcome.tip.head, self._staged
        height = staged[HEIGHT] = ordinal(head.height)
        staged[HEADS + height] = encode(head)
        if records:
            staged[RECORDS + height] = encode(records)
            self._stage_receipts(head.height, outcome.receipts)
        if outcome.changes:
            staged[ROWS_SUM] = outcome.tip.rows_sum
            self.rows.stage(outcome.changes)
            staged.update(index_writes(outcome.changes, self.rows))
            staged.update(archive_writes(head.height, outcome.changes))
        if outcome.events:
            staged.update(history_writes(head.height, outcome.events, outcome.leaves))
        if certificate is not None:
            staged.update(certificate_writes(certificate))
            self.certified_height = certificate.header.height
        self.tip = outcome.tip

    def flush(self) -> None:
        """Write the staged blocks. If that fails, the store is as it was before them."""
        try:
            self._write_staged()
        except StorageError:
            self._read_tip()
            raise

    def certify(self, certificate: Certificate) -> None:
        # Not synced: the engine can give a lost certificate again.
        self.database.write(certificate_writes(certificate), sync=False)
        self.certified_height = certificate.header.height

    def head_at(self, height: Count) -> Head:
        return _decode_head(self._read(HEADS, height))

    def records_at(self, height: Count) -> tuple[bytes, ...]:
        if 0 < height <= self.base_height:
            raise Pruned(f"block {height}", self.base_height)
        stored = self.database.get(RECORDS + ordinal(height))
        return () if stored is None else _decode_records(stored)

    def certificate_at(self, height: Count) -> Certificate:
        return _decode_certificate(self._read(CERTIFICATES, height))

    def receipt_of(self, record_id: Id) -> LoggedReceipt | None:
        stored = self.database.get(RECEIPTS + record_id)
        return None if stored is None else _decode_receipt(stored)

    def record_ids_between(self, lowest: Id, highest: Id) -> Iterator[Id]:
        for key, _ in self.database.scan(RECEIPTS + lowest, RECEIPTS + highest + b"\0"):
            yield key[len(RECEIPTS) :]

    def rows_match_their_hash(self) -> bool:
        rows = self.rows.scan(b"", AFTER_ALL_KEYS, reverse=False)
        total = sethash.update(sethash.EMPTY_SUM, (sethash.element(*row) for row in rows))
        return total == self.tip.rows_sum and sethash.compress(total) == self.tip.head.rows_hash

    def _read(self, space: bytes, height: Count) -> bytes:
        key = space + ordinal(height)
        if (stored := self._staged.get(key) or self.database.get(key)) is not None:
            return stored
        if height < self.base_height:
            raise Pruned(f"block {height}", self.base_height)
        raise StorageError(f"The database lacks {key!r}: it is damaged.")

    def _read_tip(self) -> None:
        head = self.head_at(self.database.get_number(HEIGHT))
        self.tip = Tip(head, self.database.require(ROWS_SUM))
        self.certified_height = self.database.get_number(CERTIFIED_HEIGHT)

    def _write_staged(self) -> None:
        try:
            if self._staged:
                self.database.write(chain(self._staged.items(), self.rows.get_staged_writes()))
                self.rows.note_written()
        finally:
            self._staged = {}
            self.rows.clear_staged()

    def _stage_receipts(self, height: Count, receipts: Sequence[Receipt]) -> None:
        """A proposer can repeat a record. The refusal of a repeat must not hide what came first."""
        for position, receipt in enumerate(receipts):
            key = RECEIPTS + receipt.id
            if receipt.code == ACCEPTED or not (key in self._staged or self.database.get(key)):
                self._staged[key] = _encode_receipt(LoggedReceipt(height, position, receipt))


def read_blocks(log: Reader) -> Iterator[Block]:
    """From the first block to the first gap. It needs nothing else of the log to be there."""
    for height in map(ordinal, count(1)):
        if (certificate := log.get(CERTIFICATES + height)) is None:
            return
        records = log.get(RECORDS + height)
        yield Block(_decode_certificate(certificate), _decode_records(records) if records else ())


def certificate_writes(certificate: Certificate) -> list[Write]:
    height = ordinal(certificate.header.height)
    return [(CERTIFICATES + height, encode(certificate)), (CERTIFIED_HEIGHT, height)]
