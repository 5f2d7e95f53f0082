"""One file, however a command is told its CID."""

from base58 import b58encode

from jurat_node.formats.cids import DAG_PB, cid_of_block, format_cid
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_protocol.claims.publishing import PublishClaim
from tests.functional.support import jurat, jurat_as
from tests.sharing.cases import denying

ROOT = cid_of_block(DAG_PB, b"A file that is elsewhere.")
CID, OLD = format_cid(ROOT), b58encode(ROOT[2:]).decode()
AT_GATEWAY = f"https://gateway.example/ipfs/{OLD}"


def test_evidence_and_lookup_take_ipfs_links(devnet, home):
    client, cited = devnet.get_client("node1"), set()
    for link in (f"ipfs://{OLD}", AT_GATEWAY):
        receipt = jurat_as(devnet, "alice", "claim", "publish", "It is so.", "--evidence", link)
        cited.add(receipt["id"])
    on_url = devnet.send("alice", PublishClaim("Of the link alone.", url=AT_GATEWAY)).id.hex()
    devnet.agree()

    known = jurat("lookup", f"ipfs://{CID}", *home)
    assert (known["file"]["cid"], {each["id"] for each in known["claims"]}) == (CID, cited)
    both = client.call(content_lookup, AT_GATEWAY)
    assert {each.id.hex() for each in both.claims} == {*cited, on_url}
    assert "could serve another" in both.summary


def test_a_file_is_saved_by_its_ipfs_link(story, home, tmp_path):
    assert jurat("evidence", "get", f"ipfs://{story.cid}", *home, cwd=tmp_path)["cid"] == story.cid
    assert (tmp_path / story.cid).read_bytes() == story.file.read_bytes()


def test_a_file_is_denied_under_any_spelling(devnet):
    with denying(devnet, OLD) as client:
        assert client.request("evidence_status", [CID])["status"] == "denied"


def test_a_link_to_no_ipfs_file_is_not_taken_for_a_path(devnet):
    command = "claim", "publish", "It is so.", "--evidence", f"{AT_GATEWAY}/inside.jpg"
    assert "Save the file" in jurat_as(devnet, "alice", *command, status=1)["error"]["message"]
