"""Reading and writing `config.toml`, and the environment variables that override it."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import msgspec
import tomlkit
from msgspec.structs import FieldInfo, fields

from jurat_node.home.config import Config
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text, write_private

MAX_CONFIG_BYTES = 1024 * 1024
HEADING = "A variable like JURAT_RPC_PORT overrides a setting. Changes apply at the next start."
SETTINGS = {
    f"{section.name}.{setting.name}": setting
    for section in fields(Config)
    for setting in fields(getattr(Config(), section.name))
}


def read_config(path: Path, environment: Mapping[str, str] = os.environ) -> Config:
    sections: dict[str, dict[str, object]] = {}
    for key, value in (*_read_file(path), *_read_variables(environment)):
        section, _, name = key.partition(".")
        sections.setdefault(section, {})[name] = value
    return msgspec.convert(sections, Config)


def check_config(config: Config) -> None:
    """For settings that came from elsewhere than a file."""
    for key, value in _flatten(msgspec.to_builtins(config)):
        _convert(key, key, value)


def render_config(config: Config) -> str:
    document = tomlkit.document().add(tomlkit.comment(HEADING))
    for section in fields(Config):
        table, values = tomlkit.table(), getattr(config, section.name)
        for note in _get_notes(section):
            table.add(tomlkit.comment(note.description))
        for setting in fields(values):
            for note in _get_notes(setting):
                table.add(tomlkit.comment(note.description))
            table.add(setting.name, getattr(values, setting.name))
        document.add(section.name, table)
    return tomlkit.dumps(document)


def save_settings(path: Path, section: str, **values: object) -> None:
    """The rest of the file stays as its operator wrote it."""
    document = tomlkit.parse(read_text(path))
    document.setdefault(section, {}).update(values)
    write_private(path, tomlkit.dumps(document).encode())


def is_override(variable: str) -> bool:
    return variable.startswith(
        tuple(_name_variable(f"{section.name}.") for section in fields(Config))
    )


def _read_file(path: Path) -> Iterator[tuple[str, object]]:
    try:
        document = tomllib.loads(read_text(path, MAX_CONFIG_BYTES))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise NodeError(f"{path} is not TOML: {error}.") from None
    for key, value in _flatten(document):
        if key not in SETTINGS:
            raise NodeError(f"{path}: {_disown(key, list(SETTINGS))}")
        yield key, _convert(f"{path}: {key}", key, value)


def _flatten(document: dict[str, Any]) -> Iterator[tuple[str, object]]:
    for section, table in document.items():
        if isinstance(table, dict):
            yield from ((f"{section}.{name}", value) for name, value in table.items())
        else:
            yield section, table


def _read_variables(environment: Mapping[str, str]) -> Iterator[tuple[str, object]]:
    keys = {_name_variable(key): key for key in SETTINGS}
    for variable in sorted(filter(is_override, environment)):
        if variable not in keys:
            raise NodeError(_disown(variable, list(keys)))
        key, text = keys[variable], environment[variable]
        is_list = _get_shape(key) is tuple
        yield key, _convert(variable, key, text.replace(",", " ").split() if is_list else text)


def _convert(source: str, key: str, value: object) -> object:
    """A number or a switch may come as text, as it must in a variable."""
    if isinstance(value, str) and _get_shape(key) is Literal:
        value = value.lower()
    try:
        converted = msgspec.convert(value, SETTINGS[key].type, strict=False)
        for check in (note.extra["check"] for note in _get_notes(SETTINGS[key]) if note.extra):
            for text in converted if isinstance(converted, tuple) else [converted]:
                check(text)
    except msgspec.ValidationError as error:
        fault = re.sub(" - at `.*", "", str(error))
        raise NodeError(f"{source}: {fault}. {_get_notes(SETTINGS[key])[0].description}") from None
    except (ValueError, NodeError) as error:
        raise NodeError(f"{source}: {str(error).rstrip('.')}.") from None
    return converted


def _disown(name: str, known: list[str]) -> str:
    hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, 1, 0.5))
    return f"{name} is not a setting.{hint}"


def _name_variable(key: str) -> str:
    return "JURAT_" + key.replace(".", "_").upper()


def _get_shape(key: str) -> object:
    return get_origin(get_args(SETTINGS[key].type)[0])


def _get_notes(setting: FieldInfo) -> tuple[Any, ...]:
    return getattr(setting.type, "__metadata__", ())
