"""Searching: the words asked for, and paging through entries of which few may match."""

from collections.abc import Callable, Iterable
from typing import Annotated, TypeVar

import regex
from msgspec import Meta

from jurat_node.formats.forms import InvalidValue
from jurat_node.views.pages import Page
from jurat_storage.words import find_runs, find_stem_terms, fold, run_terms

S = TypeVar("S")
T = TypeVar("T")

MAX_EXAMINED = 10_000
MAX_READ_CHARACTERS = 500_000
MAX_QUERY_WORDS = 32

Query = Annotated[str, Meta(max_length=1_000)]


class Phrases:
    """What a query has in scripts without spaces. The index tells only where that may stand."""

    def __init__(self, text: Query) -> None:
        self._runs = set(find_runs(fold(text)))
        self._read_characters = 0

    def __bool__(self) -> bool:
        return bool(self._runs)

    def are_in(self, text: str) -> bool:
        folded = fold(text)
        self._read_characters += max(len(text), len(folded))
        return all(_has_run(folded, run) for run in self._runs)

    def have_read_enough(self) -> bool:
        return self._read_characters >= MAX_READ_CHARACTERS


def read_words(text: Query) -> list[bytes]:
    """The terms to look for. Of a long phrase a few will do, since `Phrases` checks the rest."""
    folded = fold(text)
    stems, runs = find_stem_terms(folded), sorted(set(find_runs(folded)))
    if text and not 1 <= len(stems) + len(runs) <= MAX_QUERY_WORDS:
        raise InvalidValue(f"Search for 1 to {MAX_QUERY_WORDS} words of letters or digits.")
    return [*stems, *(term for run in runs for term in run_terms(run))][:MAX_QUERY_WORDS]


def sift(
    entries: Iterable[tuple[bytes, S]],
    show: Callable[[S], T | None],
    limit: int,
    is_spent: Callable[[], bool] = lambda: False,
) -> Page[T]:
    """The entries that `show` keeps. The work is bounded, so a short page can have a `next`."""
    items: list[T] = []
    last = None
    for examined, (cursor, entry) in enumerate(entries):
        if examined == MAX_EXAMINED or is_spent():
            return Page(items, last)
        item = show(entry)
        if item is not None and len(items) == limit:
            return Page(items, last)
        if item is not None:
            items.append(item)
        last = cursor
    return Page(items, None)


def _has_run(text: str, run: str) -> bool:
    """A mark after it would make its last letter another."""
    return regex.search(regex.escape(run) + r"(?!\p{M})", text) is not None
