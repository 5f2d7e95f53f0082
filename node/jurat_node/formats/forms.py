"""The JSON form of every value, and its JSON Schema, both derived from the value's type."""

from collections.abc import Callable
from decimal import Decimal
from enum import Enum
from functools import cache
from inspect import cleandoc
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    NamedTuple,
    TypeVar,
    Union,
    cast,
    get_args,
    get_origin,
    get_type_hints,
)

import msgspec

from jurat_node.formats.cids import respell_cid
from jurat_node.formats.spellings import HEX, IN_FULL, SPELLINGS, Names
from jurat_protocol.errors import Refusal
from jurat_protocol.growth import get_first_version
from jurat_protocol.values import Cid, Form

T = TypeVar("T")
Json = Any
"""As the type of a field, a value that is in its JSON form already."""


class InvalidValue(Refusal):
    """A field is missing, unknown, of the wrong type or beyond its limit."""


class Codec(NamedTuple):
    show: Callable[[Any], Json]
    parse: Callable[[Json, Names, str], Any]
    """Takes the value, the names to use, and the path to cite in an error."""
    schema: dict[str, Json]


class Field(NamedTuple):
    name: str
    hint: Any
    is_required: bool


def to_json(value: object, hint: Any = None) -> Json:
    return codec_of(hint or cast(Any, type(value))).show(value)


def from_json(document: Json, hint: type[T], names: Names = IN_FULL, path: str = "") -> T:
    return cast(T, codec_of(cast(Any, hint)).parse(document, names, path))


@cache
def codec_of(hint: Any) -> Codec:
    base, *notes = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    origin = get_origin(base) or base
    if base is Any:
        return Codec(lambda value: value, lambda value, *_: value, {})
    if origin in (Union, UnionType):
        return _optional(base)
    if origin in (tuple, list):
        return _sequence(origin, get_args(base)[0], notes)
    if isinstance(origin, type) and issubclass(origin, msgspec.Struct):
        return _struct(origin, get_args(base))
    return _scalar(hint, base, next((note for note in notes if isinstance(note, Form)), None))


def object_codec(fields: list[Field], build: Callable[..., Any]) -> Codec:
    codecs = {field.name: codec_of(field.hint) for field in fields}
    required = [field.name for field in fields if field.is_required]

    def show(value: Any) -> Json:
        return {name: codec.show(getattr(value, name)) for name, codec in codecs.items()}

    def parse(document: Json, names: Names, path: str) -> Any:
        if not isinstance(document, dict):
            raise _invalid(path, "expected an object")
        prefix = f"{path}." if path else ""
        for name in document:
            if name not in codecs:
                known = ", ".join(codecs) or "none"
                raise _invalid(prefix + name[:80], f"no such field; the fields are: {known}")
        for name in required:
            if name not in document:
                raise _invalid(prefix + name, "this field is required")
        return build(**{k: codecs[k].parse(v, names, prefix + k) for k, v in document.items()})

    properties = {name: codec.schema for name, codec in codecs.items()}
    return Codec(show, parse, {"type": "object", "properties": properties, "required": required})


def _struct(struct: type[msgspec.Struct], arguments: tuple[Any, ...]) -> Codec:
    hints = get_type_hints(struct, include_extras=True)
    fields = [
        Field(field.name, _substitute(hints[field.name], arguments), field.required)
        for field in msgspec.structs.fields(struct)
    ]
    codec = object_codec(fields, struct)
    about = {"description": cleandoc(struct.__doc__)} if struct.__doc__ else {}
    codec = codec._replace(schema={"title": struct.__name__, **about, **codec.schema})
    later = [each for each in msgspec.structs.fields(struct) if get_first_version(each.type) > 1]
    return _leaving_out({each.name: each.default for each in later}, codec) if later else codec


def _leaving_out(defaults: dict[str, Any], codec: Codec) -> Codec:
    """An older Jurat can read a genesis that uses nothing new only if it names nothing new."""

    def show(value: Any) -> Json:
        unused = {name for name, default in defaults.items() if getattr(value, name) == default}
        return {name: each for name, each in codec.show(value).items() if name not in unused}

    return codec._replace(show=show)


def _substitute(hint: Any, arguments: tuple[Any, ...]) -> Any:
    return hint[arguments] if arguments and getattr(hint, "__parameters__", ()) else hint


def _optional(union: Any) -> Codec:
    [inner] = [codec_of(member) for member in get_args(union) if member is not NoneType]
    return Codec(
        lambda value: None if value is None else inner.show(value),
        lambda value, names, path: None if value is None else inner.parse(value, names, path),
        {"oneOf": [inner.schema, {"type": "null"}]},
    )


def _sequence(build: type, item_hint: Any, notes: list[Any]) -> Codec:
    item = codec_of(item_hint)
    limit = next((note.max_length for note in notes if isinstance(note, msgspec.Meta)), None)

    def parse(document: Json, names: Names, path: str) -> Any:
        if not isinstance(document, list):
            raise _invalid(path, "expected a list")
        if limit is not None and len(document) > limit:
            raise _invalid(path, f"{len(document)} items are above the limit of {limit}")
        return build(item.parse(each, names, f"{path}[{n}]") for n, each in enumerate(document))

    schema = {"type": "array", "items": item.schema, **({"maxItems": limit} if limit else {})}
    return Codec(lambda values: [item.show(value) for value in values], parse, schema)


def _scalar(hint: Any, base: Any, form: Form | None) -> Codec:
    spelling = SPELLINGS[form] if form else HEX if base is bytes else None

    def parse(document: Json, names: Names, path: str) -> Any:
        if hint == Cid and isinstance(document, str):
            document = respell_cid(document) or document
        try:
            value = spelling.parse(names, _as_text(document)) if spelling else document
            return msgspec.convert(value, hint)
        except (ValueError, msgspec.ValidationError) as error:
            raise _invalid(path, _explain(error, document, hint)) from None

    if spelling:
        title = form.name.lower() if form else "hex"
        schema = {"title": title, "type": spelling.json_type, "description": spelling.description}
        return Codec(spelling.show, parse, schema)
    if isinstance(base, type) and issubclass(base, Enum):
        return Codec(lambda member: member.value, parse, {"enum": [each.value for each in base]})
    return Codec(lambda value: value, parse, msgspec.json.schema(hint))


def _explain(error: Exception, document: Json, hint: Any) -> str:
    is_misspelt = "matching regex" in str(error) or (hint == Cid and isinstance(document, str))
    if is_misspelt and (meant := msgspec.json.schema(hint).get("description")):
        return f"{document[:80]!r} is not {meant}"
    if isinstance(document, str) and "`str` of length <=" in str(error):
        limit = msgspec.json.schema(hint)["maxLength"]
        return f"{len(document)} characters are above the limit of {limit}"
    return str(error)[:300]


def _as_text(document: Json) -> str:
    if isinstance(document, str):
        return document
    if isinstance(document, int | float) and not isinstance(document, bool):
        return f"{Decimal(str(document)):f}"
    raise ValueError("expected a string")


def _invalid(path: str, reason: str) -> InvalidValue:
    return InvalidValue(f"{path}: {reason}." if path else f"{reason[:1].upper()}{reason[1:]}.")
