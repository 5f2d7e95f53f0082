"""The bytes on which the rules and the vault's contract agree.

Every field is one word of the EVM's ABI, so nothing that either side reads has a length to parse.
"""

from collections.abc import Sequence
from enum import IntEnum

from jurat_protocol.values import Address, Count, Hash, Id, Row, keccak256

WORD_BYTES = 32
MAX_SIGNERS = 100
EMPTY_INBOX: Hash = bytes(WORD_BYTES)

_WITHDRAWAL, _VERDICT = 1, 2


class VaultSigner(Row, frozen=True):
    key: Address
    power: Count


class Outcome(IntEnum):
    """How a challenge ended. `Verdicts.sol` has the same numbers, and keeps 0 for none."""

    UPHELD = 1
    REFUTED = 2
    UNDECIDED = 3
    UNPROVEN = 4
    MISQUOTED = 5
    CONCEDED = 6
    DISMISSED = 7


def as_word(value: int | bytes) -> bytes:
    """An id loses its multihash prefix, which is the same in all."""
    if isinstance(value, int):
        return value.to_bytes(WORD_BYTES)
    return value[-WORD_BYTES:].rjust(WORD_BYTES, b"\0")


def hash_words(*values: int | bytes) -> Hash:
    return keccak256(b"".join(map(as_word, values)))


def extend_inbox(inbox: Hash, number: int, sender: Address, to: Address, amount: int) -> Hash:
    """The hash of all deposits, once it covers this one too."""
    return hash_words(inbox, number, sender, to, amount)


def is_signer_set(signers: Sequence[VaultSigner]) -> bool:
    """Whether the vault would take these: keys in strictly rising order, each with some power."""
    keys = [signer.key for signer in signers]
    return (
        0 < len(keys) <= MAX_SIGNERS
        and keys == sorted(set(keys))
        and all(any(signer.key) and signer.power > 0 for signer in signers)
    )


def hash_signers(signers: Sequence[VaultSigner]) -> Hash:
    fields: list[int | bytes] = []
    for signer in signers:
        fields += signer.key, signer.power
    # The ABI starts an array with its offset and its length.
    return hash_words(WORD_BYTES, len(signers), *fields)


def hash_withdrawal(number: int, to: Address, amount: int) -> Hash:
    return _hash_leaf(_WITHDRAWAL, number, to, amount)


def hash_verdict(claim: Id, challenge: Id, outcome: Outcome) -> Hash:
    return _hash_leaf(_VERDICT, claim, challenge, outcome)


def _hash_leaf(*values: int | bytes) -> Hash:
    # Twice, so that a leaf is the hash of one word and can never pass for a pair.
    return keccak256(hash_words(*values))


def hash_domain(chain_id: int, vault: Address, network: Hash) -> Hash:
    """The EIP-712 domain, which makes a signature void for any other chain, vault or network."""
    return _hash_struct(
        b"EIP712Domain(string name,string version,uint256 chainId,address verifyingContract,"
        b"bytes32 salt)",
        *(keccak256(b"Jurat vault"), keccak256(b"1"), chain_id, vault, network),
    )


def digest_checkpoint(domain: Hash, era: int, root: Hash, size: int) -> Hash:
    return _digest(domain, b"Checkpoint(uint64 era,bytes32 root,uint64 size)", era, root, size)


def digest_handover(domain: Hash, era: int, successors: Sequence[VaultSigner]) -> Hash:
    """What the signers of `era` sign to name those of the next."""
    return _digest(domain, b"Handover(uint64 era,bytes32 next)", era, hash_signers(successors))


def digest_freeze(domain: Hash, era: int) -> Hash:
    return _digest(domain, b"Freeze(uint64 era)", era)


def digest_unfreeze(
    domain: Hash, era: int, successors: Sequence[VaultSigner], pardon: bool
) -> Hash:
    """What the cold keys sign. Without a pardon, whoever froze the vault never can again."""
    shape = b"Unfreeze(uint64 era,bytes32 next,bool pardon)"
    return _digest(domain, shape, era, hash_signers(successors), pardon)


def _digest(domain: Hash, shape: bytes, *values: int | bytes) -> Hash:
    return keccak256(b"\x19\x01" + domain + _hash_struct(shape, *values))


def _hash_struct(shape: bytes, *values: int | bytes) -> Hash:
    return hash_words(keccak256(shape), *values)
