"""Parameters one by one, under paths like `claims.jury.seats`."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from msgspec.structs import fields, replace

from jurat_protocol.growth import get_first_version
from jurat_protocol.params import Params
from jurat_protocol.values import Count, Row


class Parameter(NamedTuple):
    path: str
    hint: Any
    value: Any
    since: Count
    """The first version of the rules that has it."""


def list_parameters(group: Row, prefix: str = "", since: Count = 1) -> Iterator[Parameter]:
    for each in fields(group):
        value, first = getattr(group, each.name), max(since, get_first_version(each.type))
        if isinstance(value, Row):
            yield from list_parameters(value, f"{prefix}{each.name}.", first)
        else:
            yield Parameter(prefix + each.name, each.type, value, first)


def with_values(params: Params, values: Mapping[str, object]) -> Params:
    for path, value in values.items():
        params = _replace_at(params, path.split("."), value)
    return params


def _replace_at(row: Any, names: list[str], value: object) -> Any:
    if not names:
        return value
    return replace(row, **{names[0]: _replace_at(getattr(row, names[0]), names[1:], value)})
