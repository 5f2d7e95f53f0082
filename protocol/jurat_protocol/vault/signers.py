"""Two sets of bridge keys, which differ only while a handover is under way.

The reporters are the keys of today's validators, and say what happened in the vault. The custody
is the set that the vault is known to obey, and signs what it is to do.
"""

from collections.abc import Collection, Sequence
from typing import Annotated

from msgspec import Meta

from jurat_protocol.errors import NotAllowed
from jurat_protocol.signatures import SIGNATURE_BYTES, BadSignature, recover_hash_signer
from jurat_protocol.state import AFTER_ALL_KEYS, Mark, State, Table, ordinal
from jurat_protocol.values import Address, Count, Hash, Row
from jurat_protocol.vault.messages import VaultSigner
from jurat_protocol.vault.terms import Signers, find_terms
from jurat_protocol.work import CURVE_MULTIPLICATION

Signature = Annotated[bytes, Meta(min_length=SIGNATURE_BYTES, max_length=SIGNATURE_BYTES)]
Slots = tuple[bytes, ...]
"""Signatures as the vault takes them: one for each signer of the custody, empty if absent."""


class SignerSet(Row, frozen=True):
    era: Count
    signers: Signers


_ERAS = Table("vault_era", SignerSet)
REPORTERS = Table("vault_reporters", tuple[VaultSigner, ...])
DISTRUSTED = Table("vault_distrusted", Mark)
"""The keys that the cold keys took out of the vault's set. They may be in a thief's hands."""


def get_custody(state: State) -> SignerSet:
    find_terms(state)
    [(_, latest)] = _ERAS.between(state, b"", AFTER_ALL_KEYS, limit=1, reverse=True)
    return latest


def set_custody(state: State, custody: SignerSet) -> None:
    _ERAS.put(state, ordinal(custody.era), custody)


def get_signers_of(state: State, era: Count) -> Signers | None:
    """None for an era that has not been reported yet."""
    found = _ERAS.get(state, ordinal(era))
    return found.signers if found else None


def get_reporters(state: State) -> tuple[VaultSigner, ...]:
    find_terms(state)
    return REPORTERS.require(state, b"")


def is_distrusted(state: State, key: Address) -> bool:
    return DISTRUSTED.get(state, key) is not None


def is_quorum(signers: Sequence[VaultSigner], keys: Collection[Address]) -> bool:
    power = sum(each.power for each in signers if each.key in keys)
    return 3 * power > 2 * sum(each.power for each in signers)


def make_slots(state: State) -> Slots:
    return (b"",) * len(get_custody(state).signers)


def is_complete(state: State, slots: Slots) -> bool:
    signers = get_custody(state).signers
    return is_quorum(signers, {each.key for each, slot in zip(signers, slots, strict=True) if slot})


def is_slot_empty(state: State, slots: Slots, key: Address) -> bool:
    """False also for a key that has no slot."""
    signers = get_custody(state).signers
    return any(each.key == key and not slot for each, slot in zip(signers, slots, strict=True))


def fill_slot(state: State, slots: Slots, key: Address, signed: Hash, signature: bytes) -> Slots:
    if not is_slot_empty(state, slots, key):
        raise NotAllowed("The key has signed this already, or is not one of the vault's signers.")
    state.spend(CURVE_MULTIPLICATION)
    if recover_hash_signer(signed, signature) != key:
        raise BadSignature("The vault would not take this as the key's signature.")
    pairs = zip(get_custody(state).signers, slots, strict=True)
    return tuple(signature if each.key == key else slot for each, slot in pairs)
