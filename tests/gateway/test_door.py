"""What a gateway serves, and what it does not, on a real daemon."""

import io
import os
import re
import secrets
from contextlib import ExitStack

import pytest
from PIL import ExifTags, Image

from jurat_node.client import RpcError
from jurat_node.gateway.methods import COSTS_MS
from jurat_node.gateway.routes import list_routes
from jurat_node.rpc import methods
from jurat_node.rpc.method import METHODS
from jurat_node.rpc.server import ROUTES
from jurat_node.web.routes import STATIC
from jurat_protocol.catalogue import import_all
from jurat_protocol.claims.publishing import PublishClaim
from jurat_protocol.invitations import Grade
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT, MINUTE, show_address
from tests.gateway.community import founded, get_code

import_all(methods)

SHARED_ROUTES = {
    "/",
    "/events",
    "/evidence",
    "/evidence/inspect",
    "/evidence/{cid}",
    "/health",
    "/feeds/{name}.atom",
    "/proofs/{claim}.json",
    "/claimreviews/{claim}.jsonld",
    "/histories/{case}.jsonld",
}
ABSENT_CID = "bafkreihdwdcefgh4dqkjv67uzcmw7ojee6xedzdetojuzjevtenxquvyku"


@pytest.fixture(scope="module")
def club(tmp_path_factory):
    environment = os.environ | {"JURAT_GATEWAY_UPLOAD_MB": "1"}
    with founded(tmp_path_factory.mktemp("club"), "--proxy", "127.0.0.1", env=environment) as made:
        yield made


@pytest.fixture(scope="module")
def ada(club):
    return club.join("Ada", club.report["invitation"])


@pytest.fixture(scope="module")
def claim(club, ada):
    cid = club.upload(ada, b"<script>alert(1)</script>").json()["cid"]
    published = PublishClaim("It opened.", 10 * CREDIT, evidence=(cid,), url="https://a.example/b")
    return club.send(ada, published).id.hex(), cid


def ask(club, method, params=None, **headers):
    request = {"jsonrpc": "2.0", "id": 1, "method": method, "params": params or {}}
    return club.http.post("/", json=request, headers=headers)


def test_every_method_is_closed_unless_it_is_listed_whatever_token_is_sent(club):
    token = f"Bearer {club.home.get_token()}"
    for name in METHODS:
        # Parameters are read only once a method is open, and no method takes this one.
        code = get_code(ask(club, name, {"-": 1}, authorization=token))
        assert code == ("invalid_value" if name in COSTS_MS else "unknown_method"), name
    batch = [{"jsonrpc": "2.0", "id": 1, "method": "wallet_list"}]
    [answer] = club.http.post("/", json=batch, headers={"authorization": token}).json()
    assert answer["error"]["data"]["code"] == "unknown_method"
    described = club.public.request("rpc.discover")["methods"]
    assert {each["name"] for each in described} == set(COSTS_MS)


def test_no_listed_method_needs_the_token_or_takes_a_secret():
    for name in COSTS_MS:
        assert not METHODS[name].needs_token, name
        taken = {field.name for field in METHODS[name].fields}
        assert not taken & {"salt", "choice", "rating", "assessment", "secret", "phrase"}, name


def test_every_public_method_that_the_page_reads_is_listed():
    source = "".join(file.read_text() for file in STATIC.rglob("*.js"))
    named = set(re.findall(r'"(\w+)"', source)) & set(METHODS)
    assert len(named) > 30
    assert {name for name in named if not METHODS[name].needs_token} <= set(COSTS_MS)


def test_every_listed_method_works_with_only_the_public_parts(club, ada, claim):
    account = show_address(ada.address)
    given = {
        **dict.fromkeys(["claim", "case", "record", "id", "subject", "market"], claim[0]),
        **dict.fromkeys(["community", "post", "motion", "proposal"], claim[0]),
        **dict.fromkeys(["account", "author", "sponsor", "guardian", "key", "juror"], account),
        **dict.fromkeys(["name", "jwt", "text", "query", "path", "value"], "word"),
        **dict.fromkeys(["amount", "bond", "shares", "stake"], "10"),
        "kind": "account.name",
        "payload": {"name": "Ada B"},
        "side": "up",
        "cid": claim[1],
        "body": "00",
        "signature": "00" * 65,
    }
    for name in COSTS_MS:
        required = (field.name for field in METHODS[name].fields if field.is_required)
        params = {each: given[each] for each in required if each in given}
        answer = ask(club, name, params | ({"wait": "0s"} if name == "event_wait" else {})).json()
        assert "result" in answer or answer["error"]["data"]["code"] != "internal", name


def test_every_route_of_the_rpc_is_closed_unless_it_is_listed_whatever_token_is_sent(club):
    token = {"authorization": f"Bearer {club.home.get_token()}"}
    assert {each.path for each in list_routes()} & {each.path for each in ROUTES} == SHARED_ROUTES
    closed = [each for each in ROUTES if each.path not in SHARED_ROUTES]
    assert closed
    for route in closed:
        for verb in route.methods:
            response = club.http.request(verb, re.sub("{.*?}", "x", route.path), headers=token)
            assert response.status_code in (404, 405), route
    for path in ("/evidence", "/evidence/inspect"):
        assert club.http.post(path, content=b"x", headers=token).status_code == 401


def test_every_route_of_the_gateway_has_a_cost():
    assert [each.path for each in list_routes() if type(each.app).__name__ != "_Priced"] == []


def test_only_a_gateway_describes_itself(club):
    described = {"url": club.url, "network": club.network.hex(), "mail": False}
    assert club.http.get("/gateway.json").json() == described
    assert club.http.get(f"{club.operator.url}/gateway.json").status_code == 404


