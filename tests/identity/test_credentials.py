import json
from base64 import urlsafe_b64decode, urlsafe_b64encode

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from nacl.signing import SigningKey

from jurat_devnet.world import ISSUER, World, address_of, key_of
from jurat_node.analysis.credentials.inspection import inspect_credential
from jurat_node.analysis.credentials.lookalikes import find_imitated
from jurat_node.wallet.issuing import Issuing
from jurat_protocol.catalogue import check_invariants
from jurat_protocol.errors import AlreadyDone, InvalidParams, NotAllowed
from jurat_protocol.identity.attestations import read_attestation
from jurat_protocol.identity.credentials import (
    CredentialRevoked,
    IdentityInUse,
    PresentCredential,
    TooManyCredentials,
    UnknownIssuer,
)
from jurat_protocol.identity.dids import show_did_key
from jurat_protocol.identity.gate import NotTrusted, check_gate, is_expert, passes_gate
from jurat_protocol.identity.standing import get_credential_score, get_expert_pool
from jurat_protocol.identity.tokens import CredentialNotCurrent, InvalidCredential, verify_token
from jurat_protocol.params import QUICK
from jurat_protocol.params.identity import CredentialKind as Kind
from jurat_protocol.signatures import BadSignature
from jurat_protocol.state import PARAMS
from jurat_protocol.values import DAY, WHOLE

ERIN = address_of("erin")
ISSUING = Issuing(key_of(ISSUER))


@pytest.fixture
def world():
    world = World.of(["alice"])
    world.sponsor("erin", "frank")
    yield world
    check_invariants(world.state)


def document_of(jwt):
    return json.loads(urlsafe_b64decode(jwt.split(".")[1] + "=="))


def sign_elsewhere(document, **header):
    key = SigningKey(bytes(32))
    document = {**document, "issuer": show_did_key(bytes(key.verify_key))}
    parts = [{"alg": "EdDSA", "typ": "vc+jwt", **header}, document]
    text = b".".join(urlsafe_b64encode(json.dumps(part).encode()).rstrip(b"=") for part in parts)
    return (text + b"." + urlsafe_b64encode(key.sign(text).signature).rstrip(b"=")).decode()


