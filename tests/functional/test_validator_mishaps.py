"""A late start, a key that signs twice and a lost disk, with real CometBFT processes."""

import shutil
from base64 import b64encode

import httpx
import pytest
from msgspec.structs import replace
from nacl.signing import SigningKey

from jurat_devnet.layout import Plan
from jurat_devnet.service import Service, stop_services
from jurat_devnet.waiting import wait_for
from jurat_node.formats.forms import to_json
from jurat_node.log.engines.cometbft.rpc_json import parse_certificate
from jurat_node.log.engines.keys import validator_of
from jurat_node.operating.backups.making import back_up
from jurat_node.operating.backups.restoring import restore
from jurat_node.operating.doctor.examination import examine
from jurat_node.rpc.methods.records import record_receipt, record_send
from jurat_node.rpc.methods.status import node_status
from jurat_node.system.files import write_json
from jurat_protocol.chain.block import BlockId, Commit, signed_bytes
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import DAY
from tests.functional import stories
from tests.functional.support import daemon, jurat, run_jurat, running_devnet
from tests.functional.test_operating import found, read_metrics


def ask_cometbft(home, method, **params):
    request = {"jsonrpc": "2.0", "id": 0, "method": method, "params": params}
    url = f"http://{home.read_config().cometbft.rpc}"
    answer = httpx.post(url, json=request, trust_env=False, timeout=30).json()
    assert "error" not in answer, answer
    return answer["result"]


def diagnose(home, check):
    return next((each.result, each.message) for each in examine(home) if each.check == check)


def sign_twice(home, height, validators=1):
    """A precommit for no block and one for a block in one round, as CometBFT's evidence."""
    signed = ask_cometbft(home, "commit", height=str(height))["signed_header"]
    header, seed = parse_certificate(signed).header, home.get_validator_key()

    def vote_for(block):
        parts = 1 if block else 0
        message = signed_bytes(header, Commit(0, BlockId(block, parts, block), ()), 1, 0)
        return {
            "type": 2,
            "height": str(height),
            "block_id": {"hash": block.hex(), "parts": {"total": parts, "hash": block.hex()}},
            "timestamp": "1970-01-01T00:00:01Z",
            "validator_address": validator_of(seed).address.hex(),
            "signature": b64encode(SigningKey(seed).sign(message).signature).decode(),
        }

    votes = {"vote_a": vote_for(b""), "vote_b": vote_for(b"b" * 32)}
    powers = {"TotalVotingPower": str(10 * validators), "ValidatorPower": "10"}
    then = powers | {"Timestamp": signed["header"]["time"]}
    return {"type": "tendermint/DuplicateVoteEvidence", "value": votes | then}


@pytest.fixture(scope="module")
def late_start(tmp_path_factory, cometbft_binary):
    """A validator, and a record that it took before its first block, 8 days after genesis."""
    directory = tmp_path_factory.mktemp("late")
    home, comet = found(directory / "home", Engine.COMETBFT), Service(directory, "comet")
    genesis = home.read_genesis()
    write_json(home.genesis_file, to_json(replace(genesis, time=genesis.time - 8 * DAY)))
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("JURAT_COMETBFT_ATTACH", "true")
        with daemon(home.path) as client:
            sent = client.call(record_send, "claim.publish", {"text": "Fictional."}, wait=False)
            wait_for("CometBFT's home", (home.engine / "config/config.toml").exists)
            comet.start([str(cometbft_binary), "start", "--home", str(home.engine)])
            try:
                wait_for("blocks", lambda: client.call(node_status).certified_height >= 4)
                yield home, client, sent.id
            finally:
                stop_services([comet])


def test_a_record_that_waited_for_the_first_block_is_accepted(late_start):
    _, client, record = late_start
    assert client.call(record_receipt, record).code == "ok"


def test_a_validator_that_signs_twice_is_named(late_start):
    home, client, _ = late_start
    ask_cometbft(home, "broadcast_evidence", evidence=sign_twice(home, height=3))
    [offence] = wait_for("the proof", lambda: client.request(node_status.name)["double_signs"])
    assert (offence["validator"], offence["height"]) == ("ada", 3)
    assert "ada, at height 3" in run_jurat("status", "--home", home.path).stdout
    assert read_metrics(client.url)["jurat_double_signers",] == 1
    result, message = diagnose(home, "signatures")
    assert result == "failed" and "ada at height 3" in message


def count_prevotes(home):
    [first_round, *_] = ask_cometbft(home, "consensus_state")["round_state"]["height_vote_set"]
    return sum(vote != "nil-Vote" for vote in first_round["prevotes"])


def test_three_validators_outlive_a_disk_that_dies_in_mid_vote(
    tmp_path, cometbft_binary, monkeypatch
):
    monkeypatch.setattr("jurat_devnet.layout.FOUNDERS", 3)
    with running_devnet(tmp_path / "devnet", Plan(3, Engine.COMETBFT)) as devnet:
        survivor, lost = devnet.get_home("node1"), devnet.get_home("node3")
        back_up(lost, tmp_path / "backup.zip")
        devnet.agree(devnet.get_status("node3").height + 2)
        devnet.stop(["node2"])
        wait_for("the doomed node's prevote", lambda: count_prevotes(survivor) >= 2)
        stories.kill(devnet.get_daemon("node3"))
        devnet.stop(["node3"])
        shutil.rmtree(lost.path)

        restore(tmp_path / "backup.zip", lost)
        devnet.start(["node2", "node3"])
        devnet.agree(devnet.get_status("node1").height)
        devnet.stop(["node3"])
        halted = jurat("signing", "resume", "--yes", "--home", lost.path)["height"]
        assert f"barred from voting before block {halted + 3}" in diagnose(lost, "engine")[1]

        devnet.start(["node3"])
        assert [each.double_signs for each in devnet.agree(halted + 5).values()] == [()] * 3
        assert diagnose(lost, "engine")[0] == "ok"
