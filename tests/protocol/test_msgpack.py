"""msgspec writes typed rows and msgpack streams the rest. They must speak the same bytes."""

from functools import cache

import msgpack
import msgspec
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import inspect

from jurat_protocol.catalogue import KINDS
from jurat_protocol.records import draft_record
from jurat_protocol.values import MAX_TIMESTAMP, encode
from jurat_storage.runs import MalformedRun, pack_run, unpack_run

EDGES = [2**bits + step for bits in (0, 4, 5, 7, 8, 16, 32) for step in (-1, 0)]
"""Where msgpack moves to a longer form of a number or of a length."""


def between(least, most):
    edges = [each for each in EDGES if least <= each <= most]
    return st.sampled_from([least, most, *edges]) | st.integers(least, most)


def sizes(kind, most):
    return between(kind.min_length or 0, min(most, kind.max_length or most))


def values_of(kind):
    """Any value of a type, within its limits."""
    match kind:
        case inspect.Metadata():
            return values_of(kind.type)
        case inspect.NoneType():
            return st.none()
        case inspect.BoolType():
            return st.booleans()
        case inspect.IntType():
            least = -(2**63) if kind.ge is None else kind.ge
            beyond = 2**63 if kind.lt is None else kind.lt
            return between(least, beyond - 1 if kind.le is None else kind.le)
        case inspect.StrType(pattern=str(pattern)):
            texts = st.from_regex(pattern, fullmatch=True, alphabet=st.characters(codec="utf-8"))
            return texts.filter(lambda text: len(text) <= (kind.max_length or len(text)))
        case inspect.StrType():
            return st.builds(stretch, st.text(min_size=1), sizes(kind, 2**16))
        case inspect.BytesType():
            return st.builds(stretch, st.binary(min_size=1), sizes(kind, 2**16))
        case inspect.VarTupleType():
            items = st.lists(values_of(kind.item_type), min_size=1, max_size=3).map(tuple)
            return st.builds(stretch, items, sizes(kind, 32))
        case inspect.TupleType():
            return st.tuples(*map(values_of, kind.item_types))
        case inspect.EnumType():
            return st.sampled_from(kind.cls)
        case inspect.LiteralType():
            return st.sampled_from(kind.values)
        case inspect.UnionType():
            return st.one_of(*map(values_of, kind.types))
        case inspect.StructType():
            fields = {field.name: values_of(field.type) for field in kind.fields}
            return st.fixed_dictionaries(fields).map(lambda values: kind.cls(**values))
    raise NotImplementedError(f"Teach this test to make a {kind}.")


def stretch(sequence, length):
    return (sequence * (length // len(sequence) + 1))[:length]


@cache
def payloads_of(kind):
    return values_of(inspect.type_info(KINDS[kind].payload_type))


@pytest.mark.slow
@pytest.mark.parametrize("kind", sorted(KINDS))
@settings(max_examples=20)
@given(data=st.data(), expiry=between(0, MAX_TIMESTAMP))
def test_both_libraries_write_and_read_every_kind_of_record_alike(kind, data, expiry):
    network, author, payload = bytes(range(32)), bytes(range(20)), data.draw(payloads_of(kind))
    fields = network, kind, author, expiry, payload
    plain = msgspec.to_builtins(fields, builtin_types=(bytes,))
    body, packed = draft_record(network, author, expiry, payload).body, msgpack.packb(plain)
    assert packed == body
    assert msgpack.unpackb(body) == msgspec.msgpack.decode(body)
    assert KINDS[kind].decode_body(packed) == fields


_BYTES = st.builds(stretch, st.binary(min_size=1), between(0, 2**16))


@given(st.lists(st.tuples(_BYTES, _BYTES), max_size=17))
def test_a_run_has_the_bytes_that_msgspec_gives_it(pairs):
    assert pack_run(pairs) == encode(pairs)
    assert unpack_run(encode(pairs)) == pairs


@pytest.mark.parametrize(
    "packed",
    [
        b"",
        b"\xc1",
        b"\xdd\xff\xff\xff\xff",
        b"\x91\x92\xc6\xff\xff\xff\xff",
        b"\x91\x92\xdd\xff\xff\xff\xff",
        b"\x91\x92" + b"\x91" * 5_000,
        encode([(b"key", b"value")]) + b"\0",
        *map(
            encode, (7, {}, [b"kv"], [(b"k",)], [(b"k", b"v", b"")], [("", b"v")], [(b"k", None)])
        ),
    ],
    ids=lambda packed: packed[:8].hex(),
)
def test_what_is_no_run_is_refused(packed):
    with pytest.raises(MalformedRun):
        unpack_run(packed)
