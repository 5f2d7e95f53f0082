"""What the commands say to a person, and what they ask first."""

import os
import pty
import subprocess

import pytest

from jurat_node.client import RpcError
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.panels import panel_get
from jurat_protocol.claims.publishing import PublishClaim
from tests.functional.support import JURAT, run_jurat
from tests.sharing.cases import contest, vote


def say(devnet, account, *arguments):
    devnet.agree()
    return run_jurat(*arguments, "--home", devnet.get_home(account.node).path).stdout


def answer_at_a_terminal(answer, *arguments):
    ours, theirs = pty.openpty()
    with os.fdopen(ours, "wb", buffering=0) as keyboard, os.fdopen(theirs) as terminal:
        keyboard.write(answer)
        ends = {"stdin": terminal, "stdout": terminal, "stderr": subprocess.PIPE}
        return subprocess.run([*JURAT, *arguments], text=True, timeout=300, **ends).stderr


@pytest.fixture(scope="module")
def case(devnet):
    return contest(devnet, "The fictional Quillhaven mill still turns.")


def test_the_bench_comes_after_the_jurors(devnet, case):
    shown = say(devnet, devnet.get_account("alice"), "claim", "show", case[0].hex())
    assert shown.index("\njuror ") < shown.index("\nbench ")


def test_a_juror_is_told_of_the_reveal(devnet, case):
    claim, panel = case
    juror = devnet.get_account(panel.seats[0].juror.address)
    cast = say(devnet, juror, "ballot", "cast", claim.hex(), "refute", "No.", "--as", juror.name)
    listed = say(devnet, juror, "duties", juror.name)
    assert "any 2 of 2 beacon contributors open your ballot" in cast
    assert "ballot.reveal (coming, automatic)" in listed


def test_the_loser_is_told_of_the_appeal_and_what_it_can_win(devnet, case):
    claim, alice = case[0], devnet.get_account("alice")
    vote(devnet, devnet.get_client().call(panel_get, claim), "It stands still.")
    listed = say(devnet, alice, "duties", "alice")
    assert f"{claim.hex()[:14]}: A jury has decided against you." in listed
    quoted = say(devnet, alice, "claim", "quote", 200, "--claim", claim.hex(), "--appeals", 1)
    assert "get back 300 in bonds, win 60 of the other side's" in quoted


def test_a_receipt_calls_a_claim_a_claim(devnet):
    said = say(devnet, devnet.get_account("alice"), "claim", "publish", "Made up.", "--as", "alice")
    assert said.startswith("Published. Claim 1220")


def test_a_transfer_waits_for_a_yes(devnet, home):
    client, address = devnet.get_client("node1"), "0x" + "7" * 40
    transfer = "transfer", address, "3", "--as", "alice", *home
    assert f"Send 3 credits to {address}?" in answer_at_a_terminal(b"n\n", *transfer)
    answer_at_a_terminal(b"y\n", *transfer)
    assert answer_at_a_terminal(b"n\n", *transfer, "--yes") == ""
    assert client.call(account_get, b"\x77" * 20).balance == 6_000_000


def test_a_retraction_waits_for_a_yes(devnet, home):
    claim = devnet.send("alice", PublishClaim("Invented, and kept.")).id
    asked = answer_at_a_terminal(b"n\n", "claim", "retract", claim.hex(), "--as", "alice", *home)
    assert 'Retract "Invented, and kept."?' in asked
    assert devnet.get_client("node1").call(claim_get, claim).status == "unbonded"


@pytest.mark.parametrize(
    ("field", "typed", "start"),
    [
        ("url", "javascript:1", "url: 'javascript:1' is not a URL"),
        ("bond", "1,5", "bond: '1,5' is not an amount: write it with no comma"),
        (
            "bond",
            "1,000",
            "bond: '1,000' is not an amount: a comma can mean two things. "
            "Write 1000 if it groups thousands, or 1 if it marks decimals.",
        ),
    ],
)
def test_a_bad_field_is_named_plainly(devnet, field, typed, start):
    record = {"kind": "claim.publish", "payload": {"text": "x", field: typed}, "account": "alice"}
    with pytest.raises(RpcError) as refusal:
        devnet.get_client("node1").request("record_send", record)
    assert str(refusal.value).startswith(start)
