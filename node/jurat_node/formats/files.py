"""Reading a typed value from a JSON file that a person has named."""

from pathlib import Path
from typing import TypeVar

from jurat_node.formats.forms import InvalidValue, from_json
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json

T = TypeVar("T")


def read_value(path: Path, shape: type[T], what: str) -> T:
    try:
        return from_json(read_json(path), shape)
    except InvalidValue as error:
        raise NodeError(f"{path} is not {what}. {error}") from None
