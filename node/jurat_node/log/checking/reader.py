"""Reads records as `read_record` does, without repeating a check that was already made."""

from collections.abc import Iterable, Iterator, Sequence

from jurat_node.log.checking.checker import Check, Checker
from jurat_node.log.checking.worker import ask_if_signed
from jurat_protocol.chain.block import Block
from jurat_protocol.errors import Refusal
from jurat_protocol.records import Record, parse_record, read_record
from jurat_protocol.signatures import SIGNATURE_BYTES
from jurat_protocol.values import Hash
from jurat_storage.cache import Cache

EXPECTED_RECORDS_BYTES = 32 * 1024 * 1024
MIN_EXPECTED = 32
"""Fewer are checked sooner than another process wakes."""
ASKED_AT_ONCE = 128


class RecordReader:
    def __init__(self, network: Hash, checker: Checker | None, remembered_bytes: int) -> None:
        self._network = network
        self._checker = checker
        self._checked: Cache[Record] = Cache(remembered_bytes, _measure)
        self._expected: Cache[tuple[Record, Check]] = Cache(
            EXPECTED_RECORDS_BYTES, lambda each: _measure(each[0])
        )

    @property
    def cached_bytes(self) -> int:
        return self._checked.size_bytes + self._expected.size_bytes

    def read(self, raw: bytes) -> Record:
        """A signature that was checked on the way into the pool is not checked again."""
        if (record := self._checked.get(raw)) is None:
            record = self._check(raw)
            self._checked.put(raw, record)
        return record

    def read_in_block(self, _network: Hash, raw: bytes) -> Record:
        """What is first seen in a block is not kept: it will hardly come again."""
        return self._checked.get(raw) or self._check(raw)

    def expect(self, records: Sequence[bytes]) -> None:
        """Have the checker start on records that will soon be read. It changes no result."""
        if self._checker is None or len(records) < MIN_EXPECTED:
            return
        new = [raw for raw in records if not (self._checked.get(raw) or self._expected.get(raw))]
        del new[self._checker.count_room() :]
        if len(new) >= MIN_EXPECTED:
            for start in range(0, len(new), ASKED_AT_ONCE):
                self._checker.ask(self._prepare_checks(new[start : start + ASKED_AT_ONCE]))

    def look_ahead(self, blocks: Iterable[Block]) -> Iterator[Block]:
        """The same blocks. While the caller runs one, the next one's signatures are checked."""
        held: list[Block] = []
        try:
            for block in blocks:
                self.expect(block.records)
                yield from held
                held = [block]
        except Exception:
            yield from held  # The block before one that cannot be read is still good.
            raise
        yield from held

    def _prepare_checks(self, records: Iterable[bytes]) -> list[Check]:
        checks = []
        for raw in records:
            try:
                record, hashed = parse_record(self._network, raw)
            except Refusal:
                continue
            check = Check(ask_if_signed(hashed, raw[-SIGNATURE_BYTES:], record.author))
            checks.append(check)
            self._expected.put(raw, (record, check))
        return checks

    def _check(self, raw: bytes) -> Record:
        """The checker can only confirm. Every refusal comes from the rules, in their words."""
        if self._checker and (expected := self._expected.pop(raw)):
            record, check = expected
            if self._checker.confirms(check):
                return record
        return read_record(self._network, raw)


def _measure(record: Record) -> int:
    return 2 * len(record.raw)
