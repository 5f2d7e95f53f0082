"""All the searches together, on one file."""

import mmap
import os
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import BinaryIO

from jurat_node.evidence.provenance.location import (
    chunks,
    devices,
    documents,
    exif,
    movies,
    pictures,
    text,
)
from jurat_node.evidence.provenance.location.boxes import QUICKTIME_STARTS
from jurat_node.evidence.provenance.location.finds import GZIP, Content, Find, Kind, get_patches
from jurat_node.evidence.provenance.report import Location, Presence
from jurat_node.evidence.provenance.warc.records import WARC
from jurat_node.system.errors import NodeError

MAX_DEPTH = 4

REMOVED = "This copy has no GPS coordinates, nor any Content Credentials that the file had."

_SIGNATURES = (
    *(pictures.JPEG, pictures.PNG, chunks.MATROSKA, documents.ZIP, GZIP, WARC),
    *(b"GIF8", b"RIFF", b"BM", b"8BPS", b"FUJIFILMCCD-RAW", b"\0MRM", b"FOVb"),
    *(b"\xff\x0a", b"\0\0\0\x0cJXL ", b"\0\0\0\x0cjP  "),  # JPEG XL, bare and boxed; JPEG 2000.
    *(b"\xff\xfe", b"\xfe\xff", b"\xff\x01Exiv2"),  # Text in UTF-16; a sidecar.
)
_BINARY = re.compile(rb"[\0-\x08\x0e-\x1a]")


class _Mapped(mmap.mmap):
    def seekable(self) -> bool:
        """`zipfile` asks, and before Python 3.13 a map cannot say."""
        return True


def survey(file: BinaryIO) -> Location:
    return _summarise(_search_file(_map(file)))


def erase(file: BinaryIO) -> Location:
    """Overwrite each position in the file itself, and make sure by searching it again."""
    content = _map(file)
    finds = list(_search_file(content))
    before = _summarise(finds)
    if not before.is_risk:
        return before
    if not before.is_removable:
        raise NodeError(f"{before.meaning} They cannot be removed from this file.")
    for start, data in get_patches(finds, len(content)):
        while data:
            written = os.pwrite(file.fileno(), data, start)
            start, data = start + written, data[written:]
    if (after := survey(file)).presence != Presence.NONE:
        raise NodeError(f"The coordinates could not all be removed. {after.meaning}")
    return Location(Presence.REMOVED, REMOVED)


def _map(file: BinaryIO) -> Content:
    is_empty = not os.fstat(file.fileno()).st_size
    return b"" if is_empty else _Mapped(file.fileno(), 0, access=mmap.ACCESS_READ)


def _search_file(content: Content, depth: int = 0) -> Iterator[Find]:
    if not _is_known(content):
        yield Find(Kind.UNREAD, "a file of this format")
    yield from _search(content, depth)


def _search(content: Content, depth: int) -> Iterator[Find]:
    if depth > MAX_DEPTH:
        yield Find(Kind.SUSPECT, f"a file that is wrapped more than {MAX_DEPTH} times")
        return
    for plain in (exif.search, text.search, devices.search):
        yield from plain(content)
    yield from chunks.search_matroska(content)
    yield from chunks.search_riff(content)
    # These rewrite whole parts, over what the searches above would patch within them.
    for wrapped in (
        documents.search_base64,
        movies.search,
        pictures.search_jpeg,
        pictures.search_png,
        documents.search_pdf,
    ):
        yield from wrapped(content, partial(_search, depth=depth + 1))
    yield from documents.search_archive(content, partial(_search_file, depth=depth + 1))


def _is_known(content: Content) -> bool:
    head = content[:4096]
    return (
        head.startswith(_SIGNATURES)
        or head[4:8] in (b"ftyp", b"jumb", *QUICKTIME_STARTS)
        or any(header.match(head) for header in exif.HEADERS)
        or documents.is_pdf(head)
        or not _BINARY.search(head)
    )


def _summarise(finds: Iterable[Find]) -> Location:
    places: dict[Kind, dict[str, None]] = {kind: {} for kind in Kind}
    is_removable = True
    for find in finds:
        places[find.kind][find.place] = None
        is_removable &= bool(find.patches)  # Nor is a copy vouched for if a part is unread.
    found, suspect, unread = (
        " and in ".join(places[kind]) for kind in (Kind.POSITION, Kind.SUSPECT, Kind.UNREAD)
    )
    if found:
        return Location(
            Presence.FOUND, f"The file holds GPS coordinates, in {found}.", is_removable
        )
    if suspect:
        meaning = f"The file may hold GPS coordinates, in {suspect}."
        return Location(Presence.SUSPECTED, meaning, is_removable)
    if unread:
        return Location(Presence.UNKNOWN, f"GPS coordinates cannot be looked for in {unread}.")
    return Location(Presence.NONE, "No GPS coordinates were found.")
