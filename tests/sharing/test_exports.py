import json
import re

import feedparser
import httpx
import pytest
import rdflib
from rdflib.namespace import PROV, RDF

from jurat_node.client import RpcError
from jurat_node.formats.text import inert
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_protocol.claims.evidence import AddEvidence
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.markets.betting import PlaceBet
from jurat_protocol.markets.positions import Side
from jurat_protocol.values import CREDIT
from tests.functional.support import jurat, run_jurat
from tests.sharing.cases import denying
from tests.sharing.support import HOSTILE, HOSTILE_URL

LINK = "https://news.example/a%22%3E%3Cscript%3Ealert(1)%3C/script%3E%C2%9B"

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")


def get(devnet, path):
    return httpx.get(devnet.get_node("node2").rpc + path, timeout=60)


def test_a_claim_review(story, home):
    page = "https://checks.example/1"
    text = run_jurat("export", "claimreview", story.claim.hex(), "--page", page, *home).stdout
    review = json.loads(text)
    assert (review["@type"], review["url"]) == ("ClaimReview", page)
    assert review["claimReviewed"] == f"claim {HOSTILE}"
    assert review["reviewRating"]["ratingValue"] == review["reviewRating"]["worstRating"]
    assert review["itemReviewed"]["about"]["url"] == LINK
    assert "appearance" not in review["itemReviewed"]
    assert "<" not in text and text.isascii()


def test_prov_leads_from_a_verdict_to_its_jurors_and_evidence(devnet, story, home):
    text = run_jurat("export", "prov", story.claim.hex(), *home).stdout
    graph = rdflib.Graph().parse(data=text, format="json-ld")
    rows = graph.query(
        """SELECT DISTINCT ?juror ?assessment ?used WHERE {
            ?verdict prov:value "refuted"; prov:wasDerivedFrom/prov:wasDerivedFrom ?ballot .
            ?ballot prov:wasAttributedTo ?juror; prov:value ?assessment .
            ?ballot prov:wasGeneratedBy/prov:used ?used }""",
        initNs={"prov": PROV},
    )
    assert {str(row.assessment) for row in rows} == {f"assessment {HOSTILE} {n}" for n in range(5)}
    assert all((row.juror, RDF.type, PROV.Agent) in graph for row in rows)
    used = {str(graph.value(row.used, PROV.value) or row.used) for row in rows}
    assert used == {f"claim {HOSTILE}", f"objection {HOSTILE}", f"ipfs://{story.cid}"}
    assert "<" not in text

    of_post = get(devnet, f"/histories/{story.post.hex()}.jsonld").text
    graph = rdflib.Graph().parse(data=of_post, format="json-ld")
    assert (None, PROV.value, rdflib.Literal("approve")) in graph


def test_a_feed_reader_gets_plain_text(devnet, story, home):
    response = get(devnet, "/feeds/quillhaven.atom?limit=5")
    assert response.headers["content-type"] == "application/atom+xml"
    assert "sandbox" in response.headers["content-security-policy"]
    assert response.text == run_jurat("export", "atom", "quillhaven", *home).stdout
    feed = feedparser.parse(response.content)
    [entry] = feed.entries
    assert (feed.bozo, feed.version, entry.link) == (False, "atom10", LINK)
    texts = entry.content[0], entry.title_detail, feed.feed.subtitle_detail
    assert {text.type for text in texts} == {"text/plain"}
    assert entry.content[0].value.startswith(inert(f"post {HOSTILE}"))
    assert "<script" not in response.text
    assert get(devnet, "/feeds/nowhere.atom").status_code == 404


