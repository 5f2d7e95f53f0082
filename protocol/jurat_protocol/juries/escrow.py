"""A ballot's salt, split among the beacon's contributors so that it opens without its voter.

Nothing proves that the shares are good. A voter who deals bad ones has to reveal the ballot
itself, like one who deals none.
"""

from collections.abc import Mapping
from typing import Annotated

from coincurve import PrivateKey
from msgspec import Meta
from nacl.exceptions import CryptoError
from nacl.secret import SecretBox

from jurat_protocol.beacon.keys import Custody
from jurat_protocol.beacon.polynomials import compute_shares, compute_weight
from jurat_protocol.beacon.sharing import MAX_HOLDERS
from jurat_protocol.signatures import Point, compute_point, hash_to_scalar
from jurat_protocol.values import Address, Hash, Id, Row, digest

PRIME = 2**256 + 297
"""The first above every salt."""
SHARE_BYTES = 33
BOX_BYTES = SHARE_BYTES + SecretBox.MACBYTES

SaltShare = Annotated[bytes, Meta(min_length=SHARE_BYTES, max_length=SHARE_BYTES)]

_NONCE = bytes(SecretBox.NONCE_SIZE)
"""Each box has a key of its own."""


class BoxedShare(Row, frozen=True):
    box: Annotated[bytes, Meta(min_length=BOX_BYTES, max_length=BOX_BYTES)]
    check: Hash


class Escrow(Row, frozen=True):
    sender: Point
    """A key for this ballot alone, with which each custodian agrees on its box's key."""
    shares: Annotated[tuple[BoxedShare, ...], Meta(max_length=MAX_HOLDERS)]


def compute_scope(network: Hash, panel: Id, voter: Address) -> Hash:
    """All of an escrow is bound to this, so that a copy in another ballot opens nothing."""
    return digest("escrow", network, panel, voter)


def split_salt(salt: Hash, custody: Custody, scope: Hash) -> Escrow:
    drawn = (digest("escrow coefficient", salt, scope, n) for n in range(1, custody.threshold))
    coefficients = list(map(int.from_bytes, (salt, *drawn)))
    shares = compute_shares(coefficients, len(custody.custodians), PRIME)
    secret = hash_to_scalar("escrow sender", salt, scope)

    def lock(index: int, key: Point, share: SaltShare) -> BoxedShare:
        box = _make_box(secret, key, scope, index).encrypt(share, _NONCE).ciphertext
        return BoxedShare(box, _compute_check(scope, index, share))

    numbered = enumerate(zip(custody.custodians, shares, strict=True), 1)
    boxed = (lock(n, each.key, share.to_bytes(SHARE_BYTES)) for n, (each, share) in numbered)
    return Escrow(compute_point(secret), tuple(boxed))


def read_share(escrow: Escrow, scope: Hash, index: int, secret: Hash) -> SaltShare | None:
    """None if the custodian's box holds no share of this ballot."""
    try:
        box = _make_box(secret, escrow.sender, scope, index)
        share = box.decrypt(escrow.shares[index - 1].box, _NONCE)
    except (CryptoError, ValueError):
        return None
    return share if is_share(escrow, scope, index, share) else None


def is_share(escrow: Escrow, scope: Hash, index: int, share: SaltShare) -> bool:
    return escrow.shares[index - 1].check == _compute_check(scope, index, share)


def join_salt(shares: Mapping[int, SaltShare]) -> Hash | None:
    """The shares go by their custodians' numbers."""
    terms = (int.from_bytes(shares[n]) * compute_weight(n, shares, PRIME) for n in shares)
    salt = sum(terms) % PRIME
    return salt.to_bytes(32) if salt < 2**256 else None


def _make_box(secret: Hash, key: Point, scope: Hash, index: int) -> SecretBox:
    return SecretBox(digest("escrow box", scope, index, PrivateKey(secret).ecdh(key)))


def _compute_check(scope: Hash, index: int, share: SaltShare) -> Hash:
    return digest("escrow share", scope, index, share)
