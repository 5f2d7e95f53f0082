"""Networks of the first release move to today's code, and then to today's rules.

The stories speak plain JSON-RPC, as a script that was written for the release would.
"""

import subprocess
import sys
from contextlib import contextmanager

import pytest

from jurat_devnet.devnet import Devnet
from jurat_devnet.waiting import wait_for
from jurat_node.client import RpcError
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import MINUTE, show_address
from tests.functional.release import Release
from tests.functional.support import JURAT, assert_log_is_clean, daemon, jurat, jurat_as

PROPOSE_UPGRADE_AT = ("governance", "propose", "New rules.", "--upgrade-at")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return Release(tmp_path_factory.mktemp("release"))


@contextmanager
def devnet_made_by(command, directory, *options):
    try:
        command("devnet", "up", "--detach", "--dir", directory, *options)
        yield (devnet := Devnet(directory))
    finally:
        if Devnet.exists(directory):
            Devnet(directory).down()
    for name in devnet.names:
        assert_log_is_clean(devnet.get_daemon(name).log_file)


def ask(devnet, method, node=None, **params):
    return devnet.get_client(node).request(method, params)


def act(devnet, name, method, node=None, **params):
    devnet.agree()
    account = devnet.get_account(name)
    return ask(
        devnet, method, node or account.node, account=show_address(account.address), **params
    )


def send(devnet, name, kind, node=None, **payload):
    return act(devnet, name, "record_send", node, kind=kind, payload=payload)["id"]


def list_old_nodes(devnet):
    """The release's status does not name the rules."""
    running = devnet.list_running()
    return [name for name in running if "rules_version" not in ask(devnet, "node_status", name)]


def replace_with_todays(devnet, name):
    devnet.stop([name])
    jurat("devnet", "start", name, "--dir", devnet.directory)
    devnet.agree()


def assert_records_pass_from(devnet, *nodes):
    alice = show_address(devnet.get_account("alice").address)
    sent = [send(devnet, "timekeeper", "transfer", node, to=alice, amount="1") for node in nodes]
    for node in devnet.agree():
        assert {ask(devnet, "record_receipt", node, record=each)["code"] for each in sent} == {"ok"}


def open_contest(devnet, text):
    """The claim, once its jury is seated."""
    claim = send(devnet, "alice", "claim.publish", text=text, bond="100")
    send(devnet, "bob", "claim.challenge", claim=claim, text="A fictional objection.")
    devnet.agree()
    wait_for("a jury", lambda: list_waiting_jurors(devnet, claim))
    return claim


def list_seats(devnet, claim):
    panels = ask(devnet, "claim_get", claim=claim)["panels"]
    return [seat for panel in panels for seat in panel["seats"]]


def list_waiting_jurors(devnet, claim):
    seated = (seat for seat in list_seats(devnet, claim) if seat["status"] == "seated")
    return [bytes.fromhex(seat["juror"]["address"][2:]) for seat in seated]


def vote(devnet, claim, at_most=None):
    for juror in list_waiting_jurors(devnet, claim)[:at_most]:
        act(devnet, juror, "ballot_cast", case=claim, choice="refute", assessment="Reasons.")
    devnet.agree()


def half_play(devnet):
    """Two of five ballots are sealed by the release, for today's code to reveal."""
    assert list_old_nodes(devnet) == devnet.names
    claim = open_contest(devnet, "A fictional claim from before the upgrade.")
    vote(devnet, claim, at_most=2)
    return claim


def upgrade(devnet, first, *others):
    """Returns the first height of version 2. On a slow machine the log may pass it too soon."""
    assert ask(devnet, "node_status")["rules_version"] == 1
    for margin in (15, 30, 60, 120):
        height = ask(devnet, "node_status")["height"] + margin
        try:
            proposal = jurat_as(devnet, first, *PROPOSE_UPGRADE_AT, height)["id"]
        except AssertionError as refused:
            if f"The log has passed height {height}." not in str(refused):
                raise
            continue
        for operator in others:
            send(devnet, operator, "governance.approve", proposal=proposal)
        devnet.advance(MINUTE)
        if ask(devnet, "proposal_get", proposal=proposal)["status"] == "enacted":
            wait_for("version 2", lambda: ask(devnet, "node_status")["rules_version"] == 2)
            return height
    pytest.fail("The upgrade was never enacted.")


def refute(devnet, claim):
    vote(devnet, claim)
    wait_for("the verdict", lambda: ask(devnet, "claim_get", claim=claim)["verdict"] == "refuted")
    assert [seat["status"] for seat in list_seats(devnet, claim)] == ["voted"] * 5


def is_final(devnet, claim):
    devnet.agree()
    return ask(devnet, "claim_get", claim=claim)["is_final"]


def finish_under_the_old_rules(devnet, claim):
    """The loser cannot waive the appeal, so the case waits out its period."""
    assert len(list_waiting_jurors(devnet, claim)) == 3
    refute(devnet, claim)
    with pytest.raises(RpcError) as refusal:
        send(devnet, "alice", "claim.waive", claim=claim)
    assert refusal.value.code == "not_allowed"
    assert not is_final(devnet, claim)
    devnet.advance(11 * MINUTE)
    assert is_final(devnet, claim)


