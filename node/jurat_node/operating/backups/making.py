"""Backing up a home, whether or not its node runs."""

from contextlib import closing
from pathlib import Path

from jurat_node.client import Client
from jurat_node.home import Home
from jurat_node.home.archive import write_backup
from jurat_node.home.stored import check_databases, read_log
from jurat_node.rpc.methods.backups import BackupView, backup_create
from jurat_storage.evidence import EvidenceDatabase


def back_up(home: Home, target: Path) -> BackupView:
    if home.find_daemon():
        with Client.for_home(home, timeout_s=None) as client:  # A log can be of any length.
            return client.call(backup_create, str(target))
    check_databases(home)
    with (
        read_log(home) as store,
        closing(EvidenceDatabase(home.evidence, read_only=True)) as evidence,
        closing(store.database.freeze()) as log,
        closing(evidence.freeze()) as files,
    ):
        write_backup(home, log, files, target)
        return BackupView(str(target), store.tip.head.height, target.stat().st_size)
