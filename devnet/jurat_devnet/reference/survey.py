"""Every RPC method and every command, loaded."""

from collections.abc import Iterator
from typing import Any

import typer.main

from jurat_node.cli.main import build_app, get_commands
from jurat_node.formats.forms import Json
from jurat_node.rpc import methods
from jurat_node.rpc.method import METHODS, Method
from jurat_protocol.catalogue import import_all
from jurat_protocol.kinds import Kind
from jurat_protocol.rulebooks import RULEBOOKS


def list_methods() -> list[Method[..., Any]]:
    import_all(methods)
    return [METHODS[name] for name in sorted(METHODS)]


def list_commands() -> Iterator[tuple[str, Any]]:
    """Each command that does something, with the words that name it."""
    for name in get_commands():
        root: Any = typer.main.get_command(build_app(name))
        yield from _walk(f"jurat {name}", root.commands[name])


def get_first_version_of(kind: str) -> int:
    return min(version for version, book in RULEBOOKS.items() if kind in book.get_all(Kind))


def spell_parameter(parameter: Any) -> str:
    is_option = parameter.param_type_name == "option"
    return str(max(parameter.opts, key=len) if is_option else parameter.name.upper())


def name_type(schema: Json) -> str:
    if "oneOf" in schema:
        return name_type(schema["oneOf"][0]) + "?"
    if "enum" in schema:
        return " / ".join(map(str, schema["enum"]))
    if "items" in schema:
        return f"[{name_type(schema['items'])}]"
    if schema.get("title") == "Page":
        return f"Page of {name_type(schema['properties']['items']['items'])}"
    return str(schema.get("title") or schema.get("type", "any"))


def _walk(words: str, command: Any) -> Iterator[tuple[str, Any]]:
    if not hasattr(command, "commands"):
        yield words, command
    for name, child in getattr(command, "commands", {}).items():
        yield from _walk(f"{words} {name}", child)
