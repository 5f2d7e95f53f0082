"""The events of past blocks, in order and by what they concern.

LevelDB's cost is by the key, and events outnumber all else. So they are stored in pages, and a
subject has one entry for each block, which lists its events there by their numbers.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, islice, takewhile
from typing import Any, NamedTuple, get_args, get_type_hints

import msgspec

from jurat_protocol.events import Emitted, Event, decode_event
from jurat_protocol.growth import encode_plain
from jurat_protocol.state import AFTER_ALL_KEYS, ordinal
from jurat_protocol.values import SHA256_MULTIHASH, Form
from jurat_storage.database import BASE_HEIGHT, EVENTS, SUBJECTS, Database, Pruned, Write

PAGE_EVENTS = 32

_REFERENCES = (Form.ADDRESS, Form.ID, Form.PURSE)
_ID_BYTES = 34

_decode_page = msgspec.msgpack.Decoder(list[bytes]).decode
_decode_numbers = msgspec.msgpack.Decoder(list[int]).decode


class LoggedEvent(NamedTuple):
    position: bytes
    """The height and then the event's number in the block: a cursor to resume from."""
    emitted: Emitted

    @property
    def height(self) -> int:
        return int.from_bytes(self.position[:8])


class History:
    def __init__(self, database: Database) -> None:
        self._database = database

    def events(self, subject: bytes | None, after: bytes = b"") -> Iterator[LoggedEvent]:
        """The events that name an account, case or record, or all events; oldest first.

        With no cursor, a log that lacks its start gives the events that it has. But it refuses to
        leave a gap after a cursor, or to pass off part of a case's history as the whole.
        """
        self._check_holds(subject, after)
        found = self._list_all(after) if subject is None else self._list_naming(subject, after)
        for position, leaf in found:
            if position > after:
                yield LoggedEvent(position, decode_event(leaf))

    def caused_by(self, record_id: bytes, height: int, limit: int) -> list[LoggedEvent]:
        onward = self.events(record_id, after=ordinal(height))
        in_block = takewhile(lambda event: event.height == height, onward)
        own = (event for event in in_block if event.emitted.cause.id == record_id)
        return list(islice(own, limit))

    def last_height(self, subject: bytes) -> int | None:
        """Of the last block that the log still has with an event that names the subject."""
        base = _subject_prefix(subject)
        entries = self._database.scan(base + b"\0", base + AFTER_ALL_KEYS, reverse=True)
        return next((int.from_bytes(key[len(base) :]) for key, _ in entries), None)

    def leaves_at(self, height: int) -> list[bytes]:
        """What the block's `events_root` is the Merkle root of."""
        start, stop = EVENTS + ordinal(height), EVENTS + ordinal(height + 1)
        return [leaf for _, page in self._database.scan(start, stop) for leaf in _decode_page(page)]

    def subjects_between(self, lowest: bytes, highest: bytes) -> Iterator[bytes]:
        """The subjects that are as long as the bounds, and lie within them."""
        start, stop = _subject_prefix(lowest), _subject_prefix(highest) + AFTER_ALL_KEYS
        while found := list(islice(self._database.scan(start, stop), 1)):
            subject = found[0][0][len(SUBJECTS) + 1 :][: len(lowest)]
            yield subject
            start = _subject_prefix(subject) + AFTER_ALL_KEYS

    def erasures_at(self, height: int) -> Iterator[Write]:
        """What removes a block's events, and notes the cases whose history then has a gap."""
        leaves = self.leaves_at(height)
        events = list(map(decode_event, leaves))
        yield from ((key, None) for key, _ in history_writes(height, events, leaves))
        yield from gap_writes(subject for each in events for subject in _subjects_of(each.event))

    def _list_all(self, after: bytes) -> Iterator[tuple[bytes, bytes]]:
        """The positions and leaves from the page that holds `after`."""
        start = _locate(after[:8], _round_to_page(int.from_bytes(after[8:12].ljust(4, b"\0"))))
        for key, page in self._database.scan(EVENTS + min(start, after), EVENTS + AFTER_ALL_KEYS):
            block, first = key[len(EVENTS) : -4], int.from_bytes(key[-4:])
            for number, leaf in enumerate(_decode_page(page), first):
                yield _locate(block, number), leaf

    def _list_naming(self, subject: bytes, after: bytes) -> Iterator[tuple[bytes, bytes]]:
        base = _subject_prefix(subject)
        # The bare prefix is the mark of a gap, and no block's entry.
        for key, listed in self._database.scan(base + (after[:8] or b"\0"), base + AFTER_ALL_KEYS):
            block = key[len(base) :]
            later = (each for each in _decode_numbers(listed) if _locate(block, each) > after)
            for first, numbers in groupby(later, _round_to_page):
                page = _decode_page(self._database.require(EVENTS + _locate(block, first)))
                yield from ((_locate(block, number), page[number - first]) for number in numbers)

    def _check_holds(self, subject: bytes | None, after: bytes) -> None:
        if not (base_height := self._database.get_number(BASE_HEIGHT)):
            return
        start = ordinal(base_height) + b"\xff"
        has_gap = subject is not None and self._database.get(_subject_prefix(subject)) is not None
        if after < start and (after or has_gap):
            advice = f", or list the later events with the cursor {start.hex()}"
            raise Pruned("some of these events", base_height, advice)


def history_writes(height: int, events: Sequence[Emitted], leaves: Sequence[bytes]) -> list[Write]:
    block = ordinal(height)
    numbers_of: defaultdict[bytes, list[int]] = defaultdict(list)
    for number, emitted in enumerate(events):
        for subject in {emitted.cause.id, *_subjects_of(emitted.event)}:
            numbers_of[subject].append(number)
    pages: list[Write] = [
        (EVENTS + _locate(block, first), encode_plain(leaves[first : first + PAGE_EVENTS]))
        for first in range(0, len(leaves), PAGE_EVENTS)
    ]
    return pages + [(_subject_prefix(k) + block, encode_plain(v)) for k, v in numbers_of.items()]


def gap_writes(subjects: Iterable[bytes]) -> list[Write]:
    """Mark the ids among `subjects` as older than the log. Their short forms go on resolving."""
    ids = {each for each in subjects if len(each) == _ID_BYTES and each[:2] == SHA256_MULTIHASH}
    return [(_subject_prefix(each), b"") for each in ids]


def _subjects_of(event: Event) -> list[bytes]:
    subjects: list[bytes] = []
    for name in _reference_fields(type(event)):
        value = getattr(event, name)
        if isinstance(value, tuple):
            subjects += value
        elif value is not None:
            subjects.append(value)
    return subjects


@cache
def _reference_fields(event_type: type[Event]) -> list[str]:
    hints = get_type_hints(event_type, include_extras=True)
    return [name for name in event_type.__struct_fields__ if _is_reference(hints[name])]


def _is_reference(hint: Any) -> bool:
    return any(part in _REFERENCES or _is_reference(part) for part in get_args(hint))


def _subject_prefix(subject: bytes) -> bytes:
    return SUBJECTS + len(subject).to_bytes() + subject


def _locate(block: bytes, number: int) -> bytes:
    return block + number.to_bytes(4)


def _round_to_page(number: int) -> int:
    return number - number % PAGE_EVENTS
