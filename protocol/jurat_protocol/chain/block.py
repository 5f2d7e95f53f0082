"""A block, its certificate, and the bytes that CometBFT hashes and signs for each.

Peers send these, so every field has a bound, which msgspec enforces as it decodes.
"""

from collections.abc import Iterable, Sequence
from hashlib import sha256
from typing import Annotated

from msgspec import Meta

from jurat_protocol.chain import merkle
from jurat_protocol.chain.protobuf import (
    bytes_field,
    fixed64_field,
    integer_field,
    length_prefixed,
    message_field,
    timestamp,
)
from jurat_protocol.values import Row

MAX_BLOCK_BYTES = 2 * 1024 * 1024  # The sum of the records' lengths.
MAX_BLOCK_RECORDS = 5_000
MAX_VALIDATORS = 100
MAX_CHAIN_ID_LENGTH = 50
VALIDATOR_POWER = 10  # With a power of 1, one validator of four can hold CometBFT's clock back.
BLOCK_VERSION = 11
NS_PER_SECOND = 10**9

PREVOTE, PRECOMMIT = 1, 2

Count = Annotated[int, Meta(ge=0, le=2**63 - 1)]
Hash = Annotated[bytes, Meta(max_length=32)]
Address = Annotated[bytes, Meta(min_length=20, max_length=20)]
RecordBytes = Annotated[bytes, Meta(max_length=MAX_BLOCK_BYTES)]


class Validator(Row, frozen=True):
    public_key: Annotated[bytes, Meta(min_length=32, max_length=32)]  # Ed25519
    power: Annotated[int, Meta(ge=1, le=2**32)]

    @property
    def address(self) -> bytes:
        return address_of(self.public_key)


class BlockId(Row, frozen=True):
    """A header's hash, and the parts in which CometBFT gossiped the block. Votes sign all three."""

    hash: Hash
    part_count: Count
    parts_hash: Hash


NO_PARENT = BlockId(b"", 0, b"")


class Header(Row, frozen=True):
    block_version: Count
    app_version: Count
    chain_id: Annotated[str, Meta(max_length=MAX_CHAIN_ID_LENGTH)]
    height: Count
    time_ns: Count
    last_block_id: BlockId
    last_commit_hash: Hash
    data_hash: Hash
    validators_hash: Hash
    next_validators_hash: Hash
    consensus_hash: Hash
    app_hash: Hash  # The state hash after the parent block, not after this one.
    last_results_hash: Hash
    evidence_hash: Hash
    proposer_address: Address

    @property
    def parent_hash(self) -> bytes:
        """The parent's `header_hash`, which is empty at height 1."""
        return self.last_block_id.hash


class Vote(Row, frozen=True):
    """One validator's precommit for a block.

    The time is the signer's own claim, in any year from 1 to 9999. That does not fit 64 bits of
    nanoseconds, and a validator must not be able to make a certificate unreadable.
    """

    signer: Address
    time_s: Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)]
    time_fraction_ns: Annotated[int, Meta(ge=0, lt=NS_PER_SECOND)]
    signature: Annotated[bytes, Meta(min_length=64, max_length=64)]


class Step(Row, frozen=True):
    """A point of consensus at which a validator may vote once."""

    height: Annotated[int, Meta(ge=1, le=2**53)]
    round: Count
    vote_type: Annotated[int, Meta(ge=PREVOTE, le=PRECOMMIT)]
    """1 for a prevote, 2 for a precommit."""


class SignedVote(Row, frozen=True):
    """A vote at any step. One for no block has a block id that is all empty."""

    block_id: BlockId
    time_s: Annotated[int, Meta(ge=-(2**63), le=2**63 - 1)]
    time_fraction_ns: Annotated[int, Meta(ge=0, lt=NS_PER_SECOND)]
    signature: Annotated[bytes, Meta(min_length=64, max_length=64)]


class Commit(Row, frozen=True):
    """The votes for a block. Absent validators and votes for no block are left out."""

    round: Count
    block_id: BlockId
    votes: Annotated[tuple[Vote, ...], Meta(max_length=MAX_VALIDATORS)]


class Certificate(Row, frozen=True):
    """Proof that a block is final. Two for one block may differ: compare their headers."""

    header: Header
    commit: Commit


class Block(Row, frozen=True):
    certificate: Certificate
    records: Annotated[tuple[RecordBytes, ...], Meta(max_length=MAX_BLOCK_RECORDS)]


def get_chain_id(network: bytes) -> str:
    """The network's name in block headers, where CometBFT allows 50 characters."""
    return f"jurat-{network.hex()[:44]}"


def address_of(public_key: bytes) -> bytes:
    return sha256(public_key).digest()[:20]


def fits_in_block(records: Sequence[bytes]) -> bool:
    return len(records) <= MAX_BLOCK_RECORDS and sum(map(len, records)) <= MAX_BLOCK_BYTES


def header_hash(header: Header) -> bytes:
    return merkle.root(
        (
            integer_field(1, header.block_version) + integer_field(2, header.app_version),
            bytes_field(1, header.chain_id.encode()),
            integer_field(1, header.height),
            timestamp(*divmod(header.time_ns, NS_PER_SECOND)),
            _encode_block_id(header.last_block_id),
            bytes_field(1, header.last_commit_hash),
            bytes_field(1, header.data_hash),
            bytes_field(1, header.validators_hash),
            bytes_field(1, header.next_validators_hash),
            bytes_field(1, header.consensus_hash),
            bytes_field(1, header.app_hash),
            bytes_field(1, header.last_results_hash),
            bytes_field(1, header.evidence_hash),
            bytes_field(1, header.proposer_address),
        )
    )


def data_hash(records: Sequence[bytes]) -> bytes:
    return merkle.root([sha256(record).digest() for record in records])


def validators_hash(validators: Iterable[Validator]) -> bytes:
    ranked = sorted(validators, key=lambda validator: (-validator.power, validator.address))
    return merkle.root([_encode_validator(validator) for validator in ranked])


def signed_bytes(header: Header, commit: Commit, time_s: int, time_fraction_ns: int) -> bytes:
    """What a validator signs to vote for a block at a given time."""
    step = Step(header.height, commit.round, PRECOMMIT)
    return vote_bytes(header.chain_id, step, commit.block_id, time_s, time_fraction_ns)


def vote_bytes(
    chain_id: str, step: Step, block_id: BlockId, time_s: int, time_fraction_ns: int
) -> bytes:
    """CometBFT's `CanonicalVote`."""
    return length_prefixed(
        integer_field(1, step.vote_type)
        + fixed64_field(2, step.height)
        + fixed64_field(3, step.round)
        + (b"" if block_id == NO_PARENT else message_field(4, _encode_block_id(block_id)))
        + message_field(5, timestamp(time_s, time_fraction_ns))
        + bytes_field(6, chain_id.encode())
    )


def _encode_block_id(block_id: BlockId) -> bytes:
    parts = integer_field(1, block_id.part_count) + bytes_field(2, block_id.parts_hash)
    return bytes_field(1, block_id.hash) + message_field(2, parts)


def _encode_validator(validator: Validator) -> bytes:
    ed25519_key = bytes_field(1, validator.public_key)
    return message_field(1, ed25519_key) + integer_field(2, validator.power)
