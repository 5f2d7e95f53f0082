"""Contests on CometBFT while validators die."""

import time

import pytest

from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.formats.forms import to_json
from jurat_node.log.engines.keys import public_key_of
from jurat_node.rpc.methods.governance import governance_get
from jurat_node.rpc.methods.panels import panel_get
from jurat_node.rpc.methods.records import record_receipt, record_send
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.governance.validators import Engine
from jurat_protocol.juries.model import Phase
from jurat_protocol.ledger.transfers import Transfer
from jurat_protocol.params import QUICK
from tests.functional import stories
from tests.functional.support import running_devnet
from tests.functional.test_validator_mishaps import ask_cometbft, sign_twice


@pytest.fixture(scope="module")
def devnet(tmp_path_factory, cometbft_binary):
    """Four validators and a follower."""
    with running_devnet(tmp_path_factory.mktemp("devnet"), Plan(5, Engine.COMETBFT)) as running:
        yield running


def get_height(devnet):
    return max(devnet.get_status(name).height for name in devnet.list_running())


def test_a_follower_runs_no_cometbft_and_keeps_up(devnet):
    assert devnet.get_daemon("node5").find().children() == []
    assert "node5" in devnet.agree(devnet.get_status("node1").height + 2)


def test_with_two_validators_dead_nothing_is_final_and_nobody_pays_for_the_outage(devnet):
    """A juror's node is down at the start of the reveals, and for longer than they last."""
    claim, jurors, first = stories.open_contest_beyond(devnet, "node1")
    second = next(name for name in ("node2", "node3") if name != first)
    stories.cast_without_escrow(devnet, claim, [juror for juror in jurors if juror.node == first])
    stories.kill(devnet.get_daemon(first))
    stories.cast(devnet, claim, [juror for juror in jurors if juror.node != first])
    stories.wait_for_phase(devnet, claim, Phase.REVEALING)
    stories.kill(devnet.get_daemon(second))

    client, alice = devnet.get_client("node1"), devnet.get_account("alice").address
    last = get_height(devnet) + 1  # That block may have had its votes already.
    sent = client.call(record_send, "transfer", to_json(Transfer(alice, 1)), alice, wait=False)
    time.sleep(client.call(panel_get, claim).due.left / 1000 + 1)
    assert get_height(devnet) <= last
    assert client.call(record_receipt, sent.id).code == "pending"

    devnet.start([first, second])
    panel = stories.wait_for_phase(devnet, claim, Phase.CLOSED)
    assert [seat.status for seat in panel.seats] == ["voted"] * 5
    assert stories.list_forfeits(devnet) == []
    assert client.call(record_receipt, sent.id).code == "ok"


@pytest.mark.parametrize("victim", ["node1", "node2", "node3", "node4"])
def test_with_any_one_validator_dead_a_contest_settles_and_it_catches_up(devnet, victim):
    claim = stories.open_contest(devnet)
    stories.kill(devnet.get_daemon(victim))
    while seated := stories.get_seated(devnet, claim):
        stories.cast(devnet, claim, [juror for juror in seated if juror.node != victim])
        if any(juror.node == victim for juror in seated):
            devnet.advance(QUICK.claims.jury.seal_period)
        devnet.agree()
    assert stories.wait_for_phase(devnet, claim, Phase.CLOSED).decision == REFUTE

    devnet.start([victim])
    assert victim in devnet.agree()
    assert devnet.get_client(victim).call(panel_get, claim).decision == REFUTE


def test_a_validator_that_signs_twice_loses_its_seat_on_every_node(devnet):
    """It comes last, since it leaves three validators."""
    offender, follower = devnet.get_home("node4"), devnet.get_client("node5")
    evidence = sign_twice(offender, devnet.agree(3)["node4"].height - 1, validators=4)
    ask_cometbft(devnet.get_home("node1"), "broadcast_evidence", evidence=evidence)
    wait_for("the lost seat", lambda: len(follower.call(governance_get).validators) == 3)

    governance = follower.call(governance_get)
    key = public_key_of(offender.get_validator_key())
    assert key not in [each.public_key for each in governance.validators]
    devnet.agree(governance.since_height + 2)
    assert ask_cometbft(devnet.get_home("node1"), "validators")["total"] == "3"
