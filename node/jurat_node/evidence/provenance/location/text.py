"""Positions that are written out: in XMP under any namespace, in sidecars, and in logs."""

import re
from collections.abc import Iterator

from jurat_node.evidence.provenance.location.finds import (
    MAX_UNPACKED_BYTES,
    Content,
    Find,
    Kind,
    Patch,
    is_set,
    spaces,
    zeros,
)

MAX_NAME_BYTES = 80

# Every pattern that crosses a whole file starts with fixed bytes, which are found far faster.
NAME_END = re.compile(rb"itude(?:(?<=[Ll]atitude)|(?<=[Ll]ongitude)|(?<=[Ll]ongtitude))")
_NAME_START = re.compile(rb"[\w.:-]*\Z")
_ATTRIBUTE = re.compile(rb"""\s{0,9}=\s{0,9}(["'])([^\0\xff<]{0,99}?)\1""")
_ELEMENT = rb"(?:\s[^<>]{0,200})?(?<!/)>([^\0\xff]{0,500}?)</%s\s*>"
# In JSON, a drone's subtitles, a property list, and the XML that Sony's cameras write.
_VALUE = re.compile(
    rb"""(?:"?\s{0,9}:\s{0,9}"?|</key>\s{0,99}<\w+>|" value=")([+-]?\d+[.,:;][\d.,:;]*\d)"""
)
_CBOR = re.compile(rb"[\x61-\x77][+-]?\d[\d.,]*|\x78.\d[\d.,]*|\xfb.{8}|\xfa.{4}", re.DOTALL)

_ISO_6709 = re.compile(
    rb"\.(?<=\d\.)\d{1,20}[+-]\d{1,7}\.\d{1,20}(?:[+-][\d.]{1,20})?(CRS\w+)?(/?)"
)
_ISO_6709_START = re.compile(rb"[+-]\d{1,6}\Z")
_LOGS = (
    re.compile(rb"\$G[A-Z](?:RMC|GGA|GLL|GNS),[\w.,]{0,20}?(\d{3,4}\.\d+,[NS],\d+\.\d+,[EW])"),
    re.compile(rb"GPS ?\(([+-]?\d{1,3}\.\d+[EW]?, ?[+-]?\d{1,3}\.\d+)"),
    re.compile(rb"HOME ?\(([+-]?\d{1,3}\.\d+[EW]?, ?[+-]?\d{1,3}\.\d+)"),
)
_TRACK = re.compile(rb"""<(?:(?:trk|rte|w)pt\s+l(?:at|on)=["']|coordinates>|gx:coord>)\s*-?\d""")
_UTF_16_XMP = "xmlns:rdf".encode("utf-16-le")[:-1]


def search(content: Content) -> Iterator[Find]:
    for match in NAME_END.finditer(content):
        if patch := _erase_property(content, match.end()):
            yield Find(Kind.POSITION, "XMP or a like property", [patch])
    for match in (match for log in _LOGS for match in log.finditer(content)):
        if is_set(match[1]):
            yield Find(Kind.POSITION, "a GPS log", [spaces(*match.span(1))])
    if _TRACK.search(content):
        yield Find(Kind.POSITION, "a GPS track")
    yield from _search_iso_6709(content)
    yield from _search_utf_16(content)


def _erase_property(content: Content, end: int) -> Patch | None:
    before = content[max(end - MAX_NAME_BYTES, 0) : end]
    name = next(_NAME_START.finditer(before))[0]
    start, opening, has_namespace = end - len(name), before[: -len(name)][-5:], b":" in name
    if opening.endswith(b"<"):
        element = re.compile(_ELEMENT % re.escape(name)).match(content, end)
        if element and is_set(re.sub(rb"<[^>]*>", b"", element[1])):
            return spaces(start - 1, element.end())
    elif has_namespace and (attribute := _ATTRIBUTE.match(content, end)):
        return spaces(start, attribute.end()) if is_set(attribute[2]) else None
    elif opening.endswith((b'"', b"[", b"<key>")) and (value := _VALUE.match(content, end)):
        return spaces(*value.span(1), keep=b"0") if is_set(value[1]) else None
    elif b"exif:" in name and (packed := _CBOR.match(content, end)) and any(packed[0][2:]):
        return zeros(content, end + 2, packed.end())
    return None


def _search_iso_6709(content: Content) -> Iterator[Find]:
    """Like `+12.34+065.43/`. Outside a video, only the final slash tells it from a sum."""
    is_video = content[4:8] == b"ftyp"
    for match in _ISO_6709.finditer(content):
        degrees = _ISO_6709_START.search(content[max(match.start() - 7, 0) : match.start()])
        if degrees and (match[2] or is_video) and is_set(degrees[0] + match[0]):
            patch = spaces(match.start() - len(degrees[0]), match.end())
            yield Find(Kind.POSITION, "a location tag", [patch])


def _search_utf_16(content: Content) -> Iterator[Find]:
    """Every second byte of such text is its ASCII form."""
    start = {b"\xff\xfe": 2, b"\xfe\xff": 3}.get(content[:2]) or content.find(_UTF_16_XMP)
    if start > 0:
        for kind, place, patches in search(content[start : start + MAX_UNPACKED_BYTES : 2]):
            wide = [
                (start + 2 * index, bytes([byte]))
                for at, data in patches
                for index, byte in enumerate(data, at)
            ]
            yield Find(kind, place, wide)
