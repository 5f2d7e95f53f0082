"""What JPEG splits over segments, and what PNG compresses or guards with a checksum."""

import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from jurat_node.evidence.provenance.location.finds import (
    Content,
    Find,
    Kind,
    Patch,
    Search,
    inflate,
    is_set,
    number,
    occurrences,
    search_inside,
    zeros,
)
from jurat_node.evidence.provenance.location.text import NAME_END

JPEG = b"\xff\xd8\xff"
PNG = b"\x89PNG\r\n\x1a\n"
CREDENTIALS = "Content Credentials"

_SEGMENT = re.compile(rb"\xff{1,64}([\xc0-\xcf\xdb-\xfe])(..)", re.DOTALL)
# How each segment of a series starts. The group names the series, and the rest orders it.
_SERIES = re.compile(
    rb"(http://ns\.adobe\.com/xmp/extension/\0.{36}).{4}"
    rb"|(FLIR\0).{3}|(Exif\0\0)|(Photoshop 3\.0\0)",
    re.DOTALL,
)
_JUMBF = re.compile(rb"JP.{10}jumb", re.DOTALL)
_RAW_PROFILE = re.compile(rb"\s*\S+\s+\d+\s([\da-fA-F\s]*)")

_Part = tuple[int, bytes, bytes]
"""A segment's start, its bytes up to the end of the series' header, and its share of the data."""


def search_jpeg(content: Content, search: Search) -> Iterator[Find]:
    for start in occurrences(content, JPEG):
        series: dict[bytes, list[tuple[bytes, _Part]]] = defaultdict(list)
        at, is_signed = start + 2, False
        while segment := _SEGMENT.match(content, at):
            body, end = segment.end(), segment.start(2) + int.from_bytes(segment[2])
            if header := _SERIES.match(content, body, end):
                part = at, content[at : header.end()], content[header.end() : end]
                series[b"".join(header.groups(b""))].append((header[0], part))
            elif _JUMBF.match(content, body, end):
                is_signed |= content[body + 20 : body + 28] == b"jumdc2pa"
                if is_signed:
                    yield Find(Kind.SEAL, CREDENTIALS, [zeros(content, body, end)])
            at = max(end, body)
        for members in series.values():
            parts = [part for _, part in sorted(members)]
            if len(parts) > 1:
                whole = b"".join(data for _, _, data in parts)
                yield from search_inside(whole, search, partial(_split, parts))


def search_png(content: Content, search: Search) -> Iterator[Find]:
    for start in occurrences(content, PNG):
        at = start + len(PNG)
        while (name := content[at + 4 : at + 8]).isalpha():
            end = at + 8 + number(content, at, 4)
            if name not in (b"IDAT", b"fdAT"):
                yield from _search_chunk(at, name, content[at + 8 : end], search)
            at = end + 4


def _split(parts: list[_Part], whole: bytes) -> list[Patch]:
    patches, used = [], 0
    for start, header, data in parts:
        patches.append((start, header + whole[used : used + len(data)]))
        used += len(data)
    return patches


def _search_chunk(start: int, name: bytes, data: bytes, search: Search) -> Iterator[Find]:
    def rewrite(name: bytes, data: bytes) -> list[Patch]:
        return [(start + 4, name + data + zlib.crc32(name + data).to_bytes(4))]

    def drop(_erased: bytes = b"") -> list[Patch]:
        return rewrite(b"voId", bytes(len(data)))  # By its case, a chunk that readers pass over.

    if name == b"caBX":
        yield Find(Kind.SEAL, CREDENTIALS, drop())
    yield from search_inside(data, search, partial(rewrite, name))
    keyword, text = _read_text(name, data)
    if text is None:
        yield Find(Kind.SUSPECT, "compressed metadata that is damaged or too large", drop())
    elif NAME_END.fullmatch(keyword, max(len(keyword) - 5, 0)) and is_set(text):
        yield Find(Kind.POSITION, "a text chunk", drop())
    elif keyword.startswith(b"Raw profile type") and (profile := _RAW_PROFILE.match(text)):
        digits = b"".join(profile[1].split()).decode()
        yield from search_inside(bytes.fromhex(digits[: len(digits) & ~1]), search, drop)
    elif not data.endswith(text):
        yield from search_inside(text, search, drop)


def _read_text(name: bytes, data: bytes) -> tuple[bytes, bytes | None]:
    keyword, _, rest = data.partition(b"\0")
    match name:
        case b"tEXt":
            return keyword, rest
        case b"zTXt":
            return keyword, inflate(rest[1:])
        case b"iTXt":
            text = rest[2:].split(b"\0", 2)[-1]
            return keyword, inflate(text) if any(rest[:1]) else text
        case b"zxIf" | b"zXIf" | b"eXIf" if not keyword:
            return b"", inflate(rest[4:])
    return b"", b""
