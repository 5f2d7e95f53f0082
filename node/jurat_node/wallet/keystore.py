"""Keys from BIP-39 phrases, in the encrypted files that Ethereum wallets share (version 3)."""

import os
import re
import secrets
from pathlib import Path
from typing import Any, cast

from jurat_node.formats.notation import parse_hex
from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_json, read_text, write_json, write_private
from jurat_node.wallet.key_file import Opened, is_secret, open_key_file
from jurat_protocol.signatures import Key
from jurat_protocol.values import Address

PASSPHRASE_VARIABLE = "JURAT_PASSPHRASE"
STANDARD_WORK = 2**18
LIGHT_WORK = 2**10
"""scrypt's cost under a passphrase of 256 random bits, which needs no stretching."""
MAX_ACCOUNTS = 1_000
MIN_PHRASE_WORDS = 12

_NAME = re.compile(r"(?!0x)\w[\w.-]{0,63}")


def generate_phrase() -> str:
    from jurat_node.wallet.ethereum import Language, generate_mnemonic

    return generate_mnemonic(12, Language.ENGLISH)


def derive_secret(phrase: str, index: int = 0) -> bytes:
    """The key at m/44'/60'/0'/0/index, which is where other Ethereum wallets look."""
    from jurat_node.wallet.ethereum import ValidationError, key_from_seed, seed_from_mnemonic

    try:
        seed = seed_from_mnemonic(" ".join(phrase.lower().split()), passphrase="")
    except (ValidationError, ValueError):
        # The library's own message would repeat the phrase.
        raise NodeError("That is not a BIP-39 phrase: a word is wrong or missing.") from None
    return key_from_seed(seed, f"m/44'/60'/0'/0/{index}")


def read_secret(text: str, index: int = 0) -> bytes:
    """From a phrase, or from a private key in hexadecimal as wallets export it."""
    exported = re.fullmatch("(?:0x)?([0-9a-f]{20,})", "".join(text.lower().split()).strip("\"'"))
    if not exported or len(text.split()) >= MIN_PHRASE_WORDS:
        return derive_secret(text, index)
    if len(exported[1]) != 64:
        raise NodeError(
            f"A private key has 64 hexadecimal digits, and that has {len(exported[1])}."
        )
    if not is_secret(secret := bytes.fromhex(exported[1])):
        raise NodeError("That is not a private key: it is zero, or beyond the curve's order.")
    if index:
        raise NodeError("A private key is one account. --index chooses among those of a phrase.")
    return secret


def decrypt_secret(path: Path, passphrase: str) -> bytes:
    return open_key_file(path, _list_readings(passphrase)).secret


def _list_readings(saved: str) -> list[str]:
    """White space around a saved passphrase is most likely an editor's, but may be part of it."""
    lines = re.sub(r"\A\s*\n|\n\s*\Z", "", saved)
    return [lines, saved, saved.strip()]


class Keystore:
    """The key files of one home, which share a passphrase."""

    def __init__(self, home: Home) -> None:
        self._home = home

    def list_names(self) -> list[str]:
        return sorted(path.stem for path in self._home.keys.glob("*.json"))

    def read_address(self, name: str) -> Address:
        document = read_json(self._path_of(name))
        try:
            return parse_hex(cast(Any, document)["address"])
        except (ValueError, KeyError, TypeError, AttributeError):
            raise NodeError(f"{self._path_of(name)} names no address.") from None

    def read_key(self, name: str) -> Key:
        return Key(self._open(name).secret)

    def add(self, name: str, secret: bytes) -> Address:
        from jurat_node.wallet.ethereum import Account

        address, names = Key(secret).address, self.list_names()
        self._check_is_new(name, address, names)
        # Under another passphrase than that of the others, the new key would never open.
        passphrase = self._open(names[0]).passphrase if names else self._choose_passphrase()
        work = LIGHT_WORK if re.fullmatch("[0-9a-f]{64}", passphrase) else STANDARD_WORK
        write_json(self._path_of(name), Account.encrypt(secret, passphrase, "scrypt", work))
        return address

    def _check_is_new(self, name: str, address: Address, names: list[str]) -> None:
        if not _NAME.fullmatch(name) or name == "reserve":
            raise NodeError(f"{name!r} cannot name an account: use up to 64 letters and digits.")
        # Where file names ignore case, the new file would replace the other key.
        if name.casefold() in map(str.casefold, names):
            raise NodeError(f"The wallet already has an account called {name}.")
        if len(names) >= MAX_ACCOUNTS:
            raise NodeError(f"A wallet holds at most {MAX_ACCOUNTS} accounts.")
        for other in names:
            if self.read_address(other) == address:
                raise NodeError(f"The wallet already has this key, as {other}.")

    def _open(self, name: str) -> Opened:
        return open_key_file(self._path_of(name), self._list_passphrases())

    def _choose_passphrase(self) -> str:
        if not os.environ.get(PASSPHRASE_VARIABLE) and not self._home.passphrase_file.exists():
            write_private(self._home.passphrase_file, secrets.token_hex(32).encode() + b"\n")
        return self._list_passphrases()[0]

    def _list_passphrases(self) -> list[str]:
        if self._home.passphrase_file.exists():
            return _list_readings(read_text(self._home.passphrase_file).removesuffix("\n"))
        if passphrase := os.environ.get(PASSPHRASE_VARIABLE):
            return [passphrase, *_list_readings(passphrase)]
        raise NodeError(f"The wallet is locked: put its passphrase in {PASSPHRASE_VARIABLE}.")

    def _path_of(self, name: str) -> Path:
        return self._home.keys / f"{name}.json"
