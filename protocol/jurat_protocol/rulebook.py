"""What one version of the rules consists of. Nothing has any effect until a book names it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from inspect import get_annotations
from typing import Any, Protocol, Self, TypeVar

from jurat_protocol.params import Params
from jurat_protocol.values import Count


class Entry(Protocol):
    """A kind of record, a deadline, a draw, a purpose of panels, a source of duties or a clause."""

    @property
    def name(self) -> str: ...


E = TypeVar("E", bound=Entry)


@dataclass(frozen=True)
class Rulebook:
    version: Count
    presets: Mapping[str, Params] = field(default_factory=dict)
    start: Callable[[Any], None] = lambda _: None
    """Brings the state of a network over from the version before."""
    entries: Mapping[type, Mapping[str, Any]] = field(default_factory=dict)

    def get_all(self, sort: type[E]) -> Mapping[str, E]:
        """The entries of one sort, by name."""
        return self.entries[sort]

    def succeed(self, presets: Mapping[str, Params], start: Callable[[Any], None]) -> Self:
        """The next version, with the same entries so far."""
        return replace(self, version=self.version + 1, presets=presets, start=start)

    def adding(self, *entries: Entry) -> Self:
        return self._with(entries, is_new=True)

    def replacing(self, *entries: Entry) -> Self:
        return self._with(entries, is_new=False)

    def _with(self, entries: tuple[Entry, ...], is_new: bool) -> Self:
        sorts = {sort: dict(named) for sort, named in self.entries.items()}
        for entry in entries:
            named = sorts.setdefault(_get_sort(entry), {})
            if (entry.name in named) == is_new:
                has = "already has a" if is_new else "has no"
                raise TypeError(f"version {self.version} {has} {type(entry).__name__} {entry.name}")
            named[entry.name] = entry
        return replace(self, entries=sorts)


def _get_sort(entry: Entry) -> type:
    """A subclass that adds no field, like `Draw`, is of the same sort as its base."""
    return next(each for each in type(entry).__mro__ if get_annotations(each))


NO_RULES = Rulebook(0)
