"""Starts the watcher of a backed network's vault, which is slow to import."""

import trio

from jurat_node.service.node import Node
from jurat_node.service.vault.troubles import TroubleKind
from jurat_protocol.signatures import Key
from jurat_protocol.vault.signers import get_custody, get_reporters

RECHECK_S = 60
UNWATCHED = "vault.endpoint is empty, so this validator reports no deposit and signs no root."


async def watch_vault(node: Node) -> None:
    key = node.vault_watch.bridge_key = Key(node.home.get_bridge_key()).address
    if node.config.vault.endpoint:
        from jurat_node.service.vault.watcher import Watcher

        await Watcher(node).run()
    while True:
        state = node.replica.view()
        is_needed = any(e.key == key for e in (*get_custody(state).signers, *get_reporters(state)))
        node.vault_watch.note(TroubleKind.ENDPOINT, UNWATCHED if is_needed else None)
        await trio.sleep(RECHECK_S)
