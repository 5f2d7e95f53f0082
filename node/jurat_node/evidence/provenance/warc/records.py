"""The records of a WARC file, each with its body as a browser would have had it."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple

import brotli
from warcio.archiveiterator import ArchiveIterator
from warcio.bufferedreaders import ChunkedDataReader
from warcio.exceptions import ArchiveLoadFailed
from warcio.recordloader import ArcWarcRecord
from warcio.statusandheaders import StatusAndHeaders, StatusAndHeadersParserException

from jurat_node.evidence.provenance.location.finds import (
    GZIP,
    MAX_ARCHIVE_BYTES,
    MAX_MEMBERS,
    MAX_UNPACKED_BYTES,
    gunzip,
    inflate,
)

WARC = b"WARC/1."
HEAD_BYTES = 4096

_NO_HEADERS = StatusAndHeaders("", [])
# warcio has no one error for a damaged file: a missing header, say, gives an AttributeError.
_DAMAGE = (
    *(ArchiveLoadFailed, StatusAndHeadersParserException),
    *(OSError, EOFError, zlib.error, ValueError, AttributeError, TypeError),
)


class UnreadableArchive(Exception):
    """The rest of the file is damaged, or beyond the limits."""


class Record(NamedTuple):
    kind: str
    url: str
    time: str
    http: StatusAndHeaders
    body: bytes | None
    """None if it cannot be unpacked within the limits."""
    digests_hold: bool | None
    """None if it has none."""


def is_warc(head: bytes) -> bool:
    return (gunzip(head)[0] if head.startswith(GZIP) else head).startswith(WARC)


def read_records(file: IO[bytes]) -> Iterator[Record]:
    file.seek(0)
    is_packed = file.read(len(GZIP)) == GZIP
    file.seek(0)
    plain = gzip.GzipFile(fileobj=file, mode="rb") if is_packed else file
    left_bytes = MAX_ARCHIVE_BYTES
    try:
        for index, raw in enumerate(ArchiveIterator(_Strict(plain), check_digests=True)):
            if index >= MAX_MEMBERS or left_bytes < 0 or raw.length > MAX_UNPACKED_BYTES:
                raise UnreadableArchive("is beyond the limits on an archive")
            record = _read(raw)
            left_bytes -= max(raw.length, len(record.body or b""))
            yield record
    except _DAMAGE:
        raise UnreadableArchive("is damaged or cut short") from None


class _Strict:
    """To warcio, the EOFError of a gzip file that is cut short would be a proper end."""

    def __init__(self, file: IO[bytes] | gzip.GzipFile) -> None:
        self._file = file

    def read(self, size: int = -1) -> bytes:
        try:
            return self._file.read(size)
        except EOFError as error:
            raise ArchiveLoadFailed(str(error)) from None


def _read(raw: ArcWarcRecord) -> Record:
    http, body = raw.http_headers or _NO_HEADERS, raw.raw_stream.read()
    if raw.raw_stream.limit:
        raise EOFError
    for coding in reversed(_list_codings(http)):
        body = body and _DECODERS.get(coding, lambda _: None)(body)
    url, time = (raw.rec_headers.get(name, "") for name in ("WARC-Target-URI", "WARC-Date"))
    return Record(raw.rec_type, url, time, http, body, raw.digest_checker.passed)


def _list_codings(http: StatusAndHeaders) -> list[str]:
    """In the order in which the server applied them."""
    return [
        coding
        for wanted in ("content-encoding", "transfer-encoding")
        for name, value in http.headers
        if name.lower() == wanted
        for coding in value.lower().replace(",", " ").split()
    ]


def _undo_gzip(packed: bytes) -> bytes | None:
    content, is_whole = gunzip(packed)
    return content if is_whole else None


def _undo_deflate(packed: bytes) -> bytes | None:
    """Some servers leave off zlib's header."""
    return inflate(packed) or inflate(b"\x78\x9c" + packed)


def _undo_brotli(packed: bytes) -> bytes | None:
    decoder = brotli.Decompressor()
    try:
        content: bytes = decoder.process(packed, output_buffer_limit=MAX_UNPACKED_BYTES)
    except brotli.error:
        return None
    return content if decoder.is_finished() and len(content) <= MAX_UNPACKED_BYTES else None


_DECODERS: dict[str, Callable[[bytes], bytes | None]] = {
    "identity": bytes,
    "chunked": lambda chunks: ChunkedDataReader(io.BytesIO(chunks)).read(),
    "gzip": _undo_gzip,
    "x-gzip": _undo_gzip,
    "deflate": _undo_deflate,
    "br": _undo_brotli,
}
