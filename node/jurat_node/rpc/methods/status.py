"""The node and its network."""

from importlib.metadata import version

from jurat_node.log.engines.cometbft.double_signs import name_validator, read_double_signs
from jurat_node.log.progress import Sync
from jurat_node.rpc.method import public
from jurat_node.service.node import Node
from jurat_node.service.vault.troubles import VaultTrouble
from jurat_node.views.move import MoveView, show_move
from jurat_node.views.pages import View
from jurat_protocol.errors import NotFound
from jurat_protocol.genesis import Genesis
from jurat_protocol.governance.validators import Engine, get_era
from jurat_protocol.params import Params
from jurat_protocol.values import Address, Count, Hash, Moment, Timestamp

VERSION = version("jurat")


class EvidenceStatus(View, frozen=True):
    backend: str
    used_bytes: Count
    quota_bytes: Count
    queued_pins: Count
    problem: str | None


class DoubleSignView(View, frozen=True):
    validator: str
    """Its name in the validator set."""
    address: bytes
    height: Count


class VaultStatus(View, frozen=True):
    bridge_key: Address | None
    endpoint: str | None
    """Its host alone, since the rest may be a secret."""
    block: Count | None
    """The last finalized one that the node has read."""
    troubles: tuple[VaultTrouble, ...]


class Status(View, frozen=True):
    height: Count
    state_hash: Hash
    time: Timestamp
    clock: Moment
    certified_height: Count
    known_height: Count
    sync: Sync
    peers: list[str]
    peer_id: str
    addresses: list[str]
    network: Hash
    network_name: str
    engine: Engine
    is_validator: bool
    pending_records: Count
    evidence: EvidenceStatus
    version: str
    rules_version: Count = 1
    """A node that leaves it out has no other version."""
    double_signs: tuple[DoubleSignView, ...] = ()
    """Who signed two votes for one step. Only a CometBFT validator learns of it."""
    move: MoveView | None = None
    """The move to CometBFT, while one waits."""
    vault: VaultStatus | None = None
    """On a backed network, and only for the operator."""


@public
async def node_status(node: Node, height: Count | None = None) -> Status:
    """Where the node stands. With `height`, the first four fields are as of that block.

    `sync` is `synced`, `behind` while the node catches up, or `stalled` if no block comes.
    """
    replica, files = node.replica, node.evidence.summary()
    if height is not None and height > replica.head.height:
        raise NotFound(f"This node has no block {height}: it is at {replica.head.height}.")
    head = replica.head if height is None else replica.head_at(height)
    is_operator = isinstance(node, Node)  # What is wrong with the machine is not for a gateway.
    problem = files.problem if is_operator else None
    validators = replica.validators_at(replica.head.height + 1)
    return Status(
        height=head.height,
        state_hash=head.state_hash,
        time=head.time,
        clock=head.clock,
        certified_height=replica.certified_height,
        known_height=node.blocks.known_height,
        sync=node.progress.sync,
        peers=sorted(node.network.peers()),
        peer_id=node.network.peer_id,
        addresses=node.network.addresses,
        network=replica.network,
        network_name=node.genesis.name,
        engine=get_era(replica.view(), replica.head.height + 1).engine,
        is_validator=any(each.public_key == node.validator_key for each in validators),
        pending_records=len(node.pool),
        evidence=EvidenceStatus(
            files.backend, files.used_bytes, files.quota_bytes, files.queued_pins, problem
        ),
        version=VERSION,
        rules_version=replica.view().rules.version,
        double_signs=_show_double_signs(node) if is_operator else (),
        move=show_move(node, next(iter(node.move_obstacles), None) if is_operator else None),
        vault=_show_vault(node) if is_operator and node.genesis.vault else None,
    )


@public
async def network_genesis(node: Node) -> Genesis:
    """The genesis file, which is all that a new node needs beside a peer's address."""
    return node.genesis


@public
async def network_params(node: Node) -> Params:
    """The parameters that a case opened now would have."""
    return node.replica.view().params


def _show_vault(node: Node) -> VaultStatus:
    watch = node.vault_watch
    return VaultStatus(watch.bridge_key, watch.host, watch.block, watch.list_troubles())


def _show_double_signs(node: Node) -> tuple[DoubleSignView, ...]:
    state = node.replica.view()
    return tuple(
        DoubleSignView(name_validator(address, get_era(state, height).members), address, height)
        for address, height in read_double_signs(node.home.engine)
    )
