"""The boxes of MP4, QuickTime, 3GP, HEIF, AVIF and JPEG XL files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from jurat_node.evidence.provenance.location.finds import Content, Patch, number, occurrences, zeros

QUICKTIME_STARTS = (b"moov", b"mdat", b"wide", b"free", b"skip", b"pnot")


@dataclass(frozen=True)
class Box:
    content: Content
    name: bytes
    start: int
    body: int
    end: int

    def read(self) -> bytes:
        return self.content[self.body : self.end]

    def get_children(self, skip_bytes: int = 0) -> Iterator["Box"]:
        """As far as they make sense. A box that is cut short counts with what is there."""
        at = self.body + skip_bytes
        while at + 8 <= self.end:
            size, body = number(self.content, at, 4) or self.end - at, at + 8
            if size == 1:
                size, body = number(self.content, body, 8), body + 8
            if at + size < body:
                return
            yield Box(
                self.content, self.content[at + 4 : at + 8], at, body, min(at + size, self.end)
            )
            at += size

    def find(self, *path: bytes) -> "Box":
        """An empty box stands for one that is missing."""
        box = self
        for name in path:
            found = (child for child in box.get_children() if child.name == name)
            box = next(found, Box(self.content, b"", 0, 0, 0))
        return box

    def erase(self) -> list[Patch]:
        return [(self.start + 4, b"free"), zeros(self.content, self.body, self.end)]


def find_files(content: Content) -> Iterator[Box]:
    """Each as one box that spans it. A motion photo has a whole video behind its picture."""
    starts = [
        at - 4
        for at in occurrences(content, b"ftyp")
        if at >= 4 and re.match(rb"\0\0..ftyp[\w ]{4}", content[at - 4 : at + 8], re.DOTALL)
    ]
    if content[4:8] in QUICKTIME_STARTS:
        starts.insert(0, 0)
    for start in starts:
        whole = Box(content, b"", start, start, len(content))
        others = (box.start for box in whole.get_children() if box.name == b"ftyp")
        yield Box(content, b"", start, start, next((at for at in others if at > start), whole.end))
