"""What a search yields, and the parts that every search is made of."""

import gzip
import io
import mmap
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum, auto
from typing import Literal, NamedTuple

MAX_UNPACKED_BYTES = 64 * 1024 * 1024
MAX_MEMBERS = 2000
MAX_ARCHIVE_BYTES = 256 * 1024 * 1024

GZIP = b"\x1f\x8b\x08"

Content = bytes | mmap.mmap
Order = Literal["big", "little"]
Patch = tuple[int, bytes]
"""Where to write, and what."""


class Kind(Enum):
    POSITION = auto()
    SUSPECT = auto()
    """Cannot be read, and is where a position would be."""
    UNREAD = auto()
    """Cannot be read, and nothing suggests a position."""
    SEAL = auto()
    """A signature or a checksum, which would call the file damaged once a position is erased."""


class Find(NamedTuple):
    kind: Kind
    place: str
    """In words, to follow "in"."""
    patches: Sequence[Patch] = ()
    """What erases it. Empty if nothing can."""

    @property
    def is_risk(self) -> bool:
        return self.kind in (Kind.POSITION, Kind.SUSPECT)


Search = Callable[[Content], Iterator[Find]]


def number(content: Content, start: int, size: int, order: Order = "big") -> int:
    """Beyond the end there are no bytes, and that is no error: most parsers here then stop."""
    return int.from_bytes(content[start : start + size], order)


def occurrences(content: Content, marker: bytes) -> Iterator[int]:
    return (match.start() for match in re.finditer(re.escape(marker), content))


def is_set(text: bytes) -> bool:
    """A device with no fix writes zeros."""
    return bool(re.search(rb"[1-9]", text))


def zeros(content: Content, start: int, end: int) -> Patch:
    return start, bytes(max(0, min(end, len(content)) - start))


def spaces(start: int, end: int, keep: bytes = b"") -> Patch:
    return start, keep.ljust(end - start)


def inflate(packed: bytes) -> bytes | None:
    """Of zlib or gzip data, as far as it goes. None if it is damaged or too large."""
    try:
        content = zlib.decompressobj(zlib.MAX_WBITS | 32).decompress(packed, MAX_UNPACKED_BYTES + 1)
    except zlib.error:
        return None
    return content if len(content) <= MAX_UNPACKED_BYTES else None


def gunzip(packed: bytes) -> tuple[bytes, bool]:
    """Of every member, as far as damage and the limit allow, and whether that is all of it."""
    content = bytearray()
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(packed)) as file:
            while len(content) <= MAX_UNPACKED_BYTES and (chunk := file.read1(2**16)):
                content += chunk
    except (OSError, EOFError, zlib.error):
        return bytes(content), False
    return bytes(content), len(content) <= MAX_UNPACKED_BYTES


def search_inside(
    inner: bytes, search: Search, repack: Callable[[bytes], Sequence[Patch]] = lambda _: ()
) -> Iterator[Find]:
    """Search unpacked bytes. `repack` turns their erased form into patches for the outer file."""
    finds = list(search(inner))
    risks = [find for find in finds if find.is_risk]
    patches: Sequence[Patch] = ()
    if risks and all(find.patches for find in risks):
        erased = bytearray(inner)
        for start, data in get_patches(finds, len(inner)):
            erased[start : start + len(data)] = data
        patches = repack(bytes(erased))
    for kind, place in dict.fromkeys(find[:2] for find in finds if find.kind != Kind.SEAL):
        yield Find(kind, place, () if kind == Kind.UNREAD else patches)


def get_patches(finds: Iterable[Find], size_bytes: int) -> Iterator[Patch]:
    """In the order of writing. Seals go last, since other finds may lie within them."""
    for find in sorted(finds, key=lambda find: find.kind == Kind.SEAL):
        for start, data in find.patches:
            yield start, data[: max(size_bytes - start, 0)]  # A file that is cut short stays so.
