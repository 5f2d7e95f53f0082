"""A snapshot: the state's rows at one height, and what ties them to genesis with no log.

rows --set hash--> head --hash--> next header <--sign-- validators <--handovers-- founders
"""

from collections.abc import Iterator, Sequence
from typing import Annotated

from msgspec import Meta

from jurat_protocol.chain.block import Certificate
from jurat_protocol.chain.verify import ForgedBlock
from jurat_protocol.genesis import Genesis, compute_network_id, get_chain_id, get_validators
from jurat_protocol.governance.handovers import Handover, verify_from_genesis
from jurat_protocol.state import AFTER_ALL_KEYS
from jurat_protocol.transition import Head
from jurat_protocol.values import Count, Row
from jurat_storage.database import ROWS, Frozen, Pair, gather

CHUNK_BYTES = 512 * 1024
"""Every chunk but the last has this many or more, so a peer cannot drip rows for ever."""
MAX_HANDOVERS = 10_000


class BadSnapshot(Exception):
    """A peer's snapshot is not a state that the validators certified. The message says why."""


class Manifest(Row, frozen=True):
    head: Head
    certificate: Certificate
    """Of the head's own block, which the next block must follow."""
    next_certificate: Certificate
    handovers: Annotated[tuple[Handover, ...], Meta(max_length=MAX_HANDOVERS)]
    size_bytes: Count
    """Of all keys and rows. It is only the peer's word, but the peer is held to it."""


def verify_manifest(manifest: Manifest, genesis: Genesis) -> None:
    head, header = manifest.head, manifest.next_certificate.header
    chain_id, founders = get_chain_id(compute_network_id(genesis)), get_validators(genesis)
    earlier = [each for each in manifest.handovers if each.certificate.header.height < head.height]
    try:
        verify_from_genesis(manifest.next_certificate, chain_id, founders, manifest.handovers)
        verify_from_genesis(manifest.certificate, chain_id, founders, earlier)
    except ForgedBlock as error:
        raise BadSnapshot(f"The validators did not certify it. {error}") from None
    if header.app_hash != head.state_hash:
        raise BadSnapshot("Its head is not the one that the validators certified.")
    if not _are_consecutive(manifest):
        raise BadSnapshot("Its two certificates are not of consecutive blocks.")


def _are_consecutive(manifest: Manifest) -> bool:
    """CometBFT's first block after a move has no parent. The sealer's last is then a handover."""
    first, second = manifest.certificate, manifest.next_certificate.header
    if second.parent_hash:
        return second.parent_hash == first.commit.block_id.hash
    is_handover = [each.certificate for each in manifest.handovers[-1:]] == [first]
    return is_handover and second.height == first.header.height + 1


def read_chunks(frozen: Frozen, after: bytes) -> Iterator[list[Pair]]:
    """The rows whose keys come after `after`, in order."""
    stored = frozen.scan(ROWS + after + b"\0", ROWS + AFTER_ALL_KEYS)
    return gather(((path[len(ROWS) :], row) for path, row in stored), CHUNK_BYTES)


def measure(rows: Sequence[Pair]) -> int:
    return sum(len(key) + len(row) for key, row in rows)
