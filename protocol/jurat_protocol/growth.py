"""How a type grows with a version of the rules, and changes no byte that an earlier one wrote.

A new field goes last, is marked `Since`, and has a default that means what was so before. It is
left off the encoding for as long as it and all after it have their defaults.
"""

from collections.abc import Callable, Mapping
from enum import Enum, StrEnum
from functools import cache, reduce
from operator import or_
from types import UnionType
from typing import Annotated, Any, NamedTuple, TypeVar, Union, get_args, get_origin

import msgspec
from msgspec.structs import FieldInfo, astuple, fields

E = TypeVar("E", bound=type[Enum])
Shortener = Callable[[Any], Any]

encode_plain = msgspec.msgpack.Encoder().encode
"""For what holds no row that has grown."""
_LATER_MEMBERS: dict[type[Enum], Mapping[str, int]] = {}


class Since(NamedTuple):
    """Marks a field, as in `Annotated[Share, Since(2)]`."""

    version: int


def grown(**members: Since) -> Callable[[E], E]:
    """Marks the members of an enumeration that version 1 did not have."""

    def mark(enumeration: E) -> E:
        _LATER_MEMBERS[enumeration] = {name: since.version for name, since in members.items()}
        return enumeration

    return mark


def get_first_version(hint: Any) -> int:
    notes = getattr(hint, "__metadata__", ())
    return next((note.version for note in notes if isinstance(note, Since)), 1)


@cache
def as_of(hint: Any, version: int) -> Any:
    """The type as that version knew it, which decodes just what that version did."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return Annotated[as_of(arguments[0], version), *arguments[1:]]
    if (parts := tuple(as_of(each, version) for each in arguments)) != arguments:
        return reduce(or_, parts) if origin in (Union, UnionType) else origin[parts]
    if _is_row(hint):
        return _cut_row(hint, version)
    if later := {k for k, first in _LATER_MEMBERS.get(hint, {}).items() if first > version}:
        make: Any = StrEnum
        return make(hint.__name__, {each.name: each for each in hint if each.name not in later})
    return hint


@cache
def find_shortener(hint: Any) -> Shortener | None:
    """What makes a value of this type ready for the encoder. None if nothing in it has grown."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is None:
        return _make_row_shortener(hint) if _is_row(hint) else None
    if (shorten := find_shortener(arguments[0])) is None or origin is Annotated:
        return shorten
    if origin in (Union, UnionType):
        return lambda value: None if value is None else shorten(value)
    return lambda values: list(map(shorten, values))


def shorten(value: Any) -> object:
    shortener = find_shortener(value.__class__)
    return value if shortener is None else shortener(value)


def make_encoder(hint: Any) -> Callable[[Any], bytes]:
    """For values of one type, which then need not be asked whether it has grown."""
    shortener = find_shortener(hint)
    return encode_plain if shortener is None else lambda value: encode_plain(shortener(value))


def _is_row(hint: Any) -> bool:
    is_struct = isinstance(hint, type) and issubclass(hint, msgspec.Struct)
    return is_struct and hint.__struct_config__.array_like


def _cut_row(row: Any, version: int) -> Any:
    known = [each for each in fields(row) if get_first_version(each.type) <= version]
    cut = [(each.name, as_of(each.type, version), each.default) for each in known]
    if cut == [(each.name, each.type, each.default) for each in fields(row)]:
        return row
    return msgspec.defstruct(row.__name__, cut, array_like=True, forbid_unknown_fields=True)


def _make_row_shortener(row: Any) -> Shortener | None:
    declared = fields(row)
    optional = _list_later_fields(row, declared)[::-1]
    nested = [(n, found) for n, each in enumerate(declared) if (found := find_shortener(each.type))]

    def shorten_row(value: Any) -> list[Any]:
        values = list(astuple(value))
        for default in optional:
            if values[-1] != default:
                break
            values.pop()
        for position, shorten_field in nested:
            if position < len(values):
                values[position] = shorten_field(values[position])
        return values

    return shorten_row if optional or nested else None


def _list_later_fields(row: Any, declared: tuple[FieldInfo, ...]) -> list[Any]:
    """Their defaults."""
    versions = [get_first_version(each.type) for each in declared]
    later = declared[versions.count(1) :]
    if versions != sorted(versions) or any(each.default is msgspec.NODEFAULT for each in later):
        raise TypeError(f"each later field of {row.__name__} must come last and have a default")
    return [each.default for each in later]
