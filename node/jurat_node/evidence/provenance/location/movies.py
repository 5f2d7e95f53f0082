"""Positions in the boxes of a file, and in the tracks of data that run beside a video."""

import re
from collections.abc import Iterator
from itertools import islice

import brotli

from jurat_node.evidence.provenance.location.boxes import Box, find_files
from jurat_node.evidence.provenance.location.finds import (
    MAX_UNPACKED_BYTES,
    Content,
    Find,
    Kind,
    Search,
    is_set,
    number,
    search_inside,
    zeros,
)
from jurat_node.evidence.provenance.location.pictures import CREDENTIALS

MAX_NESTING = 8

_CONTAINERS = (b"moov", b"trak", b"mdia", b"minf", b"udta", b"meta", b"ilst")
_LOGS = (b"gps0", b"GPS ", b"gdat", b"udat", b"RDTL")  # Of dashcams, and of Ricoh's cameras.
_LOG_UUIDS = tuple(  # Garmin's and FLIR's
    map(bytes.fromhex, ("9b630f8d637440ec8204bc5ff5091728", "7f2e21008b464918afb1de709a74f6f5"))
)
_C2PA_UUID = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")
_TAG = re.compile(rb"(?:....data.{8}|.{4})([+-][\d.]+[+-][\d.]+)", re.DOTALL)
_LOCI = re.compile(rb".{6}(?:\xfe\xff(?:..)*?\0\0|[^\0]*\0).(.{8})", re.DOTALL)

# Tracks that hold no position, or only in a form that is found without their sample tables.
_PLAIN_HANDLERS = (b"vide", b"soun", b"pict", b"auxv", b"hint", b"tmcd", b"odsm", b"sdsm", b"clcp")
_PLAIN_FORMATS = (b"mebx", b"fdsc", b"CTMD", b"tmcd")
_TEXT_FORMATS = (b"text", b"tx3g", b"wvtt", b"stpp")
_CLOSED_FORMATS = (b"djmd", b"dbgi", b"marl", b"RVMI", b"ssmd")
_DEGREES = re.compile(rb"(?<![\d:.])\d{1,5}\.\d{4,}\D{1,20}\d{1,5}\.\d{4,}")
_SONY_LATITUDE = re.compile(rb"\x85\x02\0\x18(.{4})....(.{4})....(.{4})", re.DOTALL)
_TRACK = "a timed track"


def search(content: Content, search: Search) -> Iterator[Find]:
    for file in find_files(content):
        yield from _walk(file, search)
        for track in file.find(b"moov").get_children():
            if track.name == b"trak":
                yield from _search_track(file, track)


def _walk(parent: Box, search: Search, depth: int = 0) -> Iterator[Find]:
    # ISO's `meta` starts with a version, and QuickTime's does not.
    has_version = parent.name == b"meta" and not number(parent.content, parent.body, 4)
    for box in parent.get_children(4 * has_version):
        head = box.content[box.body : min(box.body + 4096, box.end)]
        if box.name in _CONTAINERS and depth < MAX_NESTING:
            yield from _walk(box, search, depth + 1)
        elif _is_location(parent, box, head):
            yield Find(Kind.POSITION, "a location tag", box.erase())
        elif box.name in _LOGS or (box.name == b"uuid" and head.startswith(_LOG_UUIDS)):
            if any(box.read()[16 * (box.name == b"uuid") :]):
                yield Find(Kind.SUSPECT, "a camera's GPS log", box.erase())
        elif head.startswith(_C2PA_UUID) or (box.name, head[8:12]) == (b"jumb", b"c2pa"):
            yield Find(Kind.SEAL, CREDENTIALS, box.erase())
        elif box.name == b"brob":
            yield from _search_brotli(box, search)
        elif box.name == b"cmov" or (box.name == b"iinf" and b"xml\0deflate" in box.read()):
            yield Find(Kind.SUSPECT, "compressed metadata")


def _is_location(parent: Box, box: Box, head: bytes) -> bool:
    if box.name == b"loci":
        return bool((place := _LOCI.match(head)) and any(place[1]))
    if box.name == b"PENT":  # Pentax's
        return head[0xC7:0xCB] == b"GPS_" and any(head[0xD1:0xD5] + head[0xD9:0xDD])
    is_tag = box.name.endswith(b"xyz") or parent.name == b"ilst"
    return bool(is_tag and (tag := _TAG.match(head)) and is_set(tag[1]))