def play_under_the_new_rules(devnet):
    claim = open_contest(devnet, "A fictional claim from after the upgrade.")
    refute(devnet, claim)
    assert not is_final(devnet, claim)
    send(devnet, "alice", "claim.waive", claim=claim)
    assert is_final(devnet, claim)
    return claim


def assert_audits_beyond(devnet, name, height):
    audit = jurat("audit", "--home", devnet.get_home(name).path)
    assert audit["ok"] and audit["height"] > height


def run_until_it_stops(release, home):
    """Before Python 3.11.4, the release's last sentence comes inside a traceback."""
    command, environment = [*JURAT, "run", "--home", home], release.environment
    ran = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)
    assert ran.returncode == 1, ran.stderr
    assert sys.version_info < (3, 11, 4) or "Traceback" not in ran.stderr, ran.stderr
    return ran.stderr


def test_a_devnet_of_the_release_is_upgraded_while_a_jury_sits(tmp_path, release):
    with devnet_made_by(release.jurat, tmp_path, "--nodes", 2) as devnet:
        old = half_play(devnet)
        replace_with_todays(devnet, "node2")
        assert list_old_nodes(devnet) == ["node1"]
        assert_records_pass_from(devnet, "node2")
        too_soon = jurat_as(devnet, "operator1", *PROPOSE_UPGRADE_AT, 10**6, status=1)
        assert "Install a newer Jurat" in too_soon["error"]["message"]

        devnet.down()
        jurat("devnet", "up", "--detach", "--dir", tmp_path)
        assert list_old_nodes(devnet) == []
        height = upgrade(devnet, "operator1")
        finish_under_the_old_rules(devnet, old)
        play_under_the_new_rules(devnet)
    assert_audits_beyond(devnet, "node2", height)


def test_on_cometbft_the_validators_are_replaced_one_at_a_time(tmp_path, release, cometbft_binary):
    options = ("--engine", "cometbft", "--nodes", 5)
    with devnet_made_by(release.jurat, tmp_path / "net", *options) as devnet:
        old = half_play(devnet)
        for done, name in enumerate(devnet.names[:4], start=1):
            replace_with_todays(devnet, name)
            assert list_old_nodes(devnet) == devnet.names[done:]
            assert_records_pass_from(devnet, name, devnet.names[done])

        devnet.stop(["node5"])  # A follower that is off for the upgrade, and comes back as it was.
        height = upgrade(devnet, "operator1", "operator2", "operator3")
        finish_under_the_old_rules(devnet, old)
        home = devnet.get_home("node5").path
        assert f"Block {height} starts rules version 2" in run_until_it_stops(release, home)
        devnet.start(["node5"])
        new = play_under_the_new_rules(devnet)

        late, peer = tmp_path / "late", devnet.get_node("node1").address
        jurat("init", "--home", late, "--genesis", devnet.layout.genesis, "--peer", peer)
        base = jurat("snapshot", "fetch", "--home", late)["height"]
        assert base > height
        with daemon(late) as follower:
            target = devnet.agree(base + 2)["node1"]
            wait_for("it", lambda: follower.request("node_status")["height"] >= target.height)
            status = follower.request("node_status", {"height": target.height})
            assert (status["state_hash"], status["rules_version"]) == (target.state_hash.hex(), 2)
            for claim in (old, new):
                assert follower.request("claim_get", {"claim": claim})["status"] == "refuted"
    assert_audits_beyond(devnet, "node5", height)


@pytest.mark.parametrize("preset", ["real", "quick"])
def test_the_release_reads_a_genesis_that_is_assembled_for_version_1(tmp_path, release, preset):
    card, genesis = tmp_path / "card.json", tmp_path / "genesis.json"
    jurat("genesis", "card", "erin", "--home", tmp_path / "erin", "--out", card)
    made = jurat("genesis", "assemble", card, "--preset", preset, "--rules", 1, "--out", genesis)
    assert release.jurat("genesis", "check", genesis)["network"] == made["network"]


@pytest.mark.parametrize(
    ("options", "preset", "rules"),
    [(("--preset", "real"), "real", RULES_VERSION), (("--rules", 1), "quick", 1)],
)
def test_a_devnet_takes_a_preset_and_a_version_of_the_rules(tmp_path, options, preset, rules):
    with devnet_made_by(jurat, tmp_path, "--nodes", 1, *options) as devnet:
        assert ask(devnet, "node_status")["rules_version"] == rules
        assert devnet.get_home("node1").read_genesis().params.claims == (
            get_preset(preset, rules).claims
        )
        claim = send(devnet, "alice", "claim.publish", text="A fictional claim.", bond="100")
        devnet.advance(get_preset(preset, rules).claims.challenge_period)
        assert ask(devnet, "claim_get", claim=claim)["status"] == "unchallenged"
