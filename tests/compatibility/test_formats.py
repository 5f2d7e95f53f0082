"""What each released format stored must open whole, and its log must replay to the same hashes."""

import io
import json
import shutil
from contextlib import closing, suppress
from pathlib import Path

import pytest

from jurat_devnet.simulator.recording import read_recording
from jurat_node.home import Home
from jurat_node.log.replica import Replica
from jurat_node.rpc.methods.accounts import wallet_list
from jurat_node.rpc.methods.claim_search import claim_list
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.log import event_list
from jurat_node.rpc.methods.status import node_status
from jurat_protocol.errors import Refusal
from jurat_protocol.values import show_address
from jurat_storage.database import FORMAT_VERSION, META, Database
from jurat_storage.store import Store
from tests.compatibility.record import EVIDENCE
from tests.functional.support import daemon, jurat


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def recorded(request):
    return Path(__file__).parent / f"format-{request.param}"


@pytest.fixture
def expected(recorded):
    return json.loads((recorded / "expected.json").read_text())


def list_accepted_kinds(replica, block):
    kinds = set()
    for raw in block.records:
        with suppress(Refusal):
            record = replica.read_record(replica.network, raw)
            if replica.store.receipt_of(record.id).receipt.code == "ok":
                kinds.add(record.payload.kind)
    return kinds


def replay(recording, tmp_path):
    hashes, accepted = [], set()
    with closing(Store(tmp_path / "log", recording.genesis)) as store:
        replica = Replica(store, recording.genesis, tmp_path / "conflict")
        for block in recording.blocks:
            replica.follow(block)
            hashes.append(replica.head.state_hash.hex())
            accepted |= list_accepted_kinds(replica, block)
    return hashes, sorted(accepted)


def test_the_log_replays_to_the_same_hash_at_every_height(recorded, expected, tmp_path):
    hashes, accepted = replay(read_recording(recorded / "log.msgpack"), tmp_path)
    assert hashes == expected["state_hashes"]
    assert accepted == expected["kinds"]


@pytest.mark.parametrize("recorded", range(2, FORMAT_VERSION + 1), indirect=True)
def test_the_log_of_a_backed_network_replays_to_its_hash(recorded, expected, tmp_path):
    recording = read_recording(recorded / "backed.msgpack")
    hashes, accepted = replay(recording, tmp_path)
    assert hashes[-1] == recording.state_hash.hex()
    assert accepted == expected["backed_kinds"]


def test_the_home_opens_with_its_keys_log_state_and_evidence(recorded, expected, tmp_path):
    shutil.unpack_archive(recorded / "home.tar.xz", tmp_path)
    with daemon(Home(tmp_path).path) as client:
        status, hashes = client.call(node_status), expected["state_hashes"]
        assert (status.height, status.state_hash.hex()) == (len(hashes), hashes[-1])
        accounts = client.call(wallet_list).items
        assert [show_address(each.address) for each in accounts] == [expected["account"]]
        client.read_evidence(expected["evidence"], copy := io.BytesIO())
        assert copy.getvalue() == EVIDENCE
        claims = client.call(claim_list).items
        assert claims
        for claim in claims:
            assert client.call(claim_get, claim.id).text == claim.text
            assert client.call(event_list, case=claim.id).items
    assert jurat("audit", "--home", tmp_path)["ok"]
    with closing(Database(Home(tmp_path).log)) as database:
        assert database.get(META + b"format") == b"%d" % FORMAT_VERSION
