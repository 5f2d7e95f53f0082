"""Keeps each module that a release had importable under its old name. `table` lists them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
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
        return ModuleSpec(name, self) if find_successors(name) else None

    def exec_module(self, module: ModuleType) -> None:
        successors = list(map(import_module, find_successors(module.__name__)))
        if len(successors) == 1:
            # The very module and no copy, so that its classes and tables exist once.
            sys.modules[module.__name__] = successors[0]
            return
        for successor in reversed(successors):
            vars(module).update({k: v for k, v in vars(successor).items() if k[:2] != "__"})


def install() -> None:
    # Ahead of the others, which would load a moved package's modules a second time.
    if not any(isinstance(finder, _Forwarder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Forwarder())
