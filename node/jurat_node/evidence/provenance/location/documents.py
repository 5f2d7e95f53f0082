"""Files that wrap others: PDF, ZIP, gzip, WARC, and the base64 in drawings, pages and mail."""

import base64
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, cast

from jurat_node.evidence.provenance.location.finds import (
    GZIP,
    MAX_ARCHIVE_BYTES,
    MAX_MEMBERS,
    MAX_UNPACKED_BYTES,
    Content,
    Find,
    Kind,
    Patch,
    Search,
    gunzip,
    inflate,
    search_inside,
    spaces,
)
from jurat_node.evidence.provenance.location.pictures import CREDENTIALS
from jurat_node.evidence.provenance.warc.records import (
    HEAD_BYTES,
    UnreadableArchive,
    is_warc,
    read_records,
)

ZIP = b"PK\3\4"

_BASE64 = rb"(?:[A-Za-z0-9+/\s]++|&#\w{2,3};)++"
# How a JPEG and a PNG begin in base64, and then any other file in a `data:` URL.
_EMBEDDED = [
    re.compile(rb"()/9j/" + _BASE64),
    re.compile(rb"()iVBORw0KGgo" + _BASE64),
    re.compile(rb";base64,(?!/9j/|iVBORw0KGgo)()" + _BASE64),
]
_SVG_CREDENTIALS = re.compile(rb"<c2pa:manifest>[^<]*+</c2pa:manifest>")

_STREAM = re.compile(rb"stream(?<!endstream)(?:\r\n|\n|\r)")
_FILTERS = re.compile(rb"/Filter\s*(\[[^\]]*\]|/\w+)")
_PICTURE_FILTERS = {b"DCTDecode", b"JPXDecode"}
_CODECS: dict[bytes, tuple[Callable[[bytes], bytes | None], Callable[[bytes], bytes]]] = {
    b"FlateDecode": (inflate, partial(zlib.compress, level=9)),
    b"ASCII85Decode": (
        lambda data: base64.a85decode(data.strip(), adobe=True),
        lambda data: base64.a85encode(data) + b"~>",
    ),
    b"ASCIIHexDecode": (
        lambda data: bytes.fromhex(b"".join(data.split()).rstrip(b">").decode()),
        lambda data: data.hex().encode() + b">",
    ),
}


def is_pdf(content: Content) -> bool:
    return b"%PDF-" in content[:1024]


def search_base64(content: Content, search: Search) -> Iterator[Find]:
    for match in (match for pattern in _EMBEDDED for match in pattern.finditer(content)):
        words = re.compile(rb"&#\w+;|([A-Za-z0-9+/]+)").finditer(content, match.end(1), match.end())
        spans = [word.span() for word in words if word[1]]
        text = b"".join(content[start:end] for start, end in spans)
        inner = base64.b64decode(text[: -1 if len(text) % 4 == 1 else None] + b"==")
        yield from search_inside(inner, search, partial(_encode_into, spans))
    for match in _SVG_CREDENTIALS.finditer(content):
        yield Find(Kind.SEAL, CREDENTIALS, [spaces(*match.span())])


def search_pdf(content: Content, search: Search) -> Iterator[Find]:
    """Every stream, and not only those in use: an edited document keeps its earlier ones."""
    if not is_pdf(content):
        return
    if re.search(rb"/Encrypt\s*(?:\d+\s+\d+\s+R|<<)", content):
        yield Find(Kind.UNREAD, "an encrypted PDF")
        return
    end = 0
    while stream := _STREAM.search(content, end):
        about = content[max(stream.start() - 4096, end) : stream.start()].rpartition(b" obj")[2]
        start, end = stream.end(), content.find(b"endstream", stream.end())
        end = len(content) if end < 0 else end
        names = re.findall(rb"\w+", b"".join(_FILTERS.findall(about)[:1]))
        is_pixels = re.search(rb"/Subtype\s*/Image", about) and _PICTURE_FILTERS.isdisjoint(names)
        if not is_pixels and (filters := [name for name in names if name not in _PICTURE_FILTERS]):
            yield from _search_stream(
                start, content[start:end].removesuffix(b"\n"), filters, search
            )


def search_archive(content: Content, search: Search) -> Iterator[Find]:
    """Office documents are archives too. Nothing can be erased in one."""
    if is_warc(content[:HEAD_BYTES]):
        yield from _search_capture(content, search)
        return
    if content[:3] == GZIP:
        inner, is_whole = gunzip(content[:MAX_UNPACKED_BYTES])
        is_whole &= len(content) <= MAX_UNPACKED_BYTES
        members: Iterable[bytes | None] = [inner] if is_whole else [inner, None]
    elif content[:4] == ZIP:
        members = _unzip(content)
    else:
        return
    for member in members:
        if member is None:
            yield Find(Kind.UNREAD, "an archive that is encrypted, damaged or too large")
        else:
            yield from search_inside(member, search)


def _search_capture(content: Content, search: Search) -> Iterator[Find]:
    """A server chooses how a picture is packed, so a body that stays shut is not let through."""
    try:
        for record in read_records(_open(content)):
            if record.body is None:
                yield Find(Kind.SUSPECT, "a captured file that cannot be unpacked")
            else:
                yield from search_inside(record.body, search)
            yield from search_inside(f"{record.url}\n{record.http}".encode(), search)
    except UnreadableArchive as error:
        yield Find(Kind.SUSPECT, f"a capture that {error}")


def _open(content: Content) -> IO[bytes]:
    return io.BytesIO(content) if isinstance(content, bytes) else cast(IO[bytes], content)


def _encode_into(spans: list[tuple[int, int]], inner: bytes) -> list[Patch]:
    text = io.BytesIO(base64.b64encode(inner).rstrip(b"="))
    return [(start, text.read(end - start)) for start, end in spans]


def _search_stream(
    start: int, packed: bytes, filters: list[bytes], search: Search
) -> Iterator[Find]:
    def repack(data: bytes) -> list[Patch]:
        for name in reversed(filters):
            data = _CODECS[name][1](data)
        return [spaces(start, start + len(packed), keep=data)] if len(data) <= len(packed) else []

    inner: bytes | None = packed
    try:
        for name in filters:
            inner = inner and _CODECS[name][0](inner)
    except (KeyError, ValueError):
        inner = None
    if inner is None:
        yield Find(Kind.UNREAD, "a part of the PDF that cannot be unpacked")
    else:
        yield from search_inside(inner, search, repack)


def _unzip(content: Content) -> Iterator[bytes | None]:
    """None stands for what cannot be unpacked within the limits."""
    left_bytes = MAX_ARCHIVE_BYTES
    try:
        with zipfile.ZipFile(_open(content)) as archive:
            for index, member in enumerate(archive.infolist()):
                if index >= MAX_MEMBERS or member.file_size > min(MAX_UNPACKED_BYTES, left_bytes):
                    yield None
                    continue
                left_bytes -= member.file_size
                with archive.open(member) as opened:
                    yield opened.read(member.file_size)
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        RuntimeError,
        ValueError,
        EOFError,
        OSError,
    ):
        yield None
