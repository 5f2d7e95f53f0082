"""Events: every change of money or status, with the record or deadline that caused it."""

from typing import ClassVar

import msgspec

from jurat_protocol.growth import encode_plain, shorten
from jurat_protocol.values import Row


class Event(Row, frozen=True):
    kind: ClassVar[str]

    def __init_subclass__(cls) -> None:
        if EVENTS.setdefault(cls.kind, cls) is not cls:
            raise TypeError(f"two events are called {cls.kind}")


EVENTS: dict[str, type[Event]] = {}


class Cause(Row, frozen=True):
    """A record's kind and id, or a deadline's name and subject."""

    kind: str
    id: bytes


class Emitted(Row, frozen=True):
    cause: Cause
    event: Event


def encode_event(emitted: Emitted) -> bytes:
    """The leaf that stands for an event in its block's Merkle tree."""
    return encode_plain((emitted.cause, emitted.event.kind, shorten(emitted.event)))


def decode_event(leaf: bytes) -> Emitted:
    cause, kind, fields = msgspec.msgpack.decode(leaf, type=tuple[Cause, str, msgspec.Raw])
    return Emitted(cause, msgspec.msgpack.decode(fields, type=EVENTS[kind]))