def test_the_terminal_gets_plain_text(devnet, story, home, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    claim, post = story.claim.hex(), story.post.hex()
    for command in (
        ("claim", "show", claim),
        ("record", "show", claim),
        ("post", "why", post),
        ("feed", "quillhaven"),
        ("community", "show", "quillhaven"),
        ("lookup", HOSTILE_URL),
        ("proof", "export", claim, "-o", story.file.with_name("proof.json")),
    ):
        shown = re.sub(r"\x1b\[(0|1|2|3[1-3])m", "", run_jurat(*command, *home).stdout)
        assert "alert(1)" in shown, command
        assert not re.search("[\x00\x07\x1b\x9b\u202e]", shown), command


@pytest.mark.parametrize("url", ["javascript:alert(1)", "data:text/html,https://a", " https://a"])
def test_only_web_links_enter_the_log(devnet, url):
    with pytest.raises(RpcError, match="url"):
        devnet.send("alice", PublishClaim("A link.", url=url))


def test_what_is_known_of_a_url_and_of_a_file(devnet, story, home):
    client = devnet.get_client("node1")
    later = devnet.send("alice", PublishClaim("No jury saw this.", url=HOSTILE_URL)).id
    other = devnet.send("carol", PublishClaim("Another matter.", 5 * CREDIT)).id
    devnet.send("carol", AddEvidence(other, "See this.", evidence=(story.cid,)))
    devnet.send("carol", PlaceBet(Side.DOWN, 10 * CREDIT, url=HOSTILE_URL))
    devnet.agree()

    known = client.call(content_lookup, HOSTILE_URL.replace("https://", "HTTP://www.") + "#top")
    assert [(c.id, c.verdict) for c in known.claims] == [(story.claim, "refuted"), (later, None)]
    assert ([post.id for post in known.posts], known.is_flagged) == ([story.post], True)
    assert not client.call(content_lookup, HOSTILE_URL, limit=1).is_complete
    assert (
        feedparser.parse(get(devnet, "/feeds/quillhaven.atom?hide_flagged=true").text).entries == []
    )

    known = jurat("lookup", story.file, *home)
    found = [[each["id"] for each in known[name]] for name in ("claims", "disputes", "posts")]
    assert found == [[story.claim.hex()], [other.hex()], [story.post.hex()]]
    assert client.call(content_lookup, "https://else.example/").summary.startswith("Nothing")


def test_the_terminal_takes_a_bare_link_and_shows_a_host_in_punycode(devnet, story, home):
    link, shown = "gаzette.example/ferry", "https://xn--gzette-3nf.example/ferry"
    claim = jurat("claim", "publish", "A ferry.", "--url", link, "--as", "alice", *home)["id"]
    assert shown in run_jurat("claim", "show", claim, *home).stdout
    assert [each["id"] for each in jurat("lookup", link, *home)["claims"]] == [claim]
    assert "no file" in jurat("lookup", "absent.jpg", *home, status=1)["error"]["message"]


def test_a_bet_goes_to_the_market_that_the_page_has(devnet, home):
    video = "https://youtube.com/watch?v=Qx7_made-up"
    devnet.send("carol", PlaceBet(Side.DOWN, CREDIT, url=video))
    run_jurat("market", "bet", "youtu.be/Qx7_made-up?si=k3", "down", "1", "--as", "alice", *home)
    assert devnet.get_client("node1").call(content_lookup, video).market.bettors == 2


def test_exports_honour_the_deny_list(devnet, story):
    claim = story.claim.hex()
    paths = f"/proofs/{claim}.json", f"/claimreviews/{claim}.jsonld", f"/histories/{claim}.jsonld"
    assert [get(devnet, path).status_code for path in paths] == [200] * 3
    with denying(devnet, claim):
        assert [get(devnet, path).status_code for path in paths] == [451] * 3
        [entry] = feedparser.parse(get(devnet, "/feeds/quillhaven.atom").text).entries
        assert entry.content[0].value.count("</script><script>") == 1
    with denying(devnet, story.post.hex()) as client:
        assert feedparser.parse(get(devnet, "/feeds/quillhaven.atom").text).entries == []
        assert "alert(1)" not in json.dumps(client.request("feed_get", [story.community.hex()]))
    challenge = client.request("claim_get", [claim])["challenges"][0]["id"]
    with denying(devnet, challenge):
        assert "objection" not in get(devnet, paths[2]).text
        assert "objection" not in json.dumps(client.request("claim_get", [claim]))


def test_a_query_gives_numbers_and_switches(devnet, story):
    with httpx.stream("GET", f"{devnet.get_node('node2').rpc}/events?limit=1&after=00") as events:
        assert events.status_code == 200
        assert "sandbox" in events.headers["content-security-policy"]
    refusal = get(devnet, "/feeds/quillhaven.atom?hide_flagged=maybe")
    assert refusal.status_code == 400 and "hide_flagged" in refusal.text
