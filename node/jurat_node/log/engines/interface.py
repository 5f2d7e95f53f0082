"""All that an engine knows of the node.

An engine is an async function that takes a `Log` and `Proposals` and runs until it is cancelled.
For each block it calls `execute`, `commit` and, some time later, `certify`.
"""

from collections.abc import Sequence
from typing import Protocol

from jurat_node.system.errors import NodeError
from jurat_protocol.chain.block import Certificate, Validator


class EngineError(NodeError):
    """The engine cannot work. The message tells the operator why."""


class Head(Protocol):
    """Where the log stands after a block. Height 0 is genesis."""

    @property
    def height(self) -> int: ...
    @property
    def time_ns(self) -> int: ...
    @property
    def state_hash(self) -> bytes: ...


class Log(Protocol):
    @property
    def chain_id(self) -> str: ...
    @property
    def genesis_time_ns(self) -> int: ...

    @property
    def head(self) -> Head:
        """The last block on disk."""

    @property
    def certified_height(self) -> int:
        """At most `head.height`: a block gets its certificate after it is on disk."""

    @property
    def base_height(self) -> int:
        """The last block that has been pruned, or 0. At most `certified_height`."""

    def execute(self, time_ns: int, records: Sequence[bytes]) -> bytes:
        """Runs the block after the head in memory, and returns the state hash after it.

        A second call replaces the first. The records may be any bytes at all. CometBFT gives
        block 1 the genesis time itself.
        """

    def get_validator_updates(self) -> Sequence[tuple[bytes, int]]:
        """The public keys whose power the executed block changes, each with its new power."""

    def commit(self) -> None:
        """Stores the executed block in one synced batch."""

    def certify(self, certificate: Certificate) -> None:
        """Verifies and stores the certificate of the first stored block that has none."""

    def validators_at(self, height: int) -> Sequence[Validator]: ...
    def head_at(self, height: int) -> Head: ...
    def records_at(self, height: int) -> tuple[bytes, ...]: ...
    def certificate_at(self, height: int) -> Certificate: ...


class Proposals(Protocol):
    def propose(self, max_bytes: int) -> list[bytes]:
        """The next block's records: at most `MAX_BLOCK_RECORDS`, and `max_bytes` in all."""

    def is_acceptable(self, records: Sequence[bytes]) -> bool:
        """Whether to vote for another validator's proposal."""

    async def wait_for_records(self) -> None:
        """Returns when there is something to propose."""
