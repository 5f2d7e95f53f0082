"""Exif, which is a TIFF structure: in photos, raw files, videos and their thumbnails alike."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from jurat_node.evidence.provenance.location.finds import Content, Find, Kind, Order, number, zeros

MAX_DIRECTORIES = 256
MAX_ENTRIES = 1024
MAX_VALUE_BYTES = 4096

# TIFF and BigTIFF, then the variants in Olympus's and Panasonic's raw files.
HEADERS = re.compile(rb"II(?:[*+U]\0|R[OS])"), re.compile(rb"MM(?:\0[*+]|OR)")
_IN_AVI = re.compile(rb"strd....AVIF....", re.DOTALL)

_GPS, _CHILDREN = 0x8825, (0x014A, 0x8769)
_COORDINATES = (2, 4, 20, 22)  # Of the camera, and of what it shows.
_RATIONALS = (5, 10)
_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4), 1)) | {16: 8, 18: 8}


@dataclass(frozen=True)
class _Entry:
    tag: int
    type: int
    start: int
    end: int


@dataclass(frozen=True)
class _Tiff:
    content: Content
    base: int
    order: Order
    offset_bytes: int = 4

    def read(self, start: int, size: int) -> int:
        return number(self.content, start, size, self.order)

    def follow(self, start: int, size: int = 0) -> int:
        return self.base + self.read(start, size or self.offset_bytes)

    def get_rows(self, directory: int) -> range:
        count_bytes, row_bytes = (2, 12) if self.offset_bytes == 4 else (8, 20)
        count, first = self.read(directory, count_bytes), directory + count_bytes
        return range(first, first + min(count, MAX_ENTRIES) * row_bytes, row_bytes)

    def get_entries(self, directory: int) -> Iterator[_Entry]:
        for row in self.get_rows(directory):
            kind, field = self.read(row + 2, 2), row + 4 + self.offset_bytes
            size = _TYPE_BYTES.get(kind, 0) * self.read(row + 4, self.offset_bytes)
            start = field if size <= self.offset_bytes else self.follow(field)
            if 0 < size <= MAX_VALUE_BYTES and start + size <= len(self.content):
                yield _Entry(self.read(row, 2), kind, start, start + size)


def search(content: Content) -> Iterator[Find]:
    for match in (match for header in HEADERS for match in header.finditer(content)):
        start, offset_bytes = match.start(), 8 if b"+" in match[0] else 4
        tiff = _Tiff(content, start, "little" if match[0][:2] == b"II" else "big", offset_bytes)
        first = tiff.follow(start + offset_bytes)
        is_gps = content[max(start - 4, 0) : start] == b"CMT4"  # A box in Canon's files.
        yield from _check_gps(tiff, first) if is_gps else _walk(tiff, first)
    for match in _IN_AVI.finditer(content):
        yield from _walk(_Tiff(content, match.end(), "little"), match.end())


def _walk(tiff: _Tiff, first: int) -> Iterator[Find]:
    directories = [first]
    for visited, directory in enumerate(directories):
        if visited == MAX_DIRECTORIES:
            yield Find(Kind.UNREAD, f"the pages after the first {MAX_DIRECTORIES}")
            return
        entries = list(tiff.get_entries(directory))
        linked = [tiff.follow(tiff.get_rows(directory).stop)] if entries else []
        for entry in entries:
            size = _TYPE_BYTES[entry.type]
            if entry.tag == _GPS:
                yield from _check_gps(tiff, tiff.follow(entry.start, size))
            elif entry.tag in _CHILDREN:
                linked += (tiff.follow(at, size) for at in range(entry.start, entry.end, size))
        directories += sorted(set(linked) - {tiff.base, *directories})


def _check_gps(tiff: _Tiff, directory: int) -> Iterator[Find]:
    entries = list(tiff.get_entries(directory))
    if any(entry.tag in _COORDINATES and _is_set(tiff, entry) for entry in entries):
        spans = [(entry.start, entry.end) for entry in entries]
        spans.append((directory, tiff.get_rows(directory).stop))
        yield Find(Kind.POSITION, "Exif", [zeros(tiff.content, *span) for span in spans])


def _is_set(tiff: _Tiff, entry: _Entry) -> bool:
    if entry.type in _RATIONALS:
        fractions = range(entry.start, entry.end, 8)
        return any(tiff.read(at, 4) and tiff.read(at + 4, 4) for at in fractions)
    return bool(tiff.content[entry.start : entry.end].strip(b"\0 0.,"))
