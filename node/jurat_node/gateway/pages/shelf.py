"""Finished answers, kept until what they show changes."""

import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from jurat_node.views.source import Source
from jurat_protocol.values import Count
from jurat_storage.cache import Cache

MAX_BYTES = 32 * 1024 * 1024
MAX_AGE_S = 60
"""For what no event of the case announces: a new name, a flag, a file that has arrived."""


@dataclass
class Document:
    body: bytes
    headers: dict[str, str]
    subjects: tuple[bytes, ...]
    """An event that names one of them outdates it."""
    height: Count
    """The last block at which it was known to be current."""
    expires_s: float

    @cached_property
    def head(self) -> bytes:
        """Its headers as HTTP/1.1 spells them. None holds anything that a user wrote."""
        headers = self.headers | {"content-length": str(len(self.body))}
        return "".join(f"{name}: {value}\r\n" for name, value in headers.items()).encode()

    def is_among(self, if_none_match: Iterable[str]) -> bool:
        return any(self.headers["etag"] in each for each in if_none_match)


class Shelf:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._clear()

    def find(self, path: bytes) -> Document | None:
        if self._denials is not self._source.denied.entries:  # Each change makes a new one.
            self._clear()
        document = self._documents.get(path)
        return document if document and self._is_current(document) else None

    def put(self, path: bytes, document: Document) -> None:
        self._documents.put(path, document)

    def _is_current(self, document: Document) -> bool:
        replica = self._source.replica
        if document.height != (height := replica.head.height):
            latest = (replica.store.history.last_height(each) or 0 for each in document.subjects)
            if any(each > document.height for each in latest):
                return False
            document.height = height
        return time.monotonic() < document.expires_s

    def _clear(self) -> None:
        self._denials = self._source.denied.entries
        self._documents = Cache[Document](MAX_BYTES, lambda each: len(each.body) + 2_000)
