import socket
import threading
from base64 import b64encode

import dkim
import dns.message
import dns.rcode
import dns.rrset
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nacl.signing import SigningKey

from jurat_devnet.world import address_of
from jurat_node.analysis.credentials.dkim_keys import DnsFailed, ask_dns, read_key_file
from jurat_node.analysis.credentials.mail import MailProof, MailRefused, check_mail, write_subject
from jurat_node.cli.issuing import read_mail
from jurat_node.formats.forms import InvalidValue
from tests.identity.mails import make_mail, make_record, sign_mail

NETWORK, SENT = bytes(range(32)), 1_750_000_000
SUBJECT = write_subject(NETWORK, address_of("erin"))
PROOF = MailProof("erin@news.example", address_of("erin"), SENT * 1000)
NAME = "s1._domainkey.news.example"


def mail(subject=SUBJECT, sent=SENT, **parts):
    return make_mail(subject, sent=sent, **parts)


def check(saved, flags="", keys=None):
    names = (NAME, "s1._domainkey.evil.example", "s1._domainkey.example")
    records = "\n".join(f"{name} {make_record(flags)}" for name in names)
    return check_mail(saved, NETWORK, (SENT + 60) * 1000, keys or read_key_file(records))


SAVED_AS = {
    "sent": lambda raw: raw,
    "unix": lambda raw: raw.replace(b"\r\n", b"\n"),
    "classic mac": lambda raw: raw.replace(b"\r\n", b"\r"),
    "doubled returns": lambda raw: raw.replace(b"\r\n", b"\r\r\n"),
    "byte-order mark": lambda raw: b"\xef\xbb\xbf" + raw,
    "blank lines": lambda raw: b"\r\n" + raw + b"\r\n\r\n",
    "no last line end": lambda raw: raw.rstrip(),
    "delivered": lambda raw: b"X-Mozilla-Status: 0001\r\nReceived: by mx\r\n" + raw,
    "mbox": lambda raw: b"From - Sun Jun 15\n" + raw.replace(b"\r\nFrom ", b"\r\n>From "),
    "thunderbird": lambda raw: b"From - Sun Jun 15\r\n" + raw,
    "emlx": lambda raw: b"%d   \n%b<?xml?><plist/>\n" % (len(raw), raw),
    "provider's signature first": lambda raw: sign_mail(raw, "evil.example"),
}


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_mail_as_programs_save_it(save):
    assert check(save(sign_mail(mail()))) == PROOF


def test_mail_saved_as_utf16(tmp_path):
    (tmp_path / "m.eml").write_bytes(
        sign_mail(mail(body="Café\r\n".encode())).decode().encode("utf-16")
    )
    assert check(read_mail(tmp_path / "m.eml")) == PROOF


def test_encoded_and_folded_subjects_and_a_length_that_covers_all():
    encoded = f"=?utf-8?b?{b64encode(SUBJECT.encode()).decode()}?="
    for subject in (encoded, SUBJECT.replace(" on ", "\r\n on ")):
        assert check(sign_mail(mail(subject), length=True)) == PROOF


def test_an_ed25519_signature():
    key, raw = SigningKey(bytes(32)), mail()
    signature = dkim.sign(
        raw, b"s1", b"news.example", b64encode(bytes(key)), signature_algorithm=b"ed25519-sha256"
    )
    record = f"{NAME} v=DKIM1; k=ed25519; p={b64encode(bytes(key.verify_key)).decode()}"
    assert check(signature + raw, keys=read_key_file(record)) == PROOF


