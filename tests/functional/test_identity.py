"""Joining, credentials, vouching and recovery, through the CLI of real nodes."""

import pytest

from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.rpc.methods.identity import identity_get, locate
from jurat_node.rpc.methods.trust import trust_get
from jurat_protocol.recovery.moves import RaiseAlarm
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote
from jurat_protocol.values import DAY
from tests.functional.support import jurat, running_devnet
from tests.identity.mails import make_mail, make_record, sign_mail


@pytest.fixture(scope="module")
def devnet(tmp_path_factory):
    with running_devnet(tmp_path_factory.mktemp("devnet"), Plan(nodes=2)) as running:
        yield running


def on(devnet, node, *arguments, status=0):
    devnet.agree()
    return jurat(*arguments, "--home", devnet.get_home(node).path, status=status)


def make_key(devnet, name):
    address = on(devnet, "node1", "wallet", "new", name)["address"]
    devnet.get_client("node1").call(wallet_list)
    return bytes.fromhex(address[2:])


def test_a_newcomer_proves_a_mailbox(devnet, tmp_path):
    erin, client = make_key(devnet, "erin"), devnet.get_client("node1")
    on(devnet, "node1", "identity", "sponsor", "erin", "--ip", "192.0.2.7", "--as", "alice")
    assert not client.call(identity_get, erin).passes_gate

    mail, keys, jwt = (tmp_path / name for name in ("proof.eml", "keys.txt", "erin.jwt"))
    subject = on(devnet, "node1", "credential", "request", "erin")["subject"]
    mail.write_bytes(sign_mail(make_mail(subject)))
    keys.write_text(f's1._domainkey.news.example. IN TXT "{make_record()}"')
    issue = ("credential", "issue-email", mail, "--keys", keys, "--out", jwt, "--as", "operator1")
    assert on(devnet, "node1", *issue)["domain"]["is_outlet"]
    assert on(devnet, "node2", "credential", "verify", jwt)["network"]["accepts"]
    on(devnet, "node1", "credential", "present", jwt)
    assert client.call(identity_get, erin).passes_gate

    on(devnet, "node1", "credential", "revoke", jwt, "--as", "operator1")
    assert not client.call(identity_get, erin).passes_gate
    assert on(devnet, "node1", *issue, status=1)["error"]["code"] == "credential_revoked"


def test_an_origin_is_an_address_or_a_subscribers_block():
    assert locate("2001:db8::1") == locate("[2001:db8::ffff:2]") != locate("2001:db8:0:1::1")
    assert locate("::ffff:192.0.2.7") == locate("192.0.2.7") != locate("192.0.2.8")


def test_vouches_are_public_and_private_distrust_is_not(devnet):
    juror, client = devnet.get_account("juror1a").address, devnet.get_client("node1")
    on(devnet, "node1", "trust", "vouch", "bob", "--as", "alice")
    devnet.send("bob", CastVote(juror, Stance.TRUST))
    devnet.advance(8 * DAY)
    wait_for("a refresh", lambda: client.call(trust_get, juror).hardened.peer > 0)
    assert 0 < client.call(trust_get, juror).outlook < 0.25

    on(devnet, "node1", "trust", "distrust", "juror1a", "--private", "--as", "alice")
    why = ("trust", "why", "juror1a", "--observer", "alice")
    [path] = on(devnet, "node2", *why)["paths"]
    assert [each["name"] for each in path["accounts"]] == ["bob", "juror1a"]
    assert on(devnet, "node1", *why, "--private")["trust"]["paper"]["graph"] == 0
    [vote] = on(devnet, "node2", "trust", "votes", "juror1a", "--received")["items"]
    assert vote["voter"]["name"] == "bob"
    first = on(devnet, "node2", "trust", "list", "--limit", 1)
    rest = on(devnet, "node2", "trust", "list", "--after", first["next"])
    assert [first["items"][0]["account"]["name"], len(rest["items"])] == ["bob", 4]


def test_the_accused_is_told_and_can_answer_with_no_credits(devnet):
    frank = "0x" + make_key(devnet, "frank").hex()
    on(devnet, "node1", "identity", "sponsor", "frank", "--as", "alice")
    accuse = ("identity", "accuse", "frank", "That is my name.", "--charge", "impersonating")
    claim = on(devnet, "node1", *accuse, "--as", "alice")["id"]
    assert on(devnet, "node2", "identity", "show", frank)["accusations"] == [claim]
    assert "Your account is accused" in str(on(devnet, "node1", "duties", "--as", "frank"))
    on(devnet, "node1", "claim", "evidence", claim, "It is mine too.", "--as", "frank")
    case = on(devnet, "node2", "claim", "show", claim)
    assert case["status"] == "contested" and case["text"].endswith("impersonates someone else.")
    assert case["challenges"][0]["additions"][0]["text"] == "It is mine too."


def test_a_stolen_key_is_replaced(devnet):
    """The thief has dave's key on node2. The owner makes a new one on node1."""
    dave, fresh = devnet.get_account("dave").address, make_key(devnet, "dave-new")
    choose = ("identity", "guardians", "alice", "bob", "carol", "--threshold", 2)
    on(devnet, "node2", *choose, "--as", "dave")
    on(devnet, "node1", "identity", "approve", "dave", "dave-new", "--as", "alice")
    devnet.send("bob", RaiseAlarm(dave, fresh))
    theft = ("transfer", "bob", 100, "--as", "dave")
    assert on(devnet, "node2", *theft, status=1)["error"]["code"] == "account_frozen"
    [duty] = on(devnet, "node2", "duties", "dave")["duties"]
    assert duty["kind"] == "recovery.object"

    devnet.advance(3 * DAY)
    on(devnet, "node1", "identity", "recover", "dave", "--as", "dave-new")
    assert on(devnet, "node2", *theft, status=1)["error"]["code"] == "key_replaced"
    for name in ("dave", "dave-new"):
        on(devnet, "node1", "transfer", "bob", 1, "--as", name)
    assert on(devnet, "node1", "account", f"0x{fresh.hex()}")["balance"] == "9998"
