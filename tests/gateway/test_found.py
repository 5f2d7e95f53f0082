"""`jurat found`, and the commands by which people join."""

import datetime
import ssl

import httpx
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from jurat_node.formats.forms import InvalidValue
from jurat_node.formats.invitations import read_link, show_link
from jurat_node.home.config_checks import read_public_url
from jurat_node.system.ports import find_free_port
from jurat_protocol.invitations import Grade, Invite
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.signatures import Key
from jurat_protocol.values import CREDIT
from tests.functional.support import jurat, run_jurat
from tests.gateway.community import founded


@pytest.fixture(scope="module")
def club(tmp_path_factory):
    with founded(tmp_path_factory.mktemp("club")) as made:
        yield made


def test_it_makes_a_small_network_with_a_reserve_that_serves_this_machine(club):
    genesis = club.home.read_genesis()
    assert (genesis.name, genesis.params.claims) == ("Harbour Club", get_preset("small").claims)
    assert club.public.request("supply_get")["reserve"] == "100000"
    assert club.report["invitation"].startswith("http://localhost:")
    assert club.report["listen"].startswith("127.0.0.1:")


def test_the_founders_link_is_shown_again_until_it_is_used_and_makes_a_steward(club):
    again = run_jurat("found", "Harbour Club", "--home", club.home.path).stdout
    assert club.report["invitation"] in again and "█" in again
    ada = club.join("Ada", club.report["invitation"])
    club.send(ada, Invite(bytes(range(20)), 100 * CREDIT, grade=Grade.MEMBER))
    assert club.jurat("found", "Harbour Club") == club.report | {"invitation": None}
    assert "home of Harbour Club" in club.jurat("found", "Other", status=1)["error"]["message"]


def test_an_invitation_works_once_and_gives_a_name_that_can_be_typed(club):
    link = club.jurat("invite", "--credits", 25, "--as", "operator")["invitation"]
    assert club.jurat("accept", link, "0perator", status=1)["error"]["code"] == "name_unavailable"
    club.jurat("accept", link, "Ben Okri", "--serve")
    assert "works once" in club.jurat("accept", link, "Cy", status=1)["error"]["message"]
    club.jurat("name", "Benjamin", "--as", "Ben Okri")
    account = club.public.request("account_get", {"account": "benjamin"})
    assert (account["name"], account["balance"]) == ("Benjamin", "25")
    assert club.public.request("identity_get", {"account": "Benjamin"})["passes_gate"]

    made = club.jurat("invite", "--credits", 5, "--lasts", "1h", "--as", "Benjamin")
    assert (made["grade"], made["expires"]["left"][:2]) in [("guest", "1h"), ("guest", "59")]
    club.jurat("invite", "--withdraw", made["invitation"], "--as", "Benjamin")
    [listed] = club.jurat("invite", "--list", "--as", "Benjamin")["invitations"]
    assert (listed["key"], listed["status"]) == (made["key"], "withdrawn")


def test_run_again_with_a_certificate_it_moves_to_tls(club, tmp_path):
    url, pem = f"https://localhost:{find_free_port()}", write_certificate(tmp_path)
    report = club.jurat("found", "Harbour Club", "--url", url, "--certificate", pem)
    context = ssl.create_default_context(cafile=pem)
    described = httpx.get(f"{url}/gateway.json", verify=context, trust_env=False).json()
    assert (described["url"], described["network"]) == (url, club.report["network"])
    with pytest.raises(httpx.TransportError):
        httpx.get(url.replace("https", "http"), trust_env=False)
    assert club.home.find_daemon().pid == report["pid"]
    assert club.jurat("stop") == {"was_running": True} and not club.home.is_in_use()


def test_a_bad_certificate_is_refused_before_anything_is_made(tmp_path):
    options = ("--certificate", tmp_path / "none.pem", "--home", tmp_path / "home")
    assert "none.pem" in jurat("found", "Club", *options, status=1)["error"]["message"]
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize(
    ("typed", "origin"),
    [
        ("https://Court.Example:443/", "https://court.example"),
        ("http://localhost:8080", "http://localhost:8080"),
        ("http://court.example", None),
        ("https://court.example/jurat", None),
        ("https://court.example:70000", None),
        ("court.example", None),
    ],
)
def test_a_public_url_is_an_origin_under_which_browsers_keep_keys(typed, origin):
    if origin:
        assert read_public_url(typed) == origin
    else:
        with pytest.raises(ValueError, match="https://"):
            read_public_url(typed)


def test_a_link_is_read_as_people_paste_it():
    link = show_link("https://court.example", secret := b"\xfb" * 32)
    for pasted in (link, f" <{link}>\n", link[-43:]):
        assert read_link(pasted).address == Key(secret).address
    for broken in (link[:-1], "", "A" * 43):
        with pytest.raises(InvalidValue, match="not a whole invitation"):
            read_link(broken)


def write_certificate(directory):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name.from_rfc4514_string("CN=localhost"), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    names = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    certificate = builder.add_extension(names, critical=False).sign(key, hashes.SHA256())
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    (path := directory / "both.pem").write_bytes(certificate.public_bytes(pem) + secret)
    return path
