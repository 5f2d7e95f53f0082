"""The files that a command uploads for its record. If no record comes of it, they are removed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property

import typer

from jurat_node.client import Client, NodeUnreachable, RpcError
from jurat_node.rpc.methods.evidence import evidence_list, evidence_remove
from jurat_node.rpc.methods.records import NotFinalYet
from jurat_node.system.errors import NodeError
from jurat_protocol.errors import Refusal
from jurat_protocol.values import Cid


class Attachments:
    def __init__(self, get_client: Callable[[], Client]) -> None:
        self._get_client = get_client
        self._new: set[Cid] = set()

    def add(self, upload: Callable[[], Cid]) -> Cid:
        """A file that was an upload before this command stays one, whatever happens."""
        earlier = self._earlier
        if (cid := upload()) not in earlier:
            self._new.add(cid)
        return cid

    def keep(self) -> None:
        self._new.clear()

    @contextmanager
    def removing_if_refused(self) -> Iterator[None]:
        try:
            yield
        except (RpcError, Refusal, NodeError, OSError, UnicodeError, typer.Abort) as error:
            if not _may_yet_be_final(error):
                with suppress(RpcError, NodeUnreachable):
                    for cid in self._new:
                        self._get_client().call(evidence_remove, cid)
            raise

    @cached_property
    def _earlier(self) -> set[Cid]:
        files = self._get_client().call_for_all(evidence_list)
        return {file.cid for file in files}


def _may_yet_be_final(error: Exception) -> bool:
    is_late = isinstance(error, RpcError) and error.code == NotFinalYet.code
    return is_late or isinstance(error, NodeUnreachable)
