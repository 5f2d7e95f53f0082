"""A run of a database's entries, as it travels: a msgpack array of [key, value], both bytes."""

from collections.abc import Sequence

import msgpack

from jurat_storage.database import Pair


class MalformedRun(ValueError):
    """The bytes are not a run of entries. The message says why."""


def pack_run(pairs: Sequence[Pair]) -> bytes:
    packed: bytes = msgpack.packb(pairs)
    return packed


def unpack_run(packed: bytes) -> list[Pair]:
    """Item by item, so that nothing is built that a run has no place for, whatever it declares."""
    stream = msgpack.Unpacker(
        max_buffer_size=len(packed), max_array_len=0, max_map_len=0, max_str_len=0, max_ext_len=0
    )
    stream.feed(packed)
    try:
        pairs = [_unpack_pair(stream) for _ in range(stream.read_array_header())]
    except msgpack.OutOfData:
        raise MalformedRun("Its entries are cut short") from None
    except ValueError:
        raise MalformedRun("Expected `array` of entries, each a key and a value in bytes") from None
    if stream.tell() != len(packed):
        raise MalformedRun("Other bytes follow its entries")
    return pairs


def _unpack_pair(stream: msgpack.Unpacker) -> Pair:
    match stream.read_array_header(), stream.unpack(), stream.unpack():
        case 2, bytes(key), bytes(value):
            return key, value
    raise ValueError("not a pair of bytes")
