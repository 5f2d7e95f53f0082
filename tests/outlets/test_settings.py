import pytest
from coincurve import PrivateKey
from msgspec.structs import replace

from jurat_node.home import Home
from jurat_node.home.config import Config, OutletsConfig
from jurat_node.home.config_file import check_config
from jurat_node.operating.doctor.outlets import check_outlets
from jurat_node.operating.doctor.patient import Concern, Patient
from jurat_node.outlets.nostr import Author
from jurat_node.outlets.outbox import Label, Outbox
from jurat_node.outlets.relays import Relay
from jurat_node.system.errors import NodeError
from jurat_node.system.ports import find_free_port
from tests.node.chain import GENESIS
from tests.outlets.support import MAYOR


@pytest.fixture
def home(tmp_path):
    (home := Home(tmp_path)).initialise(GENESIS, Config())
    return home


def examine(home, **chosen):
    return check_outlets(Patient(home, GENESIS, replace(Config(), outlets=OutletsConfig(**chosen))))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("bluesky_did", "labeler.example"),
        ("bluesky_resolver", "pds.example"),
        ("nostr_relays", ("https://relay.example",)),
        ("nostr_relays", ("wss://relay.example:99999",)),
        ("nostr_relays", ("wss://user:secret@relay.example",)),
        ("nostr_relays", ("",)),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(NodeError, match=f"outlets.{name}"):
        check_config(Config(outlets=OutletsConfig(**{name: value})))


def test_outlets_are_off_until_they_are_turned_on(home):
    assert examine(home) == "No outlet is on."
    with pytest.raises(NodeError, match=r"set gateway\.listen"):
        examine(home, bluesky_did=MAYOR)


def test_a_key_that_the_operator_wrote_is_used_if_it_is_one(home):
    (home.path / "nostr_key").write_bytes(("AB" * 32 + "\r\n").encode("utf-16"))
    assert home.get_outlet_key("nostr") == b"\xab" * 32
    (home.path / "nostr_key").write_text("00" * 32)
    with pytest.raises(NodeError, match="nostr_key does not hold a secp256k1 key"):
        home.get_outlet_key("nostr")


async def test_the_doctor_names_a_relay_that_is_down(home):
    url, outbox = f"ws://127.0.0.1:{find_free_port()}", Outbox(home.outbox_file)
    outbox.set_labels([("https://foghorn.example/", Label("refuted", b"1"), ())])
    assert examine(home, nostr_relays=(url,)) == "Labels that stand: 1."
    await Relay(url, outbox, Author(PrivateKey(home.get_outlet_key("nostr")))).deliver()
    outbox.close()
    with pytest.raises(Concern, match=f"{url} failed .* owed 1"):
        examine(home, nostr_relays=(url,))
