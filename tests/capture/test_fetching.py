"""The guard against private addresses, and the limits. Every address here is on loopback."""

import ssl
import threading
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
import trio
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from jurat_node.evidence.capture import destinations, fetching
from jurat_node.evidence.capture.destinations import PrivateAddress, is_public
from jurat_node.evidence.capture.fetching import CaptureFailed, fetch
from tests.capture.site import HTML, Resolver, redirect, serving

INSIDE, OUTSIDE, DOWN = "127.0.0.1", "127.0.0.2", "127.0.0.3"


@pytest.fixture
async def names(monkeypatch):
    """The guard takes two addresses for public ones, and judges the rest as it always does."""
    monkeypatch.setattr(
        destinations, "is_public", lambda host: str(host) in (OUTSIDE, DOWN) or is_public(host)
    )
    trio.socket.set_custom_hostname_resolver(resolver := Resolver())
    resolver.answers.update({"news.test": [[OUTSIDE]], "router.test": [[INSIDE]]})
    return resolver.answers


@pytest.fixture
def inside():
    with serving(INSIDE) as server:
        server.pages["/"] = 200, HTML, b"A secret."
        yield server


@pytest.fixture
def outside(inside):
    """On the same port, so that only the address tells them apart."""
    with serving(OUTSIDE, inside.server_port) as server:
        server.pages["/"] = 200, HTML, b"The news."
        server.url = f"http://news.test:{server.server_port}"
        yield server


def test_which_addresses_are_public():
    """Arithmetic only: nothing is resolved or dialled."""
    private = """
        0.0.0.0 10.1.2.3 100.64.0.1 127.9.9.9 169.254.1.1 172.16.0.1 192.0.0.9 192.168.1.1
        198.18.0.1 224.0.0.1 255.255.255.255 :: ::1 ::10.1.2.3 ::ffff:10.1.2.3 64:ff9b::10.1.2.3
        64:ff9b:1::1 2001::1 2002:a01:203:: fc00::1 fe80::1 fec0::1 ff0e::1
    """
    public = "11.1.2.3 172.32.0.1 ::ffff:11.1.2.3 64:ff9b::11.1.2.3 2a00::1"
    assert [each for each in private.split() if is_public(ip_address(each))] == []
    assert all(is_public(ip_address(each)) for each in public.split())


@pytest.mark.parametrize(
    "host", [INSIDE, "router.test", "2130706433", "0x7f.1", "127.1", "[::ffff:127.0.0.1]"]
)
async def test_a_private_address_is_refused_first_and_after_a_redirect(
    names, inside, outside, host
):
    private = f"http://{host}:{inside.server_port}/"
    outside.pages.update({"/a": redirect("b"), "/b": redirect(private)})
    for link in (private, f"{outside.url}/a"):
        with pytest.raises(PrivateAddress, match="--allow-private"):
            await fetch(link)
    assert [path for path, _ in outside.requests] == ["/a", "/b"] and not inside.requests


async def test_a_private_address_is_fetched_when_asked(names, inside, outside):
    outside.pages["/a"] = redirect(f"http://router.test:{inside.server_port}/")
    assert (await fetch(f"{outside.url}/a", allow_private=True))[-1].body == b"A secret."


async def test_the_address_that_was_checked_is_the_one_that_is_dialled(names, inside, outside):
    names["news.test"] = [[DOWN, OUTSIDE], [INSIDE]]
    [page] = await fetch(outside.url)
    assert (page.body, str(page.host)) == (b"The news.", OUTSIDE)
    assert outside.requests[0][1]["host"] == f"news.test:{outside.server_port}"

    outside.pages["/a"] = redirect("/")
    for answers in ([[OUTSIDE], [INSIDE]], [[DOWN, INSIDE]]):
        names["news.test"] = answers
        with pytest.raises(PrivateAddress, match=f"news.test leads to {INSIDE}"):
            await fetch(f"{outside.url}/a")
    assert not inside.requests


async def test_no_cookie_password_or_proxy_is_used(names, inside, outside, monkeypatch):
    for name in ("http_proxy", "all_proxy"):
        monkeypatch.setenv(name, inside.url)
    outside.pages["/a"] = redirect("/", **{"Set-Cookie": "reader=7"})
    await fetch(f"{outside.url}/a")
    assert [headers["cookie"] for _, headers in outside.requests] == [None, None]
    with pytest.raises(CaptureFailed, match="password") as refusal:
        await fetch(outside.url.replace("//", "//me:hunter2@"))
    assert "hunter2" not in str(refusal.value) and not inside.requests


async def test_a_certificate_is_checked_against_the_name(names, tmp_path, monkeypatch):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name, day = x509.Name.from_rfc4514_string("CN=news.test"), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("news.test")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    secret = key.private_bytes(pem, form, serialization.NoEncryption())
    (path := tmp_path / "site.pem").write_bytes(certificate.public_bytes(pem) + secret)
    (tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(path)
    monkeypatch.setenv("SSL_CERT_FILE", str(path))
    names["other.test"] = [[OUTSIDE]]
    with serving(OUTSIDE, tls=tls) as site:
        assert (await fetch(f"https://news.test:{site.server_port}/"))[0].body == b"Gone."
        with pytest.raises(CaptureFailed, match="mismatch"):
            await fetch(f"https://other.test:{site.server_port}/")


async def test_each_limit_and_failure_names_its_cause(names, outside, monkeypatch, tmp_path):
    monkeypatch.setattr(fetching, "MAX_BYTES", 1000)
    outside.pages.update(
        {
            "/loop": redirect("/loop"),
            "/file": redirect((tmp_path / "a").as_uri()),
            "/nowhere": redirect("http://unknown.test/"),
            "/broken": redirect("http://[/"),
            "/half": (302, {"Location": "/rest"}, bytes(500)),
            "/rest": (200, {}, bytes(501)),
            "/cut": lambda to: to.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nab"),
        }
    )
    causes = {
        "/loop": "more than 10 times",
        "/file": "neither http nor https",
        "/nowhere": "unknown.test did not give the page",
        "/broken": "is not a URL",
        "/half": "larger than 1,000 bytes",
        "/cut": "without sending complete",
    }
    for path, cause in causes.items():
        with pytest.raises(CaptureFailed, match=cause):
            await fetch(outside.url + path)
    assert sum(path == "/loop" for path, _ in outside.requests) == 11


async def test_a_page_that_drips_is_given_up(names, outside, monkeypatch):
    monkeypatch.setattr(fetching, "MAX_SECONDS", 0.3)
    is_over = threading.Event()

    def drip(to):
        to.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
        while not is_over.wait(0.02):
            to.wfile.write(b".")

    outside.pages["/"] = drip
    try:
        with pytest.raises(CaptureFailed, match="did not arrive within"):
            await fetch(outside.url)
    finally:
        is_over.set()