@pytest.mark.parametrize(
    ("kind", "identifier", "passes"),
    [
        (Kind.EMAIL, "secret@news.example", True),
        (Kind.EMAIL, "secret@desk.News.Example", True),
        (Kind.EMAIL, "secret@fakenews.example", False),
        (Kind.EMAIL, "secret@news.example.evil.test", False),
        (Kind.EMAIL, "secret@gmail.com", False),
        (Kind.PHONE, "+44 20 7946 0000", False),
        (Kind.SOCIAL, "@secret@news.example", False),
        (Kind.KYC, "secret passport", True),
        (Kind.PERSONHOOD, "secret person", True),
    ],
)
def test_what_each_credential_is_worth(world, kind, identifier, passes):
    presentation = world.issue("erin", kind, identifier)
    world.send("erin", presentation)
    assert passes_gate(world.state, ERIN) == passes
    assert get_credential_score(world.state, ERIN) == (WHOLE if passes else WHOLE // 2)
    published = json.dumps(document_of(presentation.jwt))
    assert "secret" not in published and "79460000" not in published


@pytest.mark.parametrize(
    ("kind", "first", "second"),
    [
        (Kind.EMAIL, "erin@news.example", "Erin+two@NEWS.example"),
        (Kind.EMAIL, "e.rin@gmail.com", "erin@googlemail.com"),
        (Kind.PHONE, "+44 20 7946 0000", "0044 (0)20-7946-0000"),
        (Kind.KYC, "passport 7", " Passport  7"),
    ],
)
def test_one_identity_backs_one_account(world, kind, first, second):
    world.send("erin", world.issue("erin", kind, first))
    with pytest.raises(IdentityInUse):
        world.send("frank", world.issue("frank", kind, second))


def test_issuers_who_share_a_tag_key_give_the_same_tag():
    def tag(name, shared):
        return Issuing(key_of(name), shared).make_tag(bytes(32), Kind.KYC, "passport 7")

    assert tag("a", b"k" * 32) == tag("b", b"k" * 32)
    assert tag("a", None) != tag("b", None)


def test_a_credential_serves_only_its_account_network_and_dates(world):
    head = world.tip.head
    subject = ISSUING.describe(head.network, ERIN, Kind.KYC, "erin")
    with pytest.raises(NotAllowed):
        world.send("frank", PresentCredential(ISSUING.issue(subject, head.time, DAY)))
    for refusal, jwt in [
        (InvalidCredential, ISSUING.issue(replace(subject, network="0" * 64), head.time, DAY)),
        (UnknownIssuer, Issuing(key_of("erin")).issue(subject, head.time, DAY)),
        (CredentialNotCurrent, ISSUING.issue(subject, head.time - 2 * DAY, DAY)),
        (CredentialNotCurrent, ISSUING.issue(subject, head.time + DAY, DAY)),
        (InvalidCredential, ISSUING.issue(subject, head.time - 800 * DAY, 900 * DAY)),
    ]:
        with pytest.raises(refusal):
            world.send("erin", PresentCredential(jwt))
    with pytest.raises(NotTrusted, match=r"55\.0%"):
        check_gate(world.state, ERIN)


def test_expertise_lasts_until_the_renewal_expires(world):
    first = world.issue("erin", Kind.EXPERTISE, "erin", "health")
    world.send("erin", first)
    world.advance(700 * DAY)
    world.send("erin", world.issue("erin", Kind.EXPERTISE, "erin", "health"))
    with pytest.raises(AlreadyDone):
        world.send("erin", first)
    world.advance(700 * DAY)
    assert is_expert(world.state, ERIN, "health") and not is_expert(world.state, ERIN, "law")
    assert get_expert_pool("health").holds(world.state, ERIN)
    world.advance(31 * DAY)
    assert not is_expert(world.state, ERIN, "health")
    assert get_expert_pool("health").get_size(world.state) == 0


def test_revocation_closes_the_gate_and_frees_the_tag(world):
    network, presentation = world.tip.head.network, world.issue("erin", Kind.KYC, "passport 7")
    world.send("erin", presentation)
    revocation = ISSUING.revoke(
        network, ISSUING.make_tag(network, Kind.KYC, "passport 7"), world.tip.head.time
    )
    with pytest.raises(BadSignature):
        world.send("alice", replace(revocation, issued_until=revocation.issued_until + 1))
    world.send("alice", revocation)
    assert not passes_gate(world.state, ERIN)
    with pytest.raises(CredentialRevoked):
        world.send("erin", presentation)
    world.send("frank", world.issue("frank", Kind.KYC, "passport 7"))


def test_striking_off_an_issuer_voids_its_credentials(world):
    world.send("erin", world.issue("erin", Kind.KYC, "erin"))
    state, params = world.state, world.genesis.params
    PARAMS.put(state, b"", replace(params, identity=replace(params.identity, issuers=())))
    assert passes_gate(world.state, ERIN) and not passes_gate(state, ERIN)


def test_credentials_are_limited(world):
    with pytest.raises(TooManyCredentials):
        world.send_all(("erin", world.issue("erin", Kind.KYC, f"id {n}")) for n in range(17))


def test_the_log_has_no_room_for_a_name(world):
    document = document_of(world.issue("erin", Kind.KYC, "erin").jwt)
    assert read_attestation(verify_token(sign_elsewhere(document))).account == ERIN
    document["credentialSubject"]["name"] = "Erin Example"
    with pytest.raises(InvalidCredential, match="name"):
        world.send("erin", PresentCredential(sign_elsewhere(document)))


@pytest.mark.parametrize("header", [{"alg": "none"}, {"typ": "JWT"}, {"crit": ["x"]}, {"kid": "x"}])
def test_odd_headers_are_refused(world, header):
    with pytest.raises(InvalidCredential):
        verify_token(sign_elsewhere(document_of(world.issue("erin", Kind.KYC, "e").jwt), **header))


def test_times_with_offsets_and_jwt_claims(world):
    document = document_of(world.issue("erin", Kind.KYC, "e").jwt)
    times = {"validFrom": "1970-01-02T01:30:00.25+01:30", "exp": 5}
    token = verify_token(sign_elsewhere(document | times))
    assert (token.valid_from, token.valid_until) == (DAY + 250, 5_000)
    for odd in (
        "2030-02-31T00:00:00Z",
        "-001-01-01T00:00:00Z",
        "2030-01-31T00:00:00+01:99",
        "2030-01-31T00:00:0099Z",
    ):
        with pytest.raises(InvalidCredential, match="not a time"):
            verify_token(sign_elsewhere(document | {"validFrom": odd}))


@given(st.data())
def test_no_altered_credential_verifies(data):
    jwt = ISSUING.issue(ISSUING.describe(bytes(32), ERIN, Kind.KYC, "e"), 0, DAY)
    # The last character has spare bits.
    place = data.draw(st.integers(0, len(jwt) - 2))
    other = data.draw(st.sampled_from("AZaz09-_.=\né").filter(lambda each: each != jwt[place]))
    with pytest.raises(InvalidCredential):
        verify_token(jwt[:place] + other + jwt[place + 1 :])


def test_a_credential_from_another_implementation_verifies(shared_data):
    found = inspect_credential((shared_data / "wallet" / "vc_didkey.jwt").read_text().strip(), 0)
    assert found.subject["domain"] == "news.example"
    assert found.issuer.startswith("did:key:z6MktTJB")


@pytest.mark.parametrize(
    ("domain", "imitated"),
    [
        ("nytimes.co", "nytimes.com"),
        ("nytirnes.com", "nytimes.com"),
        ("ny-times.com", "nytimes.com"),
        ("nytimes.com.evil.example", "nytimes.com"),
        ("rеutеrs.com", "reuters.com"),
        ("reuterz.com", "reuters.com"),
        ("reuters-desk.net", "reuters.com"),
        ("mail.reuters.com", None),
        ("日本語の新聞.jp", None),
        ("latimes.com", None),
    ],
)
def test_look_alikes(domain, imitated):
    assert find_imitated(domain.encode("idna").decode(), QUICK.identity.outlets) == imitated


def test_free_mail_cannot_be_listed():
    with pytest.raises(InvalidParams, match=r"gmail\.com"):
        replace(QUICK.identity, outlets=("gmail.com",)).check()
