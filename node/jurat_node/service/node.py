"""The parts of a running node, as the RPC's methods see them."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING

from jurat_node.service.vault.troubles import VaultWatch
from jurat_node.views.names import PublicNames
from jurat_node.views.public import PublicNode
from jurat_node.views.vault_sight import Lookout
from jurat_protocol.values import Timestamp

# Clients import the methods for their types, and must not pay for loading a whole node.
if TYPE_CHECKING:
    from jurat_node.evidence.provenance.inspector import Inspector
    from jurat_node.evidence.store import Evidence
    from jurat_node.home import Home
    from jurat_node.home.config import Config
    from jurat_node.log.exchange.blocks import BlockExchange
    from jurat_node.log.exchange.records import RecordRelay
    from jurat_node.log.pool import Pool
    from jurat_node.log.progress import Progress
    from jurat_node.log.replica import Replica
    from jurat_node.network.host import Network
    from jurat_node.service.duties import Task
    from jurat_node.views.deny.entries import DenyList
    from jurat_node.wallet.names import NodeNames
    from jurat_node.wallet.wallet import Wallet
    from jurat_protocol.genesis import Genesis


@dataclass(frozen=True)
class Node:
    home: "Home"
    config: "Config"
    genesis: "Genesis"
    runs_engine: bool
    validator_key: bytes
    """The public key under which it validates, if it is in the set."""
    replica: "Replica"
    pool: "Pool"
    wallet: "Wallet"
    names: "NodeNames"
    network: "Network"
    records: "RecordRelay"
    blocks: "BlockExchange"
    progress: "Progress"
    evidence: "Evidence"
    inspector: "Inspector"
    denied: "DenyList"
    failing_duties: dict["Task", str] = field(default_factory=dict)
    move_obstacles: list[str] = field(default_factory=list)
    """Why it could not take over in a move to CometBFT that names it."""
    vault: Lookout = field(default_factory=Lookout)
    vault_watch: VaultWatch = field(default_factory=VaultWatch)

    @property
    def scratch(self) -> Path:
        """Where files are spooled on their way through."""
        return self.home.evidence.parent

    def choose_expiry(self) -> Timestamp:
        return self.wallet.choose_expiry()

    def to_public(self) -> PublicNode:
        names = PublicNames(self.genesis, self.replica.store)
        shared = {each.name: getattr(self, each.name) for each in fields(PublicNode)}
        return replace(PublicNode(**shared), names=names, failing_duties={})
