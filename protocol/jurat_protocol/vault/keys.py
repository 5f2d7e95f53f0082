"""Each validator's bridge key. It is no account's key, since a recovery changes those."""

from collections.abc import Sequence

from jurat_protocol.errors import InvalidParams, NotAllowed, Refusal
from jurat_protocol.events import Event
from jurat_protocol.kinds import Act, Payload, rule
from jurat_protocol.signatures import BadSignature, Key, recover_signer
from jurat_protocol.state import State, Table
from jurat_protocol.values import Address, Count, Hash, digest, show_address
from jurat_protocol.vault.messages import VaultSigner, is_signer_set
from jurat_protocol.vault.signers import Signature, is_distrusted
from jurat_protocol.vault.terms import find_terms
from jurat_protocol.work import CURVE_MULTIPLICATION


class NoBridgeKey(Refusal):
    """A validator of a backed network needs a bridge key, and its operator has offered none."""


class OfferKey(Payload, frozen=True):
    """Name and prove a validator's bridge key, as its operator.

    It counts from the next motion that adds the validator, or adds it again.
    """

    kind = "vault.key"
    validator: Hash
    """The public key with which it signs blocks."""
    signer: Address
    proof: Signature


class KeyOffered(Event, frozen=True):
    """An operator proved a bridge key."""

    kind = "vault.offer"
    operator: Address
    validator: Hash
    signer: Address


_OFFERS = Table("bridge_key_offer", bytes)
_KEYS = Table("bridge_key", bytes)
"""Both are keyed by operator and then validator, so nobody can speak for another's validator."""


def make_offer(network: Hash, operator: Address, validator: Hash, bridge_key: Key) -> OfferKey:
    proof = bridge_key.sign(_describe_offer(network, operator, validator))
    return OfferKey(validator, bridge_key.address, proof)


@rule(OfferKey)
def process_offer(state: State, act: Act, offer: OfferKey) -> None:
    find_terms(state)
    state.spend(CURVE_MULTIPLICATION)
    message = _describe_offer(state.network, act.author, offer.validator)
    if recover_signer(message, offer.proof) != offer.signer:
        raise BadSignature(f"The proof was not made by {show_address(offer.signer)}.")
    _check_is_trusted(state, offer.signer)
    _OFFERS.put(state, act.author + offer.validator, offer.signer)
    state.emit(KeyOffered(act.author, offer.validator, offer.signer))


def find_bridge_key(state: State, operator: Address, validator: Hash) -> Address:
    if (key := _KEYS.get(state, operator + validator)) is None:
        raise NoBridgeKey(
            f"{show_address(operator)} must first prove a bridge key for the validator "
            f"{validator.hex()}, in a {OfferKey.kind} record."
        )
    return key


def set_bridge_key(state: State, operator: Address, validator: Hash, key: Address) -> None:
    _KEYS.put(state, operator + validator, key)


def adopt_offer(state: State, operator: Address, validator: Hash) -> None:
    """Only governance calls this, or one operator could force handover after handover."""
    if (offered := _OFFERS.get(state, operator + validator)) is not None:
        _check_is_trusted(state, offered)
        _OFFERS.delete(state, operator + validator)
        set_bridge_key(state, operator, validator, offered)


def arrange_signers(keys: Sequence[Address], powers: Sequence[Count]) -> tuple[VaultSigner, ...]:
    """As the vault takes them."""
    arranged = tuple(VaultSigner(*pair) for pair in sorted(zip(keys, powers, strict=True)))
    if not is_signer_set(arranged):
        raise InvalidParams("Each validator needs a bridge key of its own.")
    return arranged


def _check_is_trusted(state: State, key: Address) -> None:
    if is_distrusted(state, key):
        raise NotAllowed(f"The cold keys took {show_address(key)} out of the vault's signers.")


def _describe_offer(network: Hash, operator: Address, validator: Hash) -> bytes:
    return b"Jurat bridge key " + digest("bridge key", network, operator, validator).hex().encode()
