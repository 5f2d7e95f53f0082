"""Opening a key file that any Ethereum wallet has written (Web3 Secret Storage, version 3).

eth-account writes these files, but takes as long to import as all the rest of a daemon. It also
decrypts every file as AES-CTR and never looks at its address. The MAC covers neither the cipher
nor its IV, so that would give some other key without complaint.
"""

import hashlib
import hmac
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Final, Literal, NamedTuple, cast

import msgspec

from jurat_node.formats.notation import parse_hex
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json
from jurat_protocol.signatures import CURVE_ORDER, Key
from jurat_protocol.values import keccak256

CIPHER = "aes-128-ctr"
SECRET_BYTES = 32
MAX_SCRYPT_WORK = 2**23
"""n·r·p. This takes up to 1 GiB, and is four times what wallets choose."""
MAX_PBKDF2_ROUNDS = 10_000_000

_FORMS: Final = ("NFKC", "NFC", "NFD")
_Positive = Annotated[int, msgspec.Meta(ge=1)]


class Opened(NamedTuple):
    secret: bytes
    passphrase: str
    """The very spelling that opened the file."""


class _Unopenable(Exception):
    """The message is the cause."""


class _Stretching(msgspec.Struct):
    dklen: Annotated[int, msgspec.Meta(ge=32, le=1_024)]
    salt: str = ""
    n: _Positive = 1
    r: _Positive = 1
    p: _Positive = 1
    c: _Positive = 1
    prf: Annotated[str, msgspec.Meta(pattern="^hmac-")] = "hmac-sha256"


class _Crypto(msgspec.Struct):
    cipher: str
    cipherparams: dict[str, str]
    ciphertext: str
    kdf: Literal["scrypt", "pbkdf2"]
    kdfparams: _Stretching
    mac: str


def open_key_file(path: Path, passphrases: Iterable[str]) -> Opened:
    """Wallets differ in how they normalise a passphrase, so each is tried in every form."""
    spellings = [
        spelling
        for typed in passphrases
        for spelling in (typed, *(unicodedata.normalize(form, typed) for form in _FORMS))
    ]
    try:
        document = _lower_keys(read_json(path))
        opened = _decrypt(_read_crypto(document), dict.fromkeys(spellings))
        _check_is_its_key(opened.secret, str(document.get("address")))
    except _Unopenable as cause:
        raise NodeError(f"Cannot open {path}: {cause}.") from None
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise NodeError(f"Cannot open {path}: it is not a keystore file.") from None
    return opened


def is_secret(secret: bytes) -> bool:
    return len(secret) == SECRET_BYTES and 0 < int.from_bytes(secret) < CURVE_ORDER


def _read_crypto(document: dict[str, Any]) -> _Crypto:
    if (version := document["version"]) != 3:
        raise _Unopenable(f"it has version {version!r:.20}, and an account's keystore has 3")
    crypto = msgspec.convert(document["crypto"], _Crypto)
    if crypto.cipher.lower() != CIPHER:
        raise _Unopenable(
            f"its cipher is {crypto.cipher!r:.40}, and only {CIPHER} is read. "
            "Export the private key from the wallet that made it, and import that"
        )
    cost = crypto.kdfparams
    if cost.n * cost.r * cost.p > MAX_SCRYPT_WORK or cost.c > MAX_PBKDF2_ROUNDS:
        raise _Unopenable("trying a passphrase on it would take too much time or memory")
    return crypto


def _lower_keys(value: object) -> Any:
    if not isinstance(value, dict):
        return value
    return {key.lower(): _lower_keys(each) for key, each in value.items()}


def _decrypt(crypto: _Crypto, passphrases: Iterable[str]) -> Opened:
    from Crypto.Cipher import AES  # Slow to import, and most commands open no key.

    sealed = parse_hex(crypto.ciphertext)
    counter = int.from_bytes(parse_hex(crypto.cipherparams["iv"]))
    for passphrase in passphrases:
        key = _stretch(crypto, passphrase.encode())
        if hmac.compare_digest(keccak256(key[16:32] + sealed), parse_hex(crypto.mac)):
            cipher = AES.new(key[:16], AES.MODE_CTR, nonce=b"", initial_value=counter)
            secret = cipher.decrypt(sealed)
            # Early versions of geth dropped a key's leading zeros.
            return Opened(secret.rjust(SECRET_BYTES, b"\0"), passphrase)
    raise _Unopenable("the passphrase is wrong")


def _stretch(crypto: _Crypto, passphrase: bytes) -> bytes:
    from Crypto.Protocol.KDF import scrypt

    cost, salt = crypto.kdfparams, parse_hex(crypto.kdfparams.salt)
    if crypto.kdf == "pbkdf2":
        digest = cost.prf.removeprefix("hmac-")
        return hashlib.pbkdf2_hmac(digest, passphrase, salt, cost.c, cost.dklen)
    # OpenSSL's scrypt refuses the costs of the format's own example. This one's types say `str`.
    key = scrypt(cast(str, passphrase), cast(str, salt), cost.dklen, cost.n, cost.r, cost.p)
    return cast(bytes, key)


def _check_is_its_key(secret: bytes, address: str) -> None:
    """The format lets a file leave its address out."""
    if not is_secret(secret):
        raise _Unopenable("what it holds is not a private key")
    named = re.search("[0-9a-f]{40}", address.lower())
    if named and bytes.fromhex(named[0]) != Key(secret).address:
        raise _Unopenable(f"it is damaged, since its key is not that of its address, 0x{named[0]}")
