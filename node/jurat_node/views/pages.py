"""What every view is, and the pages in which long lists of them come."""

from collections.abc import Iterable
from itertools import islice
from typing import Annotated, Generic, TypeVar

import msgspec

T = TypeVar("T")

PAGE_ITEMS = 50
Limit = Annotated[int, msgspec.Meta(ge=1, le=500)]
Cursor = Annotated[bytes, msgspec.Meta(max_length=512)]


class View(msgspec.Struct, frozen=True):
    """What people read. It has a JSON form and a schema, which follow from its fields."""


class Page(View, Generic[T], frozen=True):
    """Part of a list. To get the rest, pass `next` as `after`."""

    items: list[T]
    next: Cursor | None


def paginate(entries: Iterable[tuple[bytes, T]], limit: int) -> Page[T]:
    """The first page of `(cursor, item)` pairs, which may be endless."""
    taken = list(islice(entries, limit + 1))
    return Page([item for _, item in taken[:limit]], taken[limit - 1][0] if taken[limit:] else None)
