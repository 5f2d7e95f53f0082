import json
import stat

import pytest
from eth_account import Account

from jurat_devnet.layout import PHRASE
from jurat_node.home import Home
from jurat_node.system.errors import NodeError
from jurat_node.wallet.keystore import PASSPHRASE_VARIABLE, Keystore, derive_secret

SECRET = b"\x07" * 32


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.delenv(PASSPHRASE_VARIABLE, raising=False)
    return Home(tmp_path)


def test_a_key_file_is_standard_encrypted_and_private(home):
    Keystore(home).add("alice", SECRET)
    path = home.keys / "alice.json"
    assert SECRET.hex() not in path.read_text()
    passphrase = home.passphrase_file.read_text().strip()
    assert Account.decrypt(json.loads(path.read_text()), passphrase) == SECRET
    assert {stat.S_IMODE(each.stat().st_mode) for each in (path, home.passphrase_file)} == {0o600}


@pytest.mark.slow
def test_an_operators_own_passphrase_is_not_stored_and_is_needed(home, monkeypatch):
    monkeypatch.setenv(PASSPHRASE_VARIABLE, "correct horse")
    address = Keystore(home).add("alice", SECRET)
    assert not home.passphrase_file.exists()
    assert Keystore(home).read_key("alice").address == address

    monkeypatch.setenv(PASSPHRASE_VARIABLE, "wrong")
    with pytest.raises(NodeError, match="passphrase is wrong"):
        Keystore(home).add("bob", b"\x08" * 32)
    monkeypatch.delenv(PASSPHRASE_VARIABLE)
    with pytest.raises(NodeError, match="locked"):
        Keystore(home).read_key("alice")


@pytest.mark.parametrize(
    ("name", "secret", "cause"),
    [
        ("alice", b"\x08" * 32, "already"),
        ("Alice", b"\x08" * 32, "already"),
        ("twin", SECRET, "as alice"),
        ("../x", SECRET, "cannot"),
    ],
)
def test_no_key_is_overwritten_doubled_or_put_elsewhere(home, name, secret, cause):
    Keystore(home).add("alice", SECRET)
    with pytest.raises(NodeError, match=cause):
        Keystore(home).add(name, secret)
    assert Keystore(home).list_names() == ["alice"]


def test_a_phrase_may_be_typed_loosely_but_a_wrong_one_is_refused_unrepeated():
    assert derive_secret(f" {PHRASE.title()}\n".replace(" ", "\t ")) == derive_secret(PHRASE)
    with pytest.raises(NodeError, match="not a BIP-39 phrase") as caught:
        derive_secret(PHRASE.replace("junk", "zebra"))
    assert "zebra" not in str(caught.value)
