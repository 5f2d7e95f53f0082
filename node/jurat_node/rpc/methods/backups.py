"""Backing up a running node."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import trio
from msgspec import Meta

from jurat_node.rpc.method import private
from jurat_node.service.node import Node
from jurat_node.system.errors import NodeError
from jurat_node.views.pages import View
from jurat_protocol.errors import Refusal
from jurat_protocol.values import Count
from jurat_storage.errors import StorageError


class BackupFailed(Refusal):
    """The data is damaged, or the backup's file exists, is in the home or cannot be written."""


class BackupView(View, frozen=True):
    file: str
    height: Count
    size_bytes: Count


@private
async def backup_create(
    node: Node, file: Annotated[str, Meta(max_length=4_096, pattern=r"^/[^\x00]+$")]
) -> BackupView:
    """Write the node's keys, settings, log and evidence to a new file, named by its full path."""
    from jurat_node.home.archive import write_backup
    from jurat_node.home.stored import check_databases

    height, target = node.replica.head.height, Path(file)
    with (
        closing(node.replica.store.database.freeze()) as log,
        closing(node.evidence.freeze()) as evidence,
    ):
        try:
            await trio.to_thread.run_sync(check_databases, node.home)
            await trio.to_thread.run_sync(write_backup, node.home, log, evidence, target)
        except (NodeError, StorageError) as error:
            raise BackupFailed(str(error)) from None
    return BackupView(file, height, (await trio.Path(file).stat()).st_size)
