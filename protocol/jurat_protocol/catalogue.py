"""All that any version of the rules declares, for those who decode, document or check it."""

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from jurat_protocol.beacon.queue import Recipient
from jurat_protocol.duties import duties_of
from jurat_protocol.errors import REFUSALS
from jurat_protocol.events import EVENTS
from jurat_protocol.invariants import check_invariants
from jurat_protocol.juries.model import Purpose
from jurat_protocol.kinds import Kind
from jurat_protocol.rulebooks import LATEST
from jurat_protocol.state import TABLES

__all__ = [
    "EVENTS",
    "HANDLERS",
    "KINDS",
    "PURPOSES",
    "REFUSALS",
    "TABLES",
    "check_invariants",
    "duties_of",
    "import_all",
]

# No version drops an entry, so the latest has them all.
KINDS = LATEST.get_all(Kind)
PURPOSES = LATEST.get_all(Purpose)
HANDLERS = {name: each.handler for name, each in LATEST.get_all(Recipient).items()}


def import_all(package: ModuleType) -> list[ModuleType]:
    found = iter_modules(package.__path__, f"{package.__name__}.")
    return [import_module(module.name) for module in found]
