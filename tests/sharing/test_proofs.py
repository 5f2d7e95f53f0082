import json
from contextlib import suppress
from itertools import product

import pytest
from msgspec.structs import replace

from jurat_node.client import RpcError
from jurat_node.exports.linked import dump_json
from jurat_node.exports.proof import BadProof, _compute_sides, verify_proof
from jurat_node.formats.forms import to_json
from jurat_node.rpc.methods.claims import claim_get
from jurat_node.rpc.methods.exports import proof_get
from jurat_protocol.chain import merkle
from jurat_protocol.claims.publishing import PublishClaim
from tests.functional.support import jurat, run_jurat
from tests.sharing.cases import contest, vote
from tests.sharing.support import HOSTILE


@pytest.fixture
def genesis(devnet):
    return devnet.get_home("node1").read_genesis()


@pytest.fixture
def proof(devnet, story):
    return fetch_proof(devnet, story.claim)


def fetch_proof(devnet, claim):
    return dump_json(to_json(devnet.get_client("node1").call(proof_get, claim)))


def test_a_proof_needs_only_the_genesis_file(devnet, story, home, tmp_path):
    path = tmp_path / "verdict.json"
    exported = jurat("proof", "export", story.claim.hex()[:14], "-o", path, *home)
    assert exported["size_bytes"] == path.stat().st_size < 4096
    path.write_text(json.dumps(json.loads(path.read_text())), encoding="utf-16")
    verify = "proof", "verify", path, "--genesis", devnet.layout.genesis
    proved = jurat(*verify, env={"HOME": str(tmp_path)})
    assert (proved["verdict"], proved["text"]) == ("refuted", f"claim {HOSTILE}")
    events = devnet.get_client().request("event_list", {"case": story.claim.hex(), "limit": 500})
    assert proved["height"] in [
        e["height"] for e in events["items"] if e["kind"] == "claim.verdict"
    ]

    path.write_text(path.read_text("utf-16").replace("refuted", "upheld"))
    assert "bad_proof" in run_jurat(*verify, status=1).stderr


def test_no_byte_of_a_proof_can_change(proof, genesis):
    verify_proof(proof, genesis)
    for position, bit in product(range(len(proof)), range(7)):
        changed = proof[:position] + chr(ord(proof[position]) ^ 1 << bit) + proof[position + 1 :]
        with suppress(BadProof):
            verify_proof(changed, genesis)
            # Only JSON's own spelling is free, such as the case of an escape.
            assert json.loads(changed) == json.loads(proof)


def test_a_proof_is_of_one_network(proof, genesis):
    with pytest.raises(BadProof, match="another network"):
        verify_proof(proof, replace(genesis, name="another"))


def test_a_later_proof_shows_that_the_verdict_is_final(devnet, genesis):
    claim, panel = contest(devnet, "The fictional Quillhaven lighthouse is painted red.")
    vote(devnet, panel, "It is.", "uphold")
    first = fetch_proof(devnet, claim)
    devnet.advance(devnet.get_client().call(claim_get, claim).challenges[0].settles.left)
    later = fetch_proof(devnet, claim)
    before, after = verify_proof(first, genesis), verify_proof(later, genesis)
    assert (before.is_final, after.is_final, after.verdict) == (False, True, "upheld")
    assert before.height < after.height
    spliced = json.loads(later) | {"certificate": json.loads(first)["certificate"]}
    with pytest.raises(BadProof, match="not the one that the validators certified"):
        verify_proof(json.dumps(spliced), genesis)


def test_no_jury_means_no_proof(devnet):
    claim = devnet.send("alice", PublishClaim("Nobody has challenged this.")).id
    with pytest.raises(RpcError, match="no jury has spoken"):
        devnet.get_client("node1").call(proof_get, claim)


def test_sides_lead_to_the_root_in_a_tree_of_any_shape():
    for count in range(1, 35):
        leaves = [bytes([number]) for number in range(count)]
        for index, leaf in enumerate(leaves):
            path, sides = merkle.audit_path(leaves, index), _compute_sides(index, count)
            assert merkle.is_included(leaf, sides, 2 ** len(path), path, merkle.root(leaves))
