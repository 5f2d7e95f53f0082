"""The validators of a CometBFT network change who they are, and then the rules."""

from jurat_devnet.layout import Plan
from jurat_devnet.waiting import wait_for
from jurat_node.log.engines.keys import comet_node_id
from jurat_node.rpc.methods.governance import governance_get
from jurat_node.rpc.methods.status import node_status
from jurat_protocol.governance.motions import Motion
from jurat_protocol.governance.proposals import Propose
from jurat_protocol.governance.validators import Engine
from jurat_protocol.governance.versions import RULES_VERSION, SignalReadiness, Upgrade
from jurat_protocol.juries.model import Phase
from jurat_protocol.params import QUICK
from tests.functional import stories
from tests.functional.support import daemon, jurat, jurat_as, run_jurat, running_devnet


def enact(devnet, *motion, operators=("operator1", "operator2", "operator3")):
    proposal = jurat_as(devnet, operators[0], "governance", "propose", "A test.", *motion)["id"]
    for operator in operators[1:]:
        jurat_as(devnet, operator, "governance", "approve", proposal)
    devnet.advance(QUICK.governance.delay)
    shown = jurat("governance", "show", proposal, "--home", devnet.get_home("node1").path)
    assert shown["status"] == "enacted"
    return shown


def join(devnet, home, *options):
    peer = devnet.get_node("node1").address
    jurat("init", "--home", home, "--genesis", devnet.layout.genesis, "--peer", peer, *options)


def dial_validators(devnet):
    return [
        f"--cometbft-peer={comet_node_id(home.get_validator_key())}@{home.read_config().cometbft.listen}"
        for home in map(devnet.get_home, devnet.names[:4])
    ]


def assert_agrees(devnet, client):
    target = devnet.agree()["node5"]
    wait_for("it to catch up", lambda: client.call(node_status).height >= target.height)
    assert client.call(node_status, target.height).state_hash == target.state_hash


def test_one_validator_is_voted_in_and_one_out_while_a_contest_runs(tmp_path, cometbft_binary):
    erin, card, proof = tmp_path / "erin", tmp_path / "erin.json", tmp_path / "proof.json"
    with running_devnet(tmp_path / "net", Plan(5, Engine.COMETBFT)) as devnet:
        claim = stories.open_contest(devnet)
        account = jurat("genesis", "card", "erin", "--home", erin, "--out", card)["account"]
        jurat_as(devnet, "alice", "transfer", account, "100")
        join(devnet, erin, *dial_validators(devnet))
        with daemon(erin) as newcomer:
            assert_agrees(devnet, newcomer)
            jurat("identity", "join", "--home", erin)
            changes = ("--add-validator", card, "--remove-validator", "operator4")
            shown = enact(devnet, *changes, "--set", "claims.min_bond=2.5")
            assert shown["settings"] == {"claims.min_bond": "2.5"}
            wait_for("the newcomer to validate", lambda: newcomer.call(node_status).is_validator)

            stories.cast(devnet, claim, stories.get_seated(devnet, claim))
            stories.wait_for_phase(devnet, claim, Phase.CLOSED)
            assert not devnet.get_status("node4").is_validator
            # Of the old set that is half, and of the new a quarter.
            devnet.stop(["node3", "node4"])
            devnet.agree(devnet.get_status("node1").height + 3)

            join(devnet, tmp_path / "late")
            with daemon(tmp_path / "late") as late:
                assert_agrees(devnet, late)
                jurat("proof", "export", claim.hex(), "--out", proof, "--home", tmp_path / "late")
    verified = jurat("proof", "verify", proof, "--genesis", devnet.layout.genesis)
    assert verified["verdict"] == "refuted"
    assert jurat("audit", "--home", tmp_path / "late")["ok"]


def test_a_node_too_old_for_new_rules_stops_there_and_says_so(tmp_path):
    jurat("init", "--home", tmp_path, "--preset", "quick")
    genesis = tmp_path / "genesis.json"
    genesis.write_text(genesis.read_text().replace('"delay": "1m"', '"delay": "1ms"'))
    with daemon(tmp_path) as node:
        propose = ("governance", "propose", "New rules.", "--home", tmp_path)
        assert "no later one" in run_jurat(*propose, "--upgrade-at", 10**6, status=1).stderr
        upgrade = Upgrade(RULES_VERSION + 1, node.call(node_status).height + 60)
        node.send(Propose("New rules.", Motion(upgrade=upgrade)))
        wait_for("the upgrade to be planned", lambda: node.call(governance_get).upgrade)
        node.send(SignalReadiness(upgrade.version))
    stopped = run_jurat("run", "--home", tmp_path, status=1)
    assert f"Block {upgrade.height} starts rules version {upgrade.version}" in stopped.stderr
    assert jurat("audit", "--home", tmp_path)["height"] == upgrade.height - 1
