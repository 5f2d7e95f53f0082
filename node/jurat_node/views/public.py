"""The parts of a running node that the public may use, which is all that a gateway is handed."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from jurat_node.system.wall_clock import read_wall_clock
from jurat_node.views.vault_sight import Lookout
from jurat_protocol.values import MINUTE, Timestamp

if TYPE_CHECKING:
    from jurat_node.evidence.provenance.inspector import Inspector
    from jurat_node.evidence.store import Evidence
    from jurat_node.log.exchange.blocks import BlockExchange
    from jurat_node.log.exchange.records import RecordRelay
    from jurat_node.log.pool import Pool
    from jurat_node.log.progress import Progress
    from jurat_node.log.replica import Replica
    from jurat_node.network.host import Network
    from jurat_node.views.deny.entries import DenyList
    from jurat_node.views.names import PublicNames
    from jurat_protocol.genesis import Genesis

DRAFT_LIFETIME = 10 * MINUTE


@dataclass(frozen=True)
class PublicNode:
    """Stands in for a `Node`. A method that reaches for any other part fails."""

    genesis: "Genesis"
    validator_key: bytes
    """The public half."""
    replica: "Replica"
    pool: "Pool"
    names: "PublicNames"
    network: "Network"
    records: "RecordRelay"
    blocks: "BlockExchange"
    progress: "Progress"
    evidence: "Evidence"
    inspector: "Inspector"
    denied: "DenyList"
    scratch: Path
    failing_duties: dict[object, str] = field(default_factory=dict)
    """Always empty: an entry would tell which accounts the operator holds."""
    vault: Lookout = field(default_factory=Lookout)

    def choose_expiry(self) -> Timestamp:
        return max(read_wall_clock(), self.replica.head.time) + DRAFT_LIFETIME
