"""The Ed25519 keys that follow from a validator's one secret, a seed of 32 bytes."""

import hmac

from nacl.signing import SigningKey

from jurat_protocol.chain.block import VALIDATOR_POWER, Validator, address_of


def public_key_of(key_seed: bytes) -> bytes:
    return bytes(SigningKey(key_seed).verify_key)


def validator_of(key_seed: bytes) -> Validator:
    return Validator(public_key_of(key_seed), VALIDATOR_POWER)


def comet_node_seed(key_seed: bytes) -> bytes:
    """The key of CometBFT's connections, which must not be the key that signs votes."""
    return hmac.digest(key_seed, b"jurat/cometbft-node-key/1", "sha256")


def comet_node_id(key_seed: bytes) -> str:
    """The ID in the `ID@host:port` by which other validators dial this one."""
    return address_of(public_key_of(comet_node_seed(key_seed))).hex()