def test_any_site_can_look_up_a_url(club, claim):
    response = club.http.get("/lookup", params={"url": "https://A.example/b?utm_source=x"})
    assert [each["id"] for each in response.json()["claims"]] == [claim[0]]
    assert response.headers["access-control-allow-origin"] == "*"
    assert club.http.get("/lookup").status_code == 400


def test_the_names_of_the_operators_keys_stay_private(club):
    address = club.jurat("wallet", "new", "informant")["address"]
    assert club.operator.request("account_get", {"account": address})["name"] == "informant"
    assert club.public.request("account_get", {"account": address})["name"] is None
    with pytest.raises(RpcError, match="No account is called"):
        club.public.request("account_get", {"account": "informant"})


def test_evidence_can_never_run(club, claim):
    response = club.http.get(f"/evidence/{claim[1]}")
    assert response.content == b"<script>alert(1)</script>"
    assert response.headers["content-type"] == "application/octet-stream"
    assert response.headers["content-disposition"] == "attachment"
    assert response.headers["x-content-type-options"] == "nosniff"
    assert response.headers["content-security-policy"].startswith("sandbox;")


def test_no_file_is_fetched_for_a_stranger_unless_the_log_cites_it(club):
    response = club.http.get(f"/evidence/{ABSENT_CID}")
    assert (response.status_code, "no claim or post cites" in response.text) == (404, True)


def test_an_upload_takes_a_members_signature_of_that_very_request(club, ada):
    stranger, body = Key(secrets.token_bytes(32)), b"minutes"
    borrowed = club.sign(stranger, "/evidence", body)["authorization"].partition(".")[2]
    for headers in (
        {},
        club.sign(stranger, "/evidence", body),
        {"authorization": f"Jurat {show_address(ada.address)}.{borrowed}"},
        club.sign(ada, "/evidence", b"other bytes"),
        club.sign(ada, "/evidence?location=publish", body),
        club.sign(ada, "/evidence", body, gateway="https://other.example"),
        club.sign(ada, "/evidence", body, lasts=-1),
        club.sign(ada, "/evidence", body, lasts=12 * MINUTE),
    ):
        response = club.http.post("/evidence", content=body, headers=headers)
        assert (response.status_code, get_code(response)) == (401, "unsigned_request")
    assert club.upload(ada, body).json()["size_bytes"] == len(body)


def test_an_upload_passes_the_gps_guard(club, ada):
    exif, photo = Image.Exif(), io.BytesIO()
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (51.0, 30.0, 0.0), 3: "E", 4: (3.0, 7.0, 0.0)}
    Image.new("RGB", (8, 8)).save(photo, "JPEG", exif=exif)
    assert get_code(club.upload(ada, photo.getvalue())) == "reveals_location"
    cid = club.upload(ada, photo.getvalue(), "/evidence?location=remove").json()["cid"]
    assert club.http.get(f"/evidence/{cid}").content != photo.getvalue()


def test_a_guest_has_a_tenth_of_the_quota_however_the_body_is_sent(club):
    guest, target = club.join("Guest", grade=Grade.GUEST), "/evidence?location=publish"
    assert club.upload(guest, b"a" * 60_000, target).status_code == 200
    assert club.upload(guest, b"b" * 60_000, target).status_code == 413
    headers = club.sign(guest, target, b"b" * 60_000)
    unmeasured = club.http.post(target, content=iter([b"b" * 60_000]), headers=headers)
    assert (unmeasured.status_code, "100,000 bytes" in unmeasured.text) == (413, True)


def test_the_deny_list_holds(club, ada):
    target = "/evidence?location=publish"
    cid = club.upload(ada, b"unlawful", target).json()["cid"]
    denied = club.send(ada, PublishClaim("Unlawful words.", 10 * CREDIT)).id.hex()
    club.operator.request("deny_add", {"targets": [cid, denied]})
    assert club.http.get(f"/evidence/{cid}").status_code == 451
    assert club.upload(ada, b"unlawful", target).status_code == 451
    assert "Unlawful" not in ask(club, "claim_get", {"claim": denied}).text


def test_one_address_has_only_so_many_streams(club):
    def stream(address):
        return club.http.stream("GET", "/events", headers={"x-forwarded-for": address})

    with ExitStack() as stack:
        answers = [stack.enter_context(stream("192.0.2.1")) for _ in range(49)]
        assert [each.status_code for each in answers] == [200] * 48 + [429]
        assert int(answers[-1].headers["retry-after"]) >= 1
        assert stack.enter_context(stream("192.0.2.2")).status_code == 200


def test_a_caller_who_asks_too_much_is_told_when_to_come_back(club):
    greedy = {"x-forwarded-for": "192.0.2.3"}
    answers = (club.http.post("/evidence", headers=greedy) for _ in range(2_000))
    refused = next(each for each in answers if each.status_code == 429)
    assert (get_code(refused), refused.headers["retry-after"]) == ("too_many_requests", "1")
    assert club.http.get("/health").status_code == 200


def test_bodies_and_batches_are_bounded(club):
    assert club.http.post("/", content=b" " * 600_000).status_code == 413
    assert get_code(club.http.post("/", json=[{}] * 51)) == "invalid_request"
    assert club.http.post("/", content=b"{").json()["error"]["code"] == -32700


def test_a_gateway_is_no_labeler_until_it_is_made_one(club):
    response = club.http.get("/xrpc/com.atproto.label.queryLabels?uriPatterns=*")
    assert (response.status_code, response.json()["error"]) == (501, "MethodNotImplemented")
    assert not club.home.outbox_file.exists()
