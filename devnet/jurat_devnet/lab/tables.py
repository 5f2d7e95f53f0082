"""Reading a CSV file by the names of its columns, however it was saved."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text

T = TypeVar("T")

SEPARATORS = ",;\t|"


def read_table(path: Path, columns: Sequence[str], read_row: Callable[..., T]) -> Iterator[T]:
    """Call `read_row` with the cells of these columns. Its `ValueError` says what is wrong."""
    lines = io.StringIO(read_text(path)).readlines()
    skipped, separator, header = _find_header(path, lines, columns)
    places = [header.index(fold(column)) for column in columns]
    rows = csv.reader(lines[skipped:], delimiter=separator, skipinitialspace=True)
    try:
        for row in rows:
            if any(map(str.strip, row)) and list(map(fold, row)) != header:
                if any(map(str.strip, row[len(header) :])):
                    raise ValueError("the row has more cells than the header")
                yield read_row(*(row[n].strip() if n < len(row) else "" for n in places))
    except (csv.Error, ValueError) as error:
        raise NodeError(f"{path}, line {skipped + rows.line_num}: {error}.") from None


def fold(name: str) -> str:
    """A name without its capitals, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def _find_header(
    path: Path, lines: list[str], columns: Sequence[str]
) -> tuple[int, str, list[str]]:
    wanted = set(map(fold, columns))
    for number, line in enumerate(lines, start=1):
        for separator in SEPARATORS:
            if wanted <= set(header := list(map(fold, line.split(separator)))):
                return number, separator, header
    raise NodeError(f"{path} has no header with the columns {' and '.join(columns)}.")
