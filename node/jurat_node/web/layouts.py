"""How each kind's payload is laid out, as a script from which the page encodes records itself.

A layout is the name of a scalar's form, or `{"list": L}`, `{"optional": L}` or `{"fields": [...]}`.
A field is `[name, L]`, with its default in JSON as a third item if it has one.
"""

import json
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import msgspec

from jurat_node.formats.forms import Json, codec_of, to_json
from jurat_protocol.catalogue import KINDS


@cache
def write_layouts() -> str:
    return f"export default {json.dumps(list_layouts(), separators=(',', ':'))};\n"


def list_layouts() -> dict[str, Json]:
    return {name: _lay_out(kind.payload_type) for name, kind in sorted(KINDS.items())}


def _lay_out(hint: Any) -> Json:
    base = get_args(hint)[0] if get_origin(hint) is Annotated else hint
    origin = get_origin(base) or base
    if origin in (Union, UnionType):
        [inner] = (member for member in get_args(base) if member is not NoneType)
        return {"optional": _lay_out(inner)}
    if origin is tuple:
        return {"list": _lay_out(get_args(base)[0])}
    if issubclass(origin, msgspec.Struct):
        hints = get_type_hints(origin, include_extras=True)
        fields = msgspec.structs.fields(origin)
        return {"fields": [_lay_out_field(each, hints[each.name]) for each in fields]}
    schema = codec_of(hint).schema
    return schema.get("title") or schema.get("type", "string")


def _lay_out_field(field: msgspec.structs.FieldInfo, hint: Any) -> Json:
    default = [] if field.required else [to_json(field.default, hint)]
    return [field.name, _lay_out(hint), *default]