REFUSED = {
    "beyond the length": lambda: sign_mail(mail(), length=True) + b"More.\r\n",
    "signed by evil.example": lambda: sign_mail(mail(), "evil.example"),
    "signed by example": lambda: sign_mail(mail(), "example"),
    "signed by news.example": lambda: sign_mail(mail(sender="erin@fakenews.example")),
    "cover the mail's Subject": lambda: sign_mail(mail(), headers=(b"from", b"date")),
    "one Subject header": lambda: f"Subject: {SUBJECT}\r\n".encode() + sign_mail(mail("Lunch")),
    "one From header": lambda: b"From: boss@news.example\r\n" + sign_mail(mail()),
    "rsa-sha1": lambda: sign_mail(mail(), signature_algorithm=b"rsa-sha1"),
    "no DKIM signature": mail,
    "no DKIM key": lambda: sign_mail(mail(sender="a@other.example"), "other.example"),
    "was changed": lambda: sign_mail(mail()).replace(b"erin@", b"boss@"),
    "does not match": lambda: sign_mail(mail()).replace(b"Hello", b"Hallo"),
    "subject must be": lambda: sign_mail(mail(f"Automatic reply: {SUBJECT}")),
    "names the network": lambda: sign_mail(mail(write_subject(bytes(32), address_of("erin")))),
    "last 7d": lambda: sign_mail(mail(sent=SENT - 8 * 86_400)),
    "exactly one address": lambda: sign_mail(mail(sender="a@news.example, b@news.example")),
    "From is malformed": lambda: sign_mail(mail(sender="boss@news.example <erin@news.example>")),
    "Outlook": lambda: b"\xd0\xcf\x11\xe0" + bytes(100),
    "Date cannot be read": lambda: sign_mail(mail().replace(b" -0000", b" -" + b"4" * 30)),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_refusals(reason):
    with pytest.raises(MailRefused, match=reason):
        check(REFUSED[reason]())


def test_a_test_key_proves_nothing():
    with pytest.raises(MailRefused, match="test key"):
        check(sign_mail(mail()), flags="t=s:y; ")


@given(st.data())
def test_a_damaged_mail_is_refused_or_proves_the_same(data):
    raw = sign_mail(mail())
    place = data.draw(st.integers(0, len(raw)))
    damaged = (
        raw[:place] + data.draw(st.binary(max_size=3)) + raw[place + data.draw(st.integers(0, 9)) :]
    )
    try:
        assert check(damaged) == PROOF
    except (MailRefused, InvalidValue) as refusal:
        assert str(refusal)


def test_a_key_file_as_a_zone_has_it():
    record = make_record()
    zone = f'; keys\n{NAME.upper()}. 300 IN TXT ( "{record[:99]}"\n\t"{record[99:]}" ) ; s1\n'
    assert check(sign_mail(mail()), keys=read_key_file(zone)) == PROOF


KEY_FILES = {
    "dig through aliases": f""";; QUESTION SECTION:
;{NAME}.\tIN\tTXT

;; ANSWER SECTION:
{NAME}. 300\tIN\tCNAME\ts1.news._domainkey.post.example.
s1.news._domainkey.post.example. 60 IN CNAME k7.post.example.
k7.post.example. 60\tIN\tTXT\t"KEY"
""",
    "host": f'{NAME} is an alias for k7.post.example.\nk7.post.example descriptive text "KEY"',
    "nslookup": f'{NAME}\tcanonical name = k7.post.example.\nk7.post.example\ttext = "KEY"',
    "origin": '$TTL 1h\n$ORIGIN News.Example.\n@ TXT "v=spf1"\ns1._domainkey IN TXT "KEY"',
    "inner origin": '$ORIGIN news.example.\n$ORIGIN _domainkey\ns1 CNAME s2\ns2 TXT "KEY"',
    "start of authority": 'news.example. SOA ns me (1 ; one\n 2 3 4 5)\ns1._domainkey TXT "KEY"',
    "opendkim-genkey": 's1._domainkey IN TXT ( ""\n "KEY" ) ; ----- DKIM key s1 for news.example',
    "inherited name": f'{NAME}. TXT "a note"\n\t300 IN TXT "KEY"',
    "other text and a comment": f'{NAME}. TXT "KEY" ; not "p="\n{NAME}. TXT "a note"',
    "unquoted": f"{NAME}. 300 IN TXT KEY",
}


@pytest.mark.parametrize("text", KEY_FILES.values(), ids=KEY_FILES)
def test_key_files_as_tools_write_them(text):
    assert check(sign_mail(mail()), keys=read_key_file(text.replace("KEY", make_record()))) == PROOF


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('s1._domainkey TXT "KEY"', "does not say which domain"),
        ('$ORIGIN evil.example.\ns1._domainkey TXT "KEY"', "no DKIM key"),
        (f"{NAME}. CNAME k7.post.example.", "to k7.post.example, and has no TXT"),
        (f"{NAME}. CNAME {NAME}.", "has no TXT"),
    ],
)
def test_a_key_file_that_lacks_the_key_says_how(text, cause):
    with pytest.raises(MailRefused, match=cause):
        check(sign_mail(mail()), keys=read_key_file(text.replace("KEY", make_record())))


def test_a_key_signs_only_what_its_owner_allows():
    plain, for_desk = sign_mail(mail()), sign_mail(mail(), identity=b"@desk.news.example")
    assert check(plain, flags="h=sha1 : sha256; t=s; ") == check(for_desk) == PROOF
    with pytest.raises(MailRefused, match="subdomain"):
        check(for_desk, flags="t=s; ")


def test_a_key_that_is_not_for_sha256():
    with pytest.raises(MailRefused, match="SHA-256"):
        check(sign_mail(mail()), flags="h=sha1; ")


@pytest.mark.parametrize("length", [False, True])
def test_a_rewritten_body_is_put_down_to_the_receiving_provider(length):
    with pytest.raises(MailRefused, match="provider that received it"):
        check(sign_mail(mail(), length=length) + b"Scanned for viruses.\r\n")


@pytest.mark.parametrize("code", [dns.rcode.NOERROR, dns.rcode.NXDOMAIN, dns.rcode.REFUSED])
def test_keys_from_a_dns_server(code):
    def answer_once():
        question, client = server.recvfrom(4096)
        response, record = dns.message.make_response(dns.message.from_wire(question)), make_record()
        response.set_rcode(code)
        if code == dns.rcode.NOERROR:
            text = f'"{record[:200]}" "{record[200:]}"'
            response.answer.append(dns.rrset.from_text(f"{NAME}.", 60, "IN", "TXT", text))
        server.sendto(response.to_wire(), client)

    raw = sign_mail(mail())
    with socket.socket(type=socket.SOCK_DGRAM) as server:
        server.bind(("127.0.0.1", 0))
        threading.Thread(target=answer_once, daemon=True).start()
        keys = ask_dns(f"127.0.0.1:{server.getsockname()[1]}")
        if code == dns.rcode.NOERROR:
            assert check(raw, keys=keys) == PROOF
        else:
            with pytest.raises(MailRefused if code == dns.rcode.NXDOMAIN else DnsFailed):
                check(raw, keys=keys)
