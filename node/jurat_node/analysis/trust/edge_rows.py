"""The rows of an edge list, however a person, a spreadsheet or a data set has laid them out."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path

from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text

SEPARATORS = "\t;|,"
SAMPLE_LINES = 100
MAX_TITLE_LINES = 10

_COLUMNS = (
    "source|src|from|rater|truster|trustor|voter|voucher|sender|u",
    "target|tgt|dst|dest|destination|to|ratee|rated|trustee|subject|vouchee|receiver|v",
    "rating|weight|sign|score|value|trust|vote",
    "time|timestamp|ts|date|datetime|unixtime|when|createdat",
)

Row = tuple[int, list[str]]


def read_rows(path: Path, encoding: str | None = None) -> Iterator[Row]:
    """Each row's line, and its source, target, rating and time, of which any may be empty."""
    rows = _split(path, read_text(path, encoding=encoding).split("\n"))
    start = list(islice(rows, SAMPLE_LINES))
    skipped, places = _find_header(start)
    width = len(start[skipped - 1][1]) if skipped else len(_COLUMNS)
    for line, cells in chain(start[skipped:], rows):
        if any(cells[max(width, len(_COLUMNS)) :]):
            raise NodeError(f"{path}, line {line}: more columns than source, target, rating, time.")
        yield line, [cells[n] if n is not None and n < len(cells) else "" for n in places]


def _split(path: Path, lines: list[str]) -> Iterator[Row]:
    content = [
        (number, text)
        for number, text in enumerate(lines, 1)
        if text.strip() and not re.match(r'\s*(#|%|//|```|"?sep=)', text)
    ]
    separator = _detect_separator([text for _, text in content[:SAMPLE_LINES]])
    for number, text in content:
        spaced = " ".join(text.split()) if separator == " " else text
        try:
            [cells] = csv.reader([spaced], delimiter=separator, skipinitialspace=True)
        except csv.Error as error:
            raise NodeError(f"{path}, line {number}: {error}.") from None
        if any(cells := [cell.strip().strip("\ufeff\u200b") for cell in cells]):
            is_clock = separator == " " and len(cells) == 5 and ":" in cells[4]
            yield number, [*cells[:3], " ".join(cells[3:])] if is_clock else cells


def _detect_separator(lines: list[str]) -> str:
    bare = [re.sub('"[^"]*"', "x", text).strip(" ") for text in lines]
    best = max(SEPARATORS, key=lambda each: sum(each in text for text in bare))
    is_common = 2 * sum(best in text for text in bare) >= len(bare)
    # Columns lined up by eye mix tabs and spaces.
    is_aligned = best == "\t" and any(re.search("\t\t+[^\t]", text) for text in bare)
    is_ragged = len({text.count("\t") for text in bare}) > 1
    return best if is_common and not (is_aligned and is_ragged) else " "


def _find_header(rows: list[Row]) -> tuple[int, list[int | None]]:
    """How many rows a title and a header take up, and where each of our columns is."""
    for count, (_, cells) in enumerate(rows[:MAX_TITLE_LINES], 1):
        places = [_find_column(cells, names) for names in _COLUMNS]
        if None not in places[:2]:
            return count, _place_unnamed(places, len(cells))
        if places[2] == 2 or places[3] == 3 or _is_unlike(cells, rows[count:]):
            return count, [0, 1, 2, 3]
        if sum(map(bool, cells)) > 1 and (len(cells) < 3 or re.search("[0-9]", cells[2])):
            break
    return 0, [0, 1, 2, 3]


def _is_unlike(cells: list[str], later: list[Row]) -> bool:
    """A header in unknown words: it has no number, and names no account that is seen again."""
    accounts = {cell for _, row in later for cell in row[:2]}
    is_wordy = len(cells) > 2 and all(re.fullmatch("[^0-9]+", cell) for cell in cells[:3])
    return is_wordy and bool(later) and accounts.isdisjoint(cells[:2])


def _find_column(cells: list[str], names: str) -> int | None:
    pattern = f"({names})(node|user|account|address)?(id)?"
    bare = (re.sub(r"\(.*\)|[^a-z0-9]", "", cell.lower()) for cell in cells)
    return next((n for n, cell in enumerate(bare) if re.fullmatch(pattern, cell)), None)


def _place_unnamed(places: list[int | None], width: int) -> list[int | None]:
    """Ignoring a rating under an unknown name would turn distrust into vouches."""
    if places[2] is None and width > 2 and 2 not in places:
        return [*places[:2], 2, places[3]]
    return places
