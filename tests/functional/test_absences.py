"""Draws and verdicts on real nodes, while contributors and jurors are switched off."""

import pytest

from jurat_devnet.devnet import Devnet
from jurat_devnet.layout import BALANCE, PHRASE, Plan
from jurat_devnet.waiting import wait_for
from jurat_node.formats.forms import from_json, to_json
from jurat_node.rpc.methods.accounts import account_get, duty_list
from jurat_node.rpc.methods.beacon import beacon_get
from jurat_node.rpc.methods.log import event_list
from jurat_node.rpc.methods.panels import ballot_cast, ballot_prepare_escrow
from jurat_node.rpc.methods.records import record_prepare, record_submit
from jurat_node.wallet.keystore import Keystore, derive_secret
from jurat_protocol.beacon.keys import derive_beacon_secret
from jurat_protocol.beacon.rounds import RoundEnded
from jurat_protocol.beacon.sharing import combine, unlock
from jurat_protocol.claims.contest import FileChallenge
from jurat_protocol.claims.hearings import REFUTE
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.juries.model import Phase
from jurat_protocol.params.paths import with_values
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, HOUR, digest
from tests.functional import stories
from tests.functional.support import assert_log_is_clean

JURORS_NODE = "node5"
# No deadline passes in these tests, so nothing that happens has waited for one.
PERIODS = ("beacon.commit_period", "beacon.reveal_period", "claims.jury.draw_period")


@pytest.fixture(scope="module")
def devnet(tmp_path_factory):
    """Four contributors' nodes, and a fifth that alone holds the jurors' keys."""
    params = with_values(get_preset("quick"), dict.fromkeys(PERIODS, HOUR))
    devnet = Devnet.create(tmp_path_factory.mktemp("devnet"), Plan(nodes=5, params=params))
    for juror in (each for each in devnet.layout.accounts if each.name.startswith("juror")):
        Keystore(devnet.get_home(juror.node))._path_of(juror.name).unlink()
        Keystore(devnet.get_home(JURORS_NODE)).add(juror.name, secret_of(devnet, juror))
    devnet.up()
    yield devnet
    devnet.down()
    for name in devnet.names:
        assert_log_is_clean(devnet.get_daemon(name).log_file)


def secret_of(devnet, account):
    return derive_secret(PHRASE, devnet.layout.accounts.index(account))


def list_events(devnet, kind):
    events = devnet.get_client().call(event_list, limit=500).items
    return [each for each in events if each.kind == kind]


def test_with_every_jurors_node_stopped_the_verdict_comes_and_none_loses_a_credit(devnet):
    claim, client = stories.open_contest(devnet), devnet.get_client()
    *others, last = jury = stories.get_seated(devnet, claim)
    for juror in others:
        devnet.get_client(JURORS_NODE).call(ballot_cast, claim, REFUTE, "Reasons.", juror.address)
    devnet.stop([JURORS_NODE])
    # The last signs with no node, which would else be running when the reveals begin.
    ballot = client.call(ballot_prepare_escrow, claim, last.address, REFUTE, digest("salt"), "No.")
    draft = client.call(record_prepare, ballot.kind, to_json(ballot), last.address)
    client.call(record_submit, draft.body, Key(secret_of(devnet, last)).sign(draft.text.encode()))

    assert stories.wait_for_phase(devnet, claim, Phase.CLOSED).decision == REFUTE
    causes = [each.cause.kind for each in list_events(devnet, "ballot.revealed")]
    assert causes == ["ballot.release"] * len(jury)
    for _ in ("reviews", "appeal"):
        devnet.advance(HOUR)
    assert stories.list_forfeits(devnet) == []
    assert all(client.call(account_get, juror.address).balance >= BALANCE for juror in jury)


def test_a_contributor_killed_between_commit_and_reveal_changes_no_seed_and_delays_no_draw(devnet):
    client, victim = devnet.get_client(), devnet.get_account("operator2")
    stories.open_contest(devnet)
    wait_for("keys", lambda: all(each.has_keys for each in client.call(beacon_get).contributors))
    devnet.stop(["node3", "node4"])
    claim = devnet.send("alice", PublishClaim("Another fictional claim.", 100 * CREDIT)).id
    devnet.send("bob", FileChallenge(claim, "A fictional objection."))
    wait_for("a round", lambda: client.call(beacon_get).phase == "committing")
    number = client.call(beacon_get).round
    wait_for("the victim's dealing", lambda: not client.call(duty_list, victim.address).items)
    stories.kill(devnet.get_daemon(victim.node))
    devnet.start(["node3", "node4"])
    stories.wait_for_phase(devnet, claim, Phase.SEALING)

    ended = from_json(list_events(devnet, "beacon.round")[-1].fields, RoundEnded)
    holders = dict(enumerate(ended.contributions, 1))
    [(index, own)] = [(n, one) for n, one in holders.items() if one.contributor == victim.address]
    assert (ended.round, bool(own.commitment), own.share) == (number, True, None)
    secret = derive_beacon_secret(
        devnet.get_status("node1").network, Key(secret_of(devnet, victim))
    )
    shares = {n: one.share for n, one in holders.items() if one.share}
    shares.popitem()
    shares[index], _ = unlock(secret, own.locked_share, bytes(32))
    assert digest("beacon seed", number, combine(shares)) == ended.seed
