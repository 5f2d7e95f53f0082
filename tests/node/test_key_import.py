"""Keys as other wallets hand them over."""

import json
from hashlib import pbkdf2_hmac

import pytest
from Crypto.Cipher import AES
from Crypto.Util.Padding import pad
from eth_account import Account

from jurat_devnet.layout import PHRASE
from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.wallet import keystore
from jurat_node.wallet.keystore import PASSPHRASE_VARIABLE, Keystore, decrypt_secret
from jurat_protocol.signatures import Key
from jurat_protocol.values import keccak256, show_address
from tests.functional.support import jurat

SECRET = bytes(range(32))
ADDRESS = Key(SECRET).address


def encrypt(passphrase="open", held=SECRET, cipher="aes-128-ctr"):
    key, iv = pbkdf2_hmac("sha256", passphrase.encode(), b"salt", 2), bytes(16)
    if cipher == "aes-128-cbc":
        sealed = AES.new(key[:16], AES.MODE_CBC, iv).encrypt(held)
    else:
        sealed = AES.new(key[:16], AES.MODE_CTR, nonce=b"", initial_value=iv).encrypt(held)
    crypto = {
        "cipher": cipher,
        "cipherparams": {"iv": iv.hex()},
        "ciphertext": sealed.hex(),
        "kdf": "pbkdf2",
        "kdfparams": {"c": 2, "dklen": 32, "prf": "hmac-sha256", "salt": b"salt".hex()},
        "mac": keccak256(key[16:] + sealed).hex(),
    }
    return {"version": 3, "address": ADDRESS.hex(), "Crypto": crypto}


def altered(**changes):
    document = encrypt()
    return document | {"Crypto": document["Crypto"] | changes}


def decrypt(tmp_path, document, passphrase="open"):
    (tmp_path / "key.json").write_text(json.dumps(document))
    return decrypt_secret(tmp_path / "key.json", passphrase)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (encrypt(cipher="aes-128-cbc"), "cipher is 'aes-128-cbc'"),
        (encrypt(cipher="aes-128-cbc", held=pad(SECRET, 16)), "cipher is 'aes-128-cbc'"),
        (altered(cipherparams={"iv": "01" * 16}), "not that of its address"),
        (encrypt() | {"address": "0x" + "AB" * 20}, "not that of its address"),
        (encrypt(held=SECRET * 2), "not a private key"),
        (encrypt(held=bytes(32)), "not a private key"),
        (encrypt() | {"version": 4}, "version 4"),
        (altered(kdf="scrypt", kdfparams={"dklen": 32, "n": 2**30, "r": 8, "p": 1}), "memory"),
        (altered(kdfparams=encrypt()["Crypto"]["kdfparams"] | {"prf": "x"}), "not a keystore"),
        (encrypt("other"), "passphrase is wrong"),
        ([], "not a keystore"),
    ],
)
def test_a_keystore_never_gives_another_key(tmp_path, document, cause):
    with pytest.raises(NodeError, match=cause):
        decrypt(tmp_path, document)


def test_a_keystore_may_lack_its_address_and_its_keys_leading_zero(tmp_path):
    assert decrypt(tmp_path, encrypt(held=SECRET[1:]) | {"address": None}) == SECRET


@pytest.mark.parametrize("used", ["clé no 5", "clé nº 5", "cle\u0301 nº 5"])
def test_a_passphrase_opens_however_the_other_wallet_normalised_it(tmp_path, used):
    assert decrypt(tmp_path, encrypt(used), "clé nº 5") == SECRET


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.delenv(PASSPHRASE_VARIABLE, raising=False)
    monkeypatch.setattr(keystore, "STANDARD_WORK", 2)
    return Home(tmp_path)


@pytest.mark.parametrize("saved", ["{}\n\n", "{}\r\n\r\n", "\n{}\n \n", "{} \n"])
def test_a_passphrase_file_as_an_editor_leaves_it(home, saved):
    Keystore(home).add("alice", SECRET)
    home.passphrase_file.write_text(saved.format(home.passphrase_file.read_text().strip()))
    assert Keystore(home).read_key("alice").address == ADDRESS


@pytest.mark.parametrize("passphrase", ["open\n", " open "])
def test_white_space_that_keys_were_encrypted_under_stays_in_the_passphrase(home, passphrase):
    home.keys.mkdir()
    (home.keys / "alice.json").write_text(json.dumps(encrypt(passphrase)))
    home.passphrase_file.write_text(passphrase + "\n")
    Keystore(home).add("bob", b"\x08" * 32)
    assert Account.decrypt((home.keys / "bob.json").read_text(), passphrase) == b"\x08" * 32


def test_the_command_imports_a_private_key(home):
    added = jurat("wallet", "import", "alice", "--home", home.path, input=f"0x{SECRET.hex()}\n")
    assert added["address"] == show_address(ADDRESS)


def test_a_private_key_in_any_spelling_and_still_a_phrase():
    digits = SECRET.hex()
    for text in (
        digits,
        f" 0X{digits.upper()}\r\n",
        f'"0x{digits}"',
        f"{digits[:9]}\n{digits[9:]}",
    ):
        assert keystore.read_secret(text) == SECRET
    assert keystore.read_secret(PHRASE, 1) == keystore.derive_secret(PHRASE, 1)


@pytest.mark.parametrize(
    ("text", "index", "cause"),
    [(SECRET.hex()[1:], 0, "has 63"), ("f" * 64, 0, "order"), (SECRET.hex(), 1, "one account")],
)
def test_a_bad_private_key_is_refused_unrepeated(text, index, cause):
    with pytest.raises(NodeError, match=cause) as caught:
        keystore.read_secret(text, index)
    assert text[:16] not in str(caught.value)
