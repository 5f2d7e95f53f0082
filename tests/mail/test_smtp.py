"""Addresses, and the way to the SMTP server as `doctor` finds it."""

import pytest

from jurat_node.formats.mailboxes import read_mailbox, read_smtp_url
from jurat_node.home import Home
from jurat_node.home.config import Config, GatewayConfig
from jurat_node.mail.book import Book
from jurat_node.operating.doctor.mail import check_mail
from jurat_node.operating.doctor.patient import Patient
from jurat_node.system.errors import NodeError
from jurat_node.system.files import write_private
from tests.mail.postbox import PASSWORD, make_certificate, open_postbox


@pytest.fixture
def certificate(tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(make_certificate(tmp_path / "smtp.pem")))
    return tmp_path / "smtp.pem"


def examine(path, url, password=PASSWORD):
    write_private(Home(path).smtp_password_file, password.encode())
    config = Config(gateway=GatewayConfig(listen="127.0.0.1:1", smtp=url))
    return check_mail(Patient(Home(path), None, config))


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_it_logs_in_under_either_kind_of_tls(tmp_path, certificate, scheme):
    with open_postbox(certificate, scheme) as postbox:
        assert "takes mail from jurat@localhost" in examine(tmp_path, postbox.url)
        with pytest.raises(NodeError, match=r"^SMTP: cannot log in: the server answered 535\.$"):
            examine(tmp_path, postbox.url, "wrong")
        with pytest.raises(NodeError, match="not trusted"):
            examine(tmp_path, postbox.url.replace("localhost", "127.0.0.1"))
    assert postbox.messages == []


def test_a_password_is_never_sent_in_the_clear(tmp_path):
    with open_postbox() as postbox, pytest.raises(NodeError, match="cannot start TLS"):
        examine(tmp_path, postbox.url.replace("//", "//clerk@"))
    assert read_smtp_url("smtp://mail.example").needs_starttls
    assert read_smtp_url("smtp://127.0.0.1.mail.example").needs_starttls


@pytest.mark.parametrize("url", ["mail.example", "http://a.example", "smtp://a:x", "smtp://a..b"])
def test_a_bad_server_is_refused(url):
    with pytest.raises(ValueError, match="smtp://USER@HOST"):
        read_smtp_url(url)


def test_an_address_is_read_as_people_type_it():
    assert read_mailbox(" O'Neil+jury@Example.ORG\n") == "O'Neil+jury@example.org"
    assert read_mailbox("a@Straße.example") == "a@xn--strae-oqa.example"


@pytest.mark.parametrize(
    "text",
    [
        *("", "a", "root@localhost", "a@[127.0.0.1]", "a@127.0.0.1", "a..b@example.org"),
        *("a@example.org, b@example.org", "A <a@example.org>", "a\r\n@example.org"),
        *("a%b.example@example.org", "=?utf-8?q?a?=@example.org", "é@example.org"),
        *("a@\ud800.example", "a" * 65 + "@example.org", "a@" + "b." * 130 + "org"),
    ],
    ids=ascii,
)
def test_anything_but_one_plain_address_is_refused(text):
    with pytest.raises(ValueError, match="one plain mail address"):
        read_mailbox(text)


def test_a_damaged_book_is_named(tmp_path):
    (tmp_path / "mail.sqlite").write_bytes(b"not a database" * 100)
    with pytest.raises(NodeError, match=r"Cannot use .*mail\.sqlite"):
        Book(tmp_path / "mail.sqlite")
