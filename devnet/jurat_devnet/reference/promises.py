"""All that a program can rely on, one fact a line. A release may add lines, and never lose one."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from itertools import product
from symtable import symtable
from types import ModuleType
from typing import Any

from jurat_devnet import world
from jurat_devnet.reference.pages import load_refusals
from jurat_devnet.reference.survey import list_commands, list_methods, name_type, spell_parameter
from jurat_moved import find_successors
from jurat_moved.table import MOVED
from jurat_node import client
from jurat_node.formats.forms import Json, codec_of
from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.rpc.server import ROUTES
from jurat_node.views.pages import View
from jurat_protocol import values
from jurat_protocol.catalogue import EVENTS, KINDS
from jurat_protocol.growth import as_of
from jurat_protocol.rulebooks import RULEBOOKS


def list_promises() -> list[str]:
    sources = (_rpc, _commands, _log, _client, _shown_in_the_manual)
    return sorted({promise for source in sources for promise in source()})


def _rpc() -> Iterator[str]:
    for method in list_methods():
        # A new required parameter changes this line; a new optional one only adds another.
        required = ", ".join(method.params.schema["required"])
        access = "the token" if method.needs_token else "no token"
        yield f"rpc {method.name} needs {access} and ({required})"
        yield from _name(method.handler)
        for position, (name, schema) in enumerate(method.params.schema["properties"].items()):
            yield from _describe(f"rpc {method.name} parameter {position} {name}", schema)
        yield from _describe(f"rpc {method.name} result", method.result.schema)
    yield from (f"route {verb} {route.path}" for route in ROUTES for verb in route.methods or ())


def _commands() -> Iterator[str]:
    for words, command in list_commands():
        required = " ".join(spell_parameter(each) for each in command.params if each.required)
        yield f"cli {words} needs ({required})"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"cli {words} argument {n} {each.name}" for n, each in enumerate(arguments))
        options = (each for each in command.params if each not in arguments)
        flags = (flag for each in options for flag in (*each.opts, *each.secondary_opts))
        yield from (f"cli {words} {flag}" for flag in flags)
    for section, schema in codec_of(Config).schema["properties"].items():
        yield from _describe(f"config {section}", schema)


def _log() -> Iterator[str]:
    """Payloads and events are arrays, so each keeps the shape that it had in each version."""
    declared = [
        *(("record", name, kind.payload_type) for name, kind in KINDS.items()),
        *(("event", name, event) for name, event in EVENTS.items()),
    ]
    for (what, name, struct), version in product(declared, RULEBOOKS):
        fields = codec_of(as_of(struct, version)).schema["properties"]
        yield f"{what} {name} ({', '.join(f'{k} {name_type(v)}' for k, v in fields.items())})"
    for kind in KINDS.values():
        yield from _name(kind.payload_type)
        yield from _parameters(f"record {kind.name}", kind.payload_type)
    yield from (f"refusal {code}" for code in load_refusals())


def _client() -> Iterator[str]:
    for _, found in inspect.getmembers(client, inspect.isclass):
        if found.__module__ == client.__name__:
            yield from _name(found)
    for name, member in inspect.getmembers(client.Client, inspect.isroutine):
        if name == "__init__" or not name.startswith("_"):
            for position, parameter in enumerate(inspect.signature(member).parameters):
                yield f"python Client.{name} parameter {position} {parameter}"


def _shown_in_the_manual() -> Iterator[str]:
    yield from _interface(Home)
    for module in (values, world):
        for name in _list_defined(module):
            yield from (f"python {each}.{name}" for each in _list_names_of(module.__name__))
            yield from _interface(getattr(module, name))


def _list_defined(module: ModuleType) -> Iterator[str]:
    """Its own public names, and not those that it imports."""
    for symbol in symtable(inspect.getsource(module), module.__name__, "exec").get_symbols():
        if symbol.is_assigned() and re.match(r"[A-Za-z]\w", symbol.get_name()):
            yield symbol.get_name()


def _interface(found: Any) -> Iterator[str]:
    if inspect.isfunction(inspect.unwrap(found)):
        yield from _parameters(found.__name__, found)
    elif isinstance(found, type) and found.__module__.startswith("jurat_"):
        yield from _name(found)
        for name, member in vars(found).items():
            if name == "__init__" or not name.startswith("_"):
                yield f"python {found.__name__}.{name}"
                if inspect.isroutine(member) and callable(routine := getattr(found, name)):
                    yield from _parameters(f"{found.__name__}.{name}", routine)


def _parameters(name: str, routine: Any) -> Iterator[str]:
    """A new parameter may follow, if it has a default."""
    parameters = inspect.signature(routine).parameters.values()
    required = (each.name for each in parameters if each.default is each.empty)
    yield f"python {name} needs ({', '.join(required)})"
    yield from (f"python {name} parameter {n} {each.name}" for n, each in enumerate(parameters))


def _name(found: Any) -> Iterator[str]:
    name = found.__name__
    for module in _list_names_of(found.__module__):
        if hasattr(import_module(module), name):
            yield f"python {module}.{name}"


def _list_names_of(module: str) -> list[str]:
    """Today's, and any that it had before."""
    renamed = (
        old + module.removeprefix(new)
        for old, successors in MOVED.items()
        for new in successors.split()
        if f"{module}.".startswith(f"{new}.")
    )
    return [module, *(old for old in renamed if module in find_successors(old))]


def _list_titles(title: str) -> list[str]:
    """A view that extends another still is that one."""
    views = View.__subclasses__()
    bases = (base for base in views for each in base.__subclasses__() if each.__name__ == title)
    return [title, *(base.__name__ for base in bases)]


def _describe(path: str, schema: Json) -> Iterator[str]:
    schema = schema.get("oneOf", [schema])[0]
    if "items" in schema:
        yield from _describe(f"{path}[]", schema["items"])
    elif "properties" in schema:
        yield from (f"{path} is {title}" for title in _list_titles(schema["title"]))
        for name, field in schema["properties"].items():
            yield from _describe(
                f"field {schema['title']}.{name}"
                if schema["title"] != "Page"
                else f"{path}.{name}",
                field,
            )
    else:
        yield from (f"{path} is {each}" for each in schema.get("enum") or [name_type(schema)])
