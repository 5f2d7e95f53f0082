"""The ways in which a database fails."""

from pathlib import Path


class StorageError(Exception):
    """The database cannot be opened or written. The message says why."""


class Damaged(StorageError):
    """A database's files are not as they were written."""

    def __init__(self, directory: Path, cause: str) -> None:
        super().__init__(
            f"The database in {directory} is damaged: {cause}. With the node stopped, run "
            "`jurat repair`, which keeps a copy of these files, or restore a backup."
        )
        self.cause = cause
