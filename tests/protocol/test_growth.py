from enum import StrEnum
from typing import Annotated

import msgspec
import pytest

from jurat_node.formats.forms import from_json, to_json
from jurat_protocol.growth import Since, as_of, find_shortener, grown
from jurat_protocol.kinds import Payload, rule
from jurat_protocol.values import Count, Row, encode


@grown(BLUE=Since(2))
class Colour(StrEnum):
    RED = "red"
    BLUE = "blue"


class Inner(Row, frozen=True):
    old: Count = 0
    new: Annotated[Count, Since(2)] = 1_000
    newer: Annotated[Colour | None, Since(3)] = None


class Outer(Row, frozen=True):
    one: Inner | None
    many: tuple[Inner, ...]
    colour: Colour = Colour.RED


@pytest.mark.parametrize(
    ("inner", "fields", "first_version"),
    [
        (Inner(), [0], 1),
        (Inner(5, new=int("1000")), [5], 1),
        (Inner(new=0), [0, 0], 2),
        (Inner(newer=Colour.RED), [0, 1_000, "red"], 3),
    ],
)
def test_a_row_is_as_long_as_the_version_that_it_needs(inner, fields, first_version):
    encoded = encode(outer := Outer(inner, (inner,)))
    assert msgspec.msgpack.decode(encoded) == [fields, [fields], "red"]
    assert msgspec.msgpack.decode(encoded, type=Outer) == outer
    assert from_json(to_json(outer), Outer) == outer
    msgspec.msgpack.decode(encoded, type=as_of(Outer, first_version))
    for earlier in range(1, first_version):
        with pytest.raises(msgspec.ValidationError):
            msgspec.msgpack.decode(encoded, type=as_of(Outer, earlier))


def test_json_names_no_field_that_an_old_reader_would_refuse():
    assert to_json(Inner()) == {"old": 0}
    assert to_json(Inner(new=0)) == {"old": 0, "new": 0}


def test_an_old_version_knows_no_later_member_nor_a_later_field_at_its_default():
    for fields in ([None, [], "blue"], [[0, 1_000], [], "red"]):
        msgspec.msgpack.decode(encode(fields), type=as_of(Outer, 2))
        with pytest.raises(msgspec.ValidationError):
            msgspec.msgpack.decode(encode(fields), type=as_of(Outer, 1))


def test_a_later_field_must_come_last():
    class Misplaced(Row, frozen=True):
        new: Annotated[Count, Since(2)] = 0
        old: Count = 0

    with pytest.raises(TypeError, match="must come last"):
        find_shortener(Misplaced)


def test_a_payload_cannot_grow():
    class Grown(Payload, frozen=True):
        kind = "test.grown"
        inner: Inner

    with pytest.raises(TypeError, match="a new kind"):
        rule(Grown)