def _search_brotli(box: Box, search: Search) -> Iterator[Find]:
    decompressor = brotli.Decompressor()
    try:
        inner = decompressor.process(box.read()[4:], output_buffer_limit=MAX_UNPACKED_BYTES)
    except brotli.error:
        inner = b""
    if inner and decompressor.is_finished():
        yield from search_inside(inner, search, lambda _: box.erase())
    else:
        yield Find(Kind.SUSPECT, "compressed metadata that is damaged or too large", box.erase())


def _search_track(file: Box, track: Box) -> Iterator[Find]:
    table = track.find(b"mdia", b"minf", b"stbl")
    description = table.find(b"stsd").read()
    handler, form = track.find(b"mdia", b"hdlr").read()[8:12], description[12:16]
    if handler in _PLAIN_HANDLERS or form in _PLAIN_FORMATS:
        return
    if form == b"mett" and b"parrot" not in description.lower():
        return  # Android's: the motion of the lens and of the phone.
    if form not in (b"camm", b"rtmd", b"gpmd", b"mett", *_TEXT_FORMATS, *_CLOSED_FORMATS):
        yield Find(Kind.UNREAD, "a track of data in an unknown format")
        return
    if file.find(b"moov", b"mvex").name:
        yield Find(Kind.UNREAD if form in _TEXT_FORMATS else Kind.SUSPECT, "a fragmented track")
    for start, end in _get_samples(file, table):
        if kind := _judge_sample(form, file.content[start:end]):
            kept_bytes = 4 * (form == b"camm")  # Its type, which gives a reader its length.
            yield Find(kind, _TRACK, [zeros(file.content, start + kept_bytes, end)])


def _judge_sample(form: bytes, sample: bytes) -> Kind | None:
    if form == b"camm":  # Google's camera motion: packet 5 is a position, and 6 one with its time.
        is_located = any(
            {5: sample[4:20], 6: sample[16:32]}.get(number(sample, 2, 2, "little"), b"")
        )
    elif form == b"rtmd":
        is_located = any(any(b"".join(each)) for each in _SONY_LATITUDE.findall(sample))
    elif form in _TEXT_FORMATS:
        text = sample[2 : 2 + number(sample, 0, 2)]
        if form in (b"text", b"tx3g") and _is_scrambled(text):
            return Kind.SUSPECT
        is_located = any(map(is_set, _DEGREES.findall(sample)))
    else:  # GoPro's own samples are read in `devices`, but dashcams borrow the name.
        return Kind.SUSPECT if any(sample) and not sample.startswith(b"DEVC") else None
    return Kind.POSITION if is_located else None


def _is_scrambled(text: bytes) -> bool:
    is_utf_16 = text.startswith((b"\xfe\xff", b"\xff\xfe"))
    return not is_utf_16 and bool(re.search(rb"[\x01-\x08\x0e-\x1f]", text))


def _get_samples(file: Box, table: Box) -> Iterator[tuple[int, int]]:
    """Samples lie in chunks. `stsc` says from which chunk on each holds how many."""
    header = table.find(b"stsz").read()[:12]
    size, count = number(header, 4, 4), number(header, 8, 4)
    sizes = (size for _ in range(count)) if size else _get_numbers(table.find(b"stsz"), 12, 4)
    runs = _get_numbers(table.find(b"stsc"), 8, 4)
    changes = {first: samples for first, samples, _ in zip(runs, runs, runs, strict=False)}
    wide = table.find(b"co64")
    chunks = _get_numbers(wide, 8, 8) if wide.name else _get_numbers(table.find(b"stco"), 8, 4)
    samples = 0
    for index, offset in enumerate(chunks, 1):
        samples, at = changes.get(index, samples), file.start + offset
        for sample_bytes in islice(sizes, samples):
            if at >= file.end:
                break
            yield at, at + sample_bytes
            at += sample_bytes


def _get_numbers(box: Box, skip_bytes: int, size: int) -> Iterator[int]:
    return (number(box.content, at, size) for at in range(box.body + skip_bytes, box.end, size))
