"""Loading less of the libraries of which we use a part."""

import sys
from importlib.util import find_spec, module_from_spec


def open_package_lazily(name: str) -> None:
    """Let its modules be imported, and run its `__init__` only when a name in that is asked for.

    `importlib.util.LazyLoader` would run it at the first import of any of its modules.
    """
    if name in sys.modules or not (spec := find_spec(name)) or not (loader := spec.loader):
        return
    package = sys.modules[name] = module_from_spec(spec)

    def load(attribute: str) -> object:
        del package.__dict__["__getattr__"]
        loader.exec_module(package)
        return getattr(package, attribute)

    package.__dict__["__getattr__"] = load
    parent, _, child = name.rpartition(".")
    if parent:
        setattr(sys.modules[parent], child, package)


def leave_out_extras() -> None:
    """httpx's own command line and libp2p's QUIC. Each library goes on when that import fails."""
    for name in ("httpx._main", "aioquic.quic.connection"):
        sys.modules.setdefault(name, None)  # type: ignore[arg-type]
