"""Makes certified blocks from keys in hand, for the solo engine, tests and simulators."""

from collections.abc import Sequence

from msgspec.structs import replace
from nacl.signing import SigningKey

from jurat_protocol.chain.block import (
    BLOCK_VERSION,
    NO_PARENT,
    NS_PER_SECOND,
    Block,
    BlockId,
    Certificate,
    Commit,
    Header,
    Validator,
    Vote,
    address_of,
    data_hash,
    header_hash,
    signed_bytes,
    validators_hash,
)
from jurat_protocol.chain.merkle import EMPTY_ROOT


class Sealer:
    """Signs with every key it is given. The same arguments always give the same bytes."""

    def __init__(
        self, chain_id: str, validators: Sequence[Validator], key_seeds: Sequence[bytes]
    ) -> None:
        self._chain_id = chain_id
        self._validators_hash = validators_hash(validators)
        self._keys = [SigningKey(key_seed) for key_seed in key_seeds]

    def seal(
        self,
        parent: Certificate | None,
        parent_state_hash: bytes,
        time_ns: int,
        records: Sequence[bytes],
        successors: Sequence[Validator] = (),
    ) -> Block:
        """The block after `parent`, or block 1. `successors` sign the next, if others do."""
        next_hash = validators_hash(successors) if successors else self._validators_hash
        header = Header(
            block_version=BLOCK_VERSION,
            app_version=0,
            chain_id=self._chain_id,
            height=parent.header.height + 1 if parent else 1,
            time_ns=time_ns,
            last_block_id=parent.commit.block_id if parent else NO_PARENT,
            data_hash=data_hash(records),
            validators_hash=self._validators_hash,
            next_validators_hash=next_hash,
            app_hash=parent_state_hash,
            proposer_address=address_of(bytes(self._keys[0].verify_key)),
            # These four describe CometBFT's own workings, which no follower reads.
            last_commit_hash=EMPTY_ROOT,
            consensus_hash=EMPTY_ROOT,
            last_results_hash=EMPTY_ROOT,
            evidence_hash=EMPTY_ROOT,
        )
        return Block(self.sign(header), tuple(records))

    def sign(self, header: Header) -> Certificate:
        block_id = BlockId(header_hash(header), part_count=1, parts_hash=header.data_hash)
        unsigned = Commit(round=0, block_id=block_id, votes=())
        time = divmod(header.time_ns, NS_PER_SECOND)
        message = signed_bytes(header, unsigned, *time)
        votes = tuple(
            Vote(address_of(bytes(key.verify_key)), *time, key.sign(message).signature)
            for key in self._keys
        )
        return Certificate(header, replace(unsigned, votes=votes))
