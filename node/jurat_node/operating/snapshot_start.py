"""Giving a home its first log from a peer's snapshot."""

from collections.abc import Callable
from pathlib import Path

import trio

from jurat_node.home import Home
from jurat_node.home.config import Config
from jurat_node.home.launch import get_network_settings, runs_cometbft
from jurat_node.log.snapshots.fetching import SnapshotFetch
from jurat_node.network.host import open_network
from jurat_node.system.errors import NodeError, ungrouping
from jurat_node.system.files import MB, move_durably
from jurat_protocol.genesis import Genesis, compute_network_id, get_chain_id
from jurat_storage.database import StorageError
from jurat_storage.intake import Progress
from jurat_storage.snapshot import Manifest

Report = Callable[[Progress], None]


def start_from_snapshot(home: Home, config: Config, report: Report) -> Manifest:
    genesis = home.read_genesis()
    if runs_cometbft(home, genesis, config):
        raise NodeError(
            "A CometBFT validator cannot start from a snapshot: CometBFT replays every block "
            "from genesis into its node."
        )
    with home.lock():
        if home.log.exists():
            raise NodeError(f"This node has a log already. To start anew, move {home.log} away.")
        try:
            # In trio's group, the command line would take Ctrl-C for a crash.
            with ungrouping(NodeError, StorageError, KeyboardInterrupt):
                manifest = trio.run(_fetch, home, config, genesis, report)
        except StorageError as error:
            raise NodeError(str(error)) from None
        move_durably(get_intake(home), home.log)
    return manifest


def get_intake(home: Home) -> Path:
    return home.log.with_name("snapshot")


async def _fetch(home: Home, config: Config, genesis: Genesis, report: Report) -> Manifest:
    settings, name = get_network_settings(home, config), get_chain_id(compute_network_id(genesis))
    max_bytes = config.history.max_snapshot_mb * MB
    async with open_network(settings, home.get_node_key(), name) as network:
        return await SnapshotFetch(network, genesis, get_intake(home), max_bytes, report).run()
