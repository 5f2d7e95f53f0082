"""Makers' own records of a position, which are known by their first bytes in any container."""

import re
from collections.abc import Iterator

from jurat_node.evidence.provenance.location.finds import (
    MAX_UNPACKED_BYTES,
    Content,
    Find,
    Kind,
    Order,
    number,
    occurrences,
    zeros,
)

MAX_RECORDS = 256

_GOPRO = re.compile(rb"GPS(?:5l(\x14)|9\?(\x20))(..)", re.DOTALL)
_GOPRO_DRONE = re.compile(rb"G(?:LPI|PRI)\?([\x10-\x40])(\0.)", re.DOTALL)
_NIKON = re.compile(rb"\x01\x20\0[\x02\x04]\0\x05\0\x03(.{24})", re.DOTALL)
_NOVATEK = re.compile(rb"freeGPS (?<=\0.{11})", re.DOTALL)
_AVCHD = bytes.fromhex("17ee8c60f84d11d98cd60800200c9a66") + b"MDPM"
_INSTA360 = b"8db42d694ccc418790edff439fe026bf"
_LOG = "a camera's GPS log"


def search(content: Content) -> Iterator[Find]:
    for each in (_search_gopro, _search_nikon, _search_flir, _search_insta360, _search_dashcams):
        yield from each(content)
    for at in occurrences(content, _AVCHD):
        first = at + len(_AVCHD) + 1
        rows = content[first : first + 8 * number(content, first - 1, 1)]
        if re.search(rb"\xb1[NS].{3,4}\xb2(?!\0\0)", rows, re.DOTALL):
            yield Find(Kind.POSITION, "the video stream")
            break


def _search_gopro(content: Content) -> Iterator[Find]:
    for match in (*_GOPRO.finditer(content), *_GOPRO_DRONE.finditer(content)):
        *sizes, count = match.groups(b"")
        size = b"".join(sizes)[0]
        end = match.end() + size * int.from_bytes(count)
        if any(any(content[at : at + 8]) for at in range(match.end(), end, size)):
            patches = [(match.start(), b"FREE"), zeros(content, match.end(), end)]
            yield Find(Kind.POSITION, _LOG, patches)


def _search_nikon(content: Content) -> Iterator[Find]:
    for match in _NIKON.finditer(content):
        if any(number(match[1], at, 4) for at in (0, 8, 16)):
            yield Find(Kind.POSITION, "a maker's tags", [zeros(content, *match.span(1))])


def _search_flir(content: Content) -> Iterator[Find]:
    for start in occurrences(content, b"FFF\0"):
        order: Order = "big" if number(content, start + 20, 4) < 200 else "little"
        version, table, count = (number(content, start + at, 4, order) for at in (20, 24, 28))
        if not 100 <= version < 200:
            continue
        for row in range(start + table, start + table + 32 * min(count, MAX_RECORDS), 32):
            record = start + number(content, row + 12, 4, order)
            if number(content, row, 2, order) == 0x2B and any(content[record + 16 : record + 32]):
                end = record + number(content, row + 16, 4, order)
                yield Find(Kind.POSITION, "a maker's tags", [zeros(content, record, end)])


def _search_insta360(content: Content) -> Iterator[Find]:
    """Its trailer is read backwards: each record is followed by its type and its size."""
    if content[-len(_INSTA360) :] != _INSTA360:
        return
    at = len(content) - 78
    for _ in range(MAX_RECORDS):
        start = at - number(content, at + 2, 4, "little")
        if start < 0:
            return
        if number(content, at, 2, "little") == 0x700 and any(content[start:at]):
            yield Find(Kind.POSITION, _LOG, [zeros(content, start, at)])
        at = start - 6


def _search_dashcams(content: Content) -> Iterator[Find]:
    """Each model lays these out, and often scrambles them, in its own way."""
    for match in _NOVATEK.finditer(content):
        size = min(number(content, match.start() - 4, 4), MAX_UNPACKED_BYTES)
        patch = zeros(content, match.start() + 4, match.start() - 4 + size)
        yield Find(Kind.SUSPECT, _LOG, [patch])
    if content.find(b"LIGOGPSINFO") >= 0 and content[4:8] == b"ftyp":
        yield Find(Kind.SUSPECT, _LOG)
