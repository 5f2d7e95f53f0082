"""bLSAG on secp256k1: a signature by one key of a ring, which does not show by which.

As in "Zero to Monero" by Koe, Alonso and Noether, except that the key image is bound to a scope.
Two signatures by one key in one scope have the same image; in different scopes nothing links
them. This code has had no audit.
"""

from collections.abc import Sequence
from itertools import count
from typing import Annotated

from coincurve import PublicKey
from msgspec import Meta

from jurat_protocol.params.reviews import MAX_RING
from jurat_protocol.signatures import CURVE_ORDER, compute_point, hash_to_scalar
from jurat_protocol.signatures import Point as Point
from jurat_protocol.values import Hash, Row, digest


class RingSignature(Row, frozen=True):
    image: Point
    challenge: Hash
    """The challenge that enters the ring at its first member, whoever signed."""
    responses: Annotated[tuple[Hash, ...], Meta(max_length=MAX_RING)]


def compute_ring_key(secret: Hash) -> Point:
    return compute_point(secret)


def compute_image(secret: Hash, scope: bytes) -> Point:
    return _hash_to_point(scope, compute_ring_key(secret)).multiply(secret).format()


def sign_in_ring(secret: Hash, ring: Sequence[Point], scope: bytes, message: Hash) -> RingSignature:
    own, image = ring.index(compute_ring_key(secret)), compute_image(secret, scope)
    context = digest("ring context", ring, scope, image, message)
    # Hashed from the secret and all that is signed, so a nonce never serves two challenges.
    responses = [hash_to_scalar("ring nonce", secret, context, n) for n in range(len(ring))]
    nonce, base = responses[own], _hash_to_point(scope, ring[own])

    challenges = {}
    challenge = _compute_challenge(context, PublicKey.from_secret(nonce), base.multiply(nonce))
    for member in (*range(own + 1, len(ring)), *range(own)):
        challenges[member] = challenge
        challenge = _step(context, scope, image, ring[member], challenge, responses[member])
    challenges[own] = challenge
    closing = int.from_bytes(nonce) - int.from_bytes(challenge) * int.from_bytes(secret)
    responses[own] = (closing % CURVE_ORDER).to_bytes(32)
    return RingSignature(image, challenges[0], tuple(responses))


def is_signed_in_ring(
    signature: RingSignature, ring: Sequence[Point], scope: bytes, message: Hash
) -> bool:
    if not ring or len(signature.responses) != len(ring):
        return False
    context = digest("ring context", ring, scope, signature.image, message)
    challenge = signature.challenge
    try:
        for key, response in zip(ring, signature.responses, strict=True):
            challenge = _step(context, scope, signature.image, key, challenge, response)
    except ValueError:  # Not a point, a scalar out of range, or a sum at infinity.
        return False
    return challenge == signature.challenge


def _step(
    context: Hash, scope: bytes, image: Point, key: Point, challenge: Hash, response: Hash
) -> Hash:
    left = [PublicKey.from_secret(response), PublicKey(key).multiply(challenge)]
    right = [_hash_to_point(scope, key).multiply(response), PublicKey(image).multiply(challenge)]
    return _compute_challenge(context, PublicKey.combine_keys(left), PublicKey.combine_keys(right))


def _compute_challenge(context: Hash, left: PublicKey, right: PublicKey) -> Hash:
    return hash_to_scalar("ring challenge", context, left.format(), right.format())


def _hash_to_point(scope: bytes, key: Point) -> PublicKey:
    """Try and increment. Its time varies, but only with what is public."""
    attempts = count()
    while True:
        try:
            return PublicKey(b"\x02" + digest("ring base", scope, key, next(attempts)))
        except ValueError:
            continue
