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

Column = str | tuple[str, ...]
"""A name, or several of which the first that the header has is taken."""

SEPARATORS = ",;\t|"


def read_table(
    path: Path, columns: Sequence[Column], read_row: Callable[..., T], encoding: str | None = None
) -> Iterator[T]:
    """Call `read_row` with the cells of these columns. Its `ValueError` says what is wrong."""
    lines = io.StringIO(read_text(path, encoding=encoding)).readlines()
    names = [(column,) if isinstance(column, str) else column for column in columns]
    skipped, separator, header = _find_header(path, lines, names)
    places = [next(header.index(n) for n in map(fold, each) if n in header) for each in names]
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


def read_truth(cell: str) -> bool | None:
    """None unless it is one of the usual ways to write yes or no."""
    if re.fullmatch(r"true|t|yes|y|\+?0*1([.,]0+)?(e\+?0+)?", cell, re.IGNORECASE):
        return True
    is_false = re.fullmatch(r"false|f|no|n|\+?0+([.,]0+)?(e\+?0+)?", cell, re.IGNORECASE)
    return False if is_false else None


def _find_header(
    path: Path, lines: list[str], columns: Sequence[tuple[str, ...]]
) -> tuple[int, str, list[str]]:
    wanted = [set(map(fold, names)) for names in columns]
    for number, line in enumerate(lines, start=1):
        for separator in SEPARATORS:
            header = list(map(fold, line.split(separator)))
            if all(names.intersection(header) for names in wanted):
                return number, separator, header
    listed = " and ".join(names[0] for names in columns)
    raise NodeError(f"{path} has no header with the columns {listed}.")
