"""Keeps each module that a release had importable under its old name. `table` lists them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from jurat_moved.table import MOVED


def find_successors(name: str) -> tuple[str, ...]:
    """Where a module's names are now: nowhere else, if it has not moved."""
    if name in MOVED:
        return tuple(MOVED[name].split())
    package, _, module = name.rpartition(".")
    return tuple(f"{each}.{module}" for each in find_successors(package)) if package else ()


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (successors := find_successors(name)):
            return None
        if name not in successors:
            return ModuleSpec(name, self)
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Remainder(name, spec.origin)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        first, *others = successors = list(map(import_module, find_successors(module.__name__)))
        if any(old.startswith(f"{module.__name__}.") for old in MOVED):
            # Some of this package's modules went elsewhere, and only its old name leads to them.
            module.__path__ = []
            _lend(module, find_successors(module.__name__))
        elif others:
            for successor in reversed(successors):
                vars(module).update({k: v for k, v in vars(successor).items() if k[:2] != "__"})
        else:
            # The very module and no copy, so that its classes and tables exist once.
            sys.modules[module.__name__] = first


class _Remainder(SourceFileLoader):
    """Loads a module that is where it was, but has given some of its names to others."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _lend(module, find_successors(module.__name__)[1:])


def _lend(module: ModuleType, lenders: Sequence[str]) -> None:
    """They are imported only when a name is missed, since they may import this module."""

    def find(name: str) -> object:
        for lender in map(import_module, lenders) if name[:2] != "__" else ():
            if name in vars(lender):
                return vars(lender)[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module)["__getattr__"] = find


def install() -> None:
    # Ahead of the others, which would load a moved package's modules a second time.
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Forwarder())
