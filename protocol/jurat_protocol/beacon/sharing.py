"""Secret sharing that anyone can check, on secp256k1. Holder i has the key K_i = x_i G.

    deal     Y_i = p(i) K_i for a secret polynomial p, with a proof of p's degree
    sum      T_i = the sum of the dealers' Y_i
    unlock   D_i = T_i / x_i, with a Chaum-Pedersen proof
    combine  enough D_i interpolate to one point, whichever they are

A dealing's proof is the one known as low-degree exponent interpolation. To sum the dealings is
our own assembly, which no cryptographer has reviewed.
"""

from collections.abc import Mapping, Sequence
from typing import Annotated

from coincurve import PublicKey
from msgspec import Meta

from jurat_protocol.beacon.polynomials import compute_shares, compute_weight
from jurat_protocol.signatures import CURVE_ORDER, Point, compute_point, hash_to_scalar
from jurat_protocol.values import Count, Hash, Row

MAX_HOLDERS = 25
"""A round costs every node the square of this, and again at each replay."""

_GENERATOR = compute_point((1).to_bytes(32))


class Dealing(Row, frozen=True):
    locked_shares: Annotated[tuple[Point, ...], Meta(max_length=MAX_HOLDERS)]
    challenge: Hash
    responses: Annotated[tuple[Hash, ...], Meta(max_length=MAX_HOLDERS)]


class KeyProof(Row, frozen=True):
    """That the prover knows one secret which takes each of some points to its image."""

    challenge: Hash
    response: Hash


def deal(secret: Hash, keys: Sequence[Point], threshold: Count, context: Hash) -> Dealing:
    # Hashed from the secret and all that is proved, so a nonce never serves two challenges.
    def derive(domain: str) -> list[int]:
        parts = secret, context, keys, threshold
        return [int.from_bytes(hash_to_scalar(domain, *parts, n)) for n in range(threshold)]

    def lock(coefficients: list[int]) -> tuple[Point, ...]:
        shares = compute_shares(coefficients, len(keys), CURVE_ORDER)
        return tuple(map(_multiply_secretly, keys, shares))

    coefficients, nonces = derive("dealing coefficient"), derive("dealing nonce")
    locked = lock(coefficients)
    challenge = hash_to_scalar("dealing challenge", context, keys, locked, lock(nonces))
    responses = (_respond(*pair, challenge) for pair in zip(nonces, coefficients, strict=True))
    return Dealing(locked, challenge, tuple(responses))


def is_dealt(dealing: Dealing, keys: Sequence[Point], threshold: Count, context: Hash) -> bool:
    locked, challenge = dealing.locked_shares, dealing.challenge
    # A longer polynomial would raise the threshold unseen.
    if len(locked) != len(keys) or len(dealing.responses) != threshold:
        return False
    responses = compute_shares(list(map(int.from_bytes, dealing.responses)), len(keys), CURVE_ORDER)
    try:
        nonces = [_recover(*each, challenge) for each in zip(keys, locked, responses, strict=True)]
    except ValueError:  # Not a point, a scalar of 0, or a sum at infinity.
        return False
    return challenge == hash_to_scalar("dealing challenge", context, keys, locked, nonces)


def add_points(first: Point | None, second: Point) -> Point | None:
    """None stands for infinity, which has no encoding."""
    return second if first is None else _sum([PublicKey(first), PublicKey(second)])


def unlock(secret: Hash, locked: Point, context: Hash) -> tuple[Point, KeyProof]:
    share = _multiply_secretly(locked, pow(int.from_bytes(secret), -1, CURVE_ORDER))
    return share, _prove(secret, (_GENERATOR, share), (compute_point(secret), locked), context)


def is_unlocked(share: Point, proof: KeyProof, key: Point, locked: Point, context: Hash) -> bool:
    return _is_proved(proof, (_GENERATOR, share), (key, locked), context)


def combine(shares: Mapping[int, Point]) -> Point | None:
    """The shares go by their holders' numbers."""
    weights = {index: compute_weight(index, shares, CURVE_ORDER) for index in shares}
    return _sum([_multiply(shares[index], weight) for index, weight in weights.items()])


def prove_possession(secret: Hash, context: Hash) -> KeyProof:
    return _prove(secret, (_GENERATOR,), (compute_point(secret),), context)


def is_possessed(key: Point, proof: KeyProof, context: Hash) -> bool:
    return _is_proved(proof, (_GENERATOR,), (key,), context)


def _prove(
    secret: Hash, bases: Sequence[Point], images: Sequence[Point], context: Hash
) -> KeyProof:
    nonce = int.from_bytes(hash_to_scalar("key nonce", secret, context, bases, images))
    nonces = [_multiply_secretly(base, nonce) for base in bases]
    challenge = hash_to_scalar("key challenge", context, bases, images, nonces)
    return KeyProof(challenge, _respond(nonce, int.from_bytes(secret), challenge))


def _is_proved(
    proof: KeyProof, bases: Sequence[Point], images: Sequence[Point], context: Hash
) -> bool:
    challenge, response = proof.challenge, int.from_bytes(proof.response)
    try:
        nonces = [_recover(*pair, response, challenge) for pair in zip(bases, images, strict=True)]
    except ValueError:
        return False
    return challenge == hash_to_scalar("key challenge", context, bases, images, nonces)


def _respond(nonce: int, secret: int, challenge: Hash) -> Hash:
    return ((nonce + int.from_bytes(challenge) * secret) % CURVE_ORDER).to_bytes(32)


def _recover(base: Point, image: Point, response: int, challenge: Hash) -> Point:
    """The nonce times the base, if the response is honest."""
    terms = [_multiply(base, response), _multiply(image, -int.from_bytes(challenge))]
    return PublicKey.combine_keys(terms).format()


def _multiply(point: Point, scalar: int) -> PublicKey:
    return PublicKey(point).multiply((scalar % CURVE_ORDER).to_bytes(32))


def _multiply_secretly(point: Point, scalar: int) -> Point:
    """The library's time varies with the scalar, so it is given two that look random."""
    mask = int.from_bytes(hash_to_scalar("scalar mask", point, scalar.to_bytes(32)))
    terms = [_multiply(point, mask), _multiply(point, scalar - mask)]
    return PublicKey.combine_keys(terms).format()


def _sum(points: list[PublicKey]) -> Point | None:
    try:
        # Given no points, the library aborts the process.
        return PublicKey.combine_keys(points).format() if points else None
    except ValueError:
        return None
