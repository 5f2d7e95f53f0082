"""Matroska and WebM, and the RIFF files: AVI, WAV and WebP."""

import re
from collections.abc import Iterator

from jurat_node.evidence.provenance.location.finds import (
    Content,
    Find,
    Kind,
    Patch,
    is_set,
    number,
    zeros,
)
from jurat_node.evidence.provenance.location.pictures import CREDENTIALS

MATROSKA = b"\x1a\x45\xdf\xa3"

_SEGMENT, _CLUSTER, _ATTACHMENTS = 0x18538067, 0x1F43B675, 0x1941A469
_TAGS, _TAG, _SIMPLE_TAG, _NAME, _STRING = 0x1254C367, 0x7373, 0x67C8, 0x45A3, 0x4487
_CHECKSUM, _VOID = 0xBF, 0xEC
_PLACE = re.compile(rb"LOCATION|GPS|XYZ|COORDINATES|LATITUDE|LONGITUDE", re.IGNORECASE)
_COORDINATES = re.compile(rb"\s*(?:[+-][\d.]+[+-]\d|[+-]?\d+\.\d+(?:$|\D{1,4}\d+\.\d))")

_RIFF_LOGS = (b"gps0", b"SLLT")


def search_matroska(content: Content) -> Iterator[Find]:
    """One flat pass, which steps into the elements that can hold tags and over all others."""
    if content[:4] != MATROSKA:
        return
    at, is_place = 0, False
    while element := _read_element(content, at):
        name, body, end = element
        if name == _NAME:
            is_place = bool(_PLACE.search(content[body:end]))
        elif name == _STRING and is_place:
            if _COORDINATES.match(value := content[body:end]) and is_set(value):
                yield Find(Kind.POSITION, "a location tag", _void(content, at, end))
        elif name == _CHECKSUM:
            yield Find(Kind.SEAL, "a checksum", _void(content, at, end))
        elif name == _CLUSTER and content[body : body + 2] == b"\xbf\x84":
            yield Find(Kind.SEAL, "a checksum", _void(content, body, body + 6))
        at = body if name in (_SEGMENT, _ATTACHMENTS, _TAGS, _TAG, _SIMPLE_TAG) else end


def search_riff(content: Content) -> Iterator[Find]:
    if content[:4] != b"RIFF":
        return
    at = 0
    while re.fullmatch(rb"[ -~]{4}", name := content[at : at + 4]):
        body = at + 8
        end = body + number(content, at + 4, 4, "little")
        head = content[body : min(body + 8, end)]
        if name in (b"RIFF", b"LIST") and not head.startswith(b"movi"):
            at = body + 4
            continue
        if name == b"C2PA":
            yield Find(Kind.SEAL, CREDENTIALS, [(at, b"JUNK"), zeros(content, body, end)])
        elif name in _RIFF_LOGS or (name == b"JUNK" and head.startswith((b"0GDA", b"0GPS"))):
            yield Find(
                Kind.SUSPECT, "a camera's GPS log", [(at, b"JUNK"), zeros(content, body, end)]
            )
        elif (name, head) == (b"strh", b"txtsUSER"):
            yield Find(Kind.SUSPECT, "a dashcam's stream of data")
        at = end + (end - body) % 2


def _read_element(content: Content, start: int) -> tuple[int, int, int] | None:
    """Its name, and the span of its body. In both numbers, the leading zeros give the width."""
    name_bytes = 9 - number(content, start, 1).bit_length()
    size_bytes = 9 - number(content, start + name_bytes, 1).bit_length()
    if name_bytes > 4 or size_bytes > 8:
        return None
    body, unknown = start + name_bytes + size_bytes, (1 << 7 * size_bytes) - 1
    size = number(content, start + name_bytes, size_bytes) & unknown
    end = body if size == unknown else min(body + size, len(content))  # Unknown while recording.
    return number(content, start, name_bytes), body, max(body, end)


def _void(content: Content, start: int, end: int) -> list[Patch]:
    size_bytes = min(end - start - 1, 8)
    size = (1 << 7 * size_bytes) | (end - start - 1 - size_bytes)
    return [zeros(content, start, end), (start, bytes([_VOID]) + size.to_bytes(size_bytes))]
