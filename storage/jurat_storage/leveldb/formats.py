"""LevelDB's files, read far enough to tell whether they are as they were written.

LevelDB itself checks only the blocks that a read touches. It passes over a damaged filter in
silence, and a table's footer has no checksum. The layouts are those of its `doc/table_format.md`,
`doc/log_format.md` and `db/version_edit.cc`.
"""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from io import BytesIO
from typing import BinaryIO, NamedTuple

import cramjam
import google_crc32c

FOOTER_BYTES = 48
JOURNAL_PAGE_BYTES = 32 * 1024

_MAGIC = (0xDB4775248B80FB57).to_bytes(8, "little")
_TRAILER = struct.Struct("<BI")  # After a table's block: its compression, and the checksum.
_HEADER = struct.Struct("<IHB")  # Before a journal's fragment: the checksum, length and kind.
_SNAPPY = 1
_WHOLE, _LAST = 1, 4


class Flaw(Exception):
    """The message goes on from the file's name."""


class _Handle(NamedTuple):
    offset: int
    size_bytes: int


class _Tag(IntEnum):
    COMPARATOR = 1
    JOURNAL = 2
    NEXT_FILE = 3
    LAST_SEQUENCE = 4
    COMPACT_POINTER = 5
    DELETED_TABLE = 6
    NEW_TABLE = 7
    PREVIOUS_JOURNAL = 9


@dataclass
class Manifest:
    """Which files make up the database. Any others are the litter of a crash."""

    first_journal: int | None = None
    table_sizes: dict[int, int] = field(default_factory=dict)


def check_table(file: BinaryIO) -> None:
    """Every byte is in the footer, or in a block that the index or the meta-index lists."""
    end = file.seek(-FOOTER_BYTES, os.SEEK_END)
    for listing in _read_footer(file.read(), end):
        compression, content = _read_block(file, listing)
        if compression == _SNAPPY:
            content = bytes(cramjam.snappy.decompress_raw(content))
        for handle in _list_handles(content):
            _read_block(file, handle)


def read_journal(file: BinaryIO) -> Iterator[bytes]:
    """Its records. A crash may have cut the last one short, and that one was never acknowledged."""
    record = bytearray()
    for kind, fragment in _read_fragments(file):
        record += fragment
        if kind in (_WHOLE, _LAST):
            yield bytes(record)
            record.clear()


def read_manifest(file: BinaryIO) -> Manifest:
    manifest = Manifest()
    for record in read_journal(file):
        edit = BytesIO(record)
        while edit.tell() < len(record):
            _apply_field(manifest, edit)
    if manifest.first_journal is None:
        raise Flaw("is cut short")
    return manifest


def _read_footer(footer: bytes, end: int) -> tuple[_Handle, _Handle]:
    """With no checksum, it must be the one spelling of two blocks that lead up to it."""
    fields = BytesIO(footer)
    meta, index = _read_handle(fields), _read_handle(fields)
    spelling = b"".join(map(_spell_number, (*meta, *index)))
    is_canonical = footer == spelling.ljust(FOOTER_BYTES - len(_MAGIC), b"\0") + _MAGIC
    ends = [sum(handle) + _TRAILER.size for handle in (meta, index)]
    if not is_canonical or ends != [index.offset, end]:
        raise Flaw("has a broken footer")
    return meta, index


def _read_block(file: BinaryIO, handle: _Handle) -> tuple[int, bytes]:
    file.seek(handle.offset)
    content, trailer = file.read(handle.size_bytes), file.read(_TRAILER.size)
    if len(trailer) == _TRAILER.size:
        compression, checksum = _TRAILER.unpack(trailer)
        if checksum == _compute_checksum(content + trailer[:1]):
            return compression, content
    raise Flaw(f"fails its checksum in the block at byte {handle.offset}")


def _list_handles(block: bytes) -> Iterator[_Handle]:
    restarts = int.from_bytes(block[-4:], "little")
    entries, end = BytesIO(block), len(block) - 4 * (restarts + 1)
    while entries.tell() < end:
        _shared_bytes, key_bytes, _value_bytes = (_read_number(entries) for _ in range(3))
        entries.seek(key_bytes, os.SEEK_CUR)
        yield _read_handle(entries)


def _read_fragments(file: BinaryIO) -> Iterator[tuple[int, bytes]]:
    start = 0
    while page := file.read(JOURNAL_PAGE_BYTES):
        is_last, at = len(page) < JOURNAL_PAGE_BYTES, 0
        while at + _HEADER.size <= len(page):
            checksum, length, kind = _HEADER.unpack_from(page, at)
            rest = page[at + _HEADER.size - 1 : at + _HEADER.size + length]  # With the kind.
            if len(rest) > length and checksum == _compute_checksum(rest):
                yield kind, rest[1:]
                at += _HEADER.size + length
            elif not any(page[at:]) and not any(file.read()):
                return  # A power cut can leave a file longer than its data.
            elif is_last and len(rest) <= length and not _has_flipped(length, rest, checksum):
                return
            else:
                raise Flaw(f"fails its checksum in the record at byte {start + at}")
        if is_last:  # A running node may have added to it since.
            return
        start += len(page)


def _has_flipped(length: int, rest: bytes, checksum: int) -> bool:
    """A length with one bit too many looks like a record that was cut short."""
    shorter = (length & ~(1 << bit) for bit in range(16))
    return any(checksum == _compute_checksum(rest[: each + 1]) for each in shorter)


def _apply_field(manifest: Manifest, edit: BytesIO) -> None:
    match _read_number(edit):
        case _Tag.JOURNAL:
            manifest.first_journal = _read_number(edit)
        case _Tag.NEW_TABLE:
            _level, number, size_bytes = (_read_number(edit) for _ in range(3))
            manifest.table_sizes[number] = size_bytes
            _skip_string(edit)  # The lowest key, and the highest.
            _skip_string(edit)
        case _Tag.DELETED_TABLE:
            _level, number = _read_number(edit), _read_number(edit)
            manifest.table_sizes.pop(number, None)
        case _Tag.COMPACT_POINTER:
            _read_number(edit)
            _skip_string(edit)
        case _Tag.COMPARATOR:
            _skip_string(edit)
        case _Tag.NEXT_FILE | _Tag.LAST_SEQUENCE | _Tag.PREVIOUS_JOURNAL:
            _read_number(edit)
        case tag:
            raise Flaw(f"has the unknown field {tag}")


def _compute_checksum(content: bytes) -> int:
    crc: int = google_crc32c.value(content)
    return ((crc >> 15 | crc << 17) + 0xA282EAD8) & 0xFFFFFFFF


def _read_handle(source: BytesIO) -> _Handle:
    return _Handle(_read_number(source), _read_number(source))


def _skip_string(source: BytesIO) -> None:
    source.seek(_read_number(source), os.SEEK_CUR)


def _read_number(source: BytesIO) -> int:
    number = shift = 0
    while byte := source.read(1):
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            return number
        shift += 7
    raise Flaw("ends inside a number")


def _spell_number(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + _spell_number(number >> 7)
