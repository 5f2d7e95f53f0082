"""All that a view may read. A `Node` is one, and so is anything else with these four parts."""

from typing import TYPE_CHECKING, Protocol

# Clients import the views for their types, and must not pay for loading a whole node.
if TYPE_CHECKING:
    from jurat_node.evidence.store import Evidence
    from jurat_node.log.replica import Replica
    from jurat_node.views.deny.entries import DenyList
    from jurat_node.views.names import PublicNames


class Source(Protocol):
    @property
    def replica(self) -> "Replica": ...

    @property
    def names(self) -> "PublicNames": ...

    @property
    def evidence(self) -> "Evidence": ...

    @property
    def denied(self) -> "DenyList": ...
