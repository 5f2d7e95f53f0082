"""What a capture holds, what a juror reads of it, and what the position guard finds in it."""

import gzip
import io
import subprocess
import sys
import zlib
from datetime import UTC, datetime

import brotli
import pytest
from warcio.archiveiterator import ArchiveIterator
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

from jurat_node.evidence.provenance.location.survey import survey
from jurat_node.evidence.provenance.warc.captures import read_capture
from jurat_node.evidence.provenance.warc.readable import MAX_TEXT_CHARACTERS, read_page
from tests.capture.site import HTML, chunked, redirect, serving
from tests.functional.support import jurat, run_jurat
from tests.provenance import samples

PAGE = """<!doctype html><title>Tides &amp; times</title><style>p { color: red }</style>
<h1>The harbour
is <b>clos</b>ed</h1><script>document.write("<p>unseen")</script><p>Café \x1b[2J&lt;b&gt;
<p>meaning  Signed by the site.""".encode()
TEXT = "The harbour is closed\nCafé \\x1b[2J<b>\nmeaning Signed by the site."


def make_warc(body, headers=HTML, packed=True, text=None):
    """As another program might write it."""
    writer, url = WARCWriter(file := io.BytesIO(), gzip=packed), "https://news.example/"
    writer.write_record(writer.create_warcinfo_record("", {"software": "another"}))
    head = StatusAndHeaders("200 OK", list(headers.items()), "HTTP/1.1")
    writer.write_record(
        writer.create_warc_record(url, "response", io.BytesIO(body), len(body), http_headers=head)
    )
    if text:
        writer.write_record(writer.create_warc_record(url, "conversion", io.BytesIO(text)))
    return file.getvalue()


def locate(content, tmp_path):
    (path := tmp_path / "file").write_bytes(content)
    with path.open("rb") as file:
        return survey(file)


def warcio_check(path):
    command = [sys.executable, "-m", "warcio.cli", "check", "--verbose", path]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_page_is_captured_checked_by_warcio_and_read(tmp_path):
    head = (
        b"HTTP/1.1 200 OK\r\nContent-Type: text/html\r\nContent-Encoding: gzip\r\n"
        b"Transfer-Encoding: chunked\r\nSet-Cookie: reader=secret\r\nX-Place: Z\xfcrich\r\n\r\n"
    )
    path, before = tmp_path / "page.warc.gz", datetime.now(UTC).replace(microsecond=0)
    with serving() as site:
        site.pages["/old"] = redirect("/new", **{"Set-Cookie": "reader=secret"})
        site.pages["/new"] = lambda to: to.wfile.write(head + chunked(gzip.compress(PAGE)))
        command = "evidence", "capture", f"{site.url}/old#top", "--out", path
        assert jurat(*command, status=1)["error"]["code"] == "private_address"
        assert not site.requests and not path.exists()
        capture = jurat(*command, "--allow-private")["report"]["capture"]
        assert "exists already" in jurat(*command, status=1)["error"]["message"]
    assert (capture["url"], capture["redirected_from"]) == (f"{site.url}/new", [f"{site.url}/old"])
    assert (capture["title"], capture["text"]) == ("Tides & times", TEXT) and capture["is_intact"]
    assert before <= datetime.fromisoformat(capture["time"]) <= datetime.now(UTC)

    checked = warcio_check(path)
    assert (checked.returncode, checked.stdout.count("digest pass")) == (0, 6)
    with path.open("rb") as file:
        bodies = [(each.rec_type, each.content_stream().read()) for each in ArchiveIterator(file)]
    assert ("response", PAGE) in bodies and bodies[-1] == ("conversion", TEXT.encode())
    plain = gzip.decompress(path.read_bytes())
    assert b"secret" not in plain and b"chunked" not in plain
    (changed := tmp_path / "changed.warc").write_bytes(plain.replace(b"200 OK", b"201 OK"))
    assert warcio_check(changed).returncode == 1

    printed = run_jurat("evidence", "inspect", path).stdout
    assert "> meaning Signed by the site." in printed and "\x1b" not in printed
    assert "only its maker's word" in printed


def test_jurors_read_the_page_and_not_the_text_that_its_maker_put_beside_it():
    capture, warnings = read_capture(io.BytesIO(make_warc(PAGE, text=b"The harbour is open")))
    assert (capture.text, capture.is_intact, warnings) == (TEXT, True, [])


def test_a_changed_or_cut_capture_is_never_called_intact():
    plain, packed = make_warc(PAGE, packed=False), make_warc(PAGE)
    capture, warnings = read_capture(io.BytesIO(plain.replace(b"harbour", b"airport")))
    assert not capture.is_intact and "does not match its own digests" in warnings[0]
    for whole, spare in ((plain, 4), (packed, 0)):  # Blank lines end a plain record.
        for size in range(10, len(whole) - spare):
            capture, warnings = read_capture(io.BytesIO(whole[:size]))
            assert warnings and not (capture and capture.is_intact), size


@pytest.mark.parametrize(
    ("body", "content_type", "text"),
    [
        ("<p>“é”".encode("cp1252"), "text/html; charset=ISO-8859-1", "“é”"),
        ('<meta charset="koi8-r">мир'.encode("koi8-r"), "text/html", "мир"),
        ("<p>é".encode("utf-16"), "text/html; charset=utf-8", "é"),
        ("é".encode(), "text/html; charset=base64", "é"),
        (b"<p>caf\xe9 noir", "", "café noir"),
        (b"<![odd]>It is <del>5</del> 10<sup>2</sup>", "text/html", "It is [struck out: 5] 10^2"),
        (b"<tr><td>1<td>2<tr><td><img alt=Sun>", "text/html", "1 | 2\n[picture: Sun]"),
        (b"a<!-->b<!-- c --!>d &#" + b"9" * 5000 + b"; &amp", "text/html", "abd \ufffd &"),
        (b"The end." + b"<a " * 50_000, "text/html", "The end."),
        (b"a <b>\r\nc", "text/plain", "a <b>\nc"),
        (b"\xff\xd8\xff", "image/jpeg", ""),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_the_readable_text(body, content_type, text):
    assert read_page(body, content_type).text == text


def test_a_long_text_says_that_it_is_cut():
    readable = read_page(b"a" * (MAX_TEXT_CHARACTERS + 1), "text/plain")
    assert readable.is_cut and len(readable.text) == MAX_TEXT_CHARACTERS


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize(
    ("headers", "pack"),
    [
        ({}, bytes),
        ({"Content-Encoding": "gzip"}, lambda b: gzip.compress(b[:9]) + gzip.compress(b[9:])),
        ({"Content-Encoding": "deflate"}, zlib.compress),
        ({"Content-Encoding": "deflate"}, lambda body: zlib.compress(body, wbits=-15)),
        ({"Content-Encoding": "GZIP, br"}, lambda body: brotli.compress(gzip.compress(body))),
        ({"Transfer-Encoding": "Chunked"}, chunked),
    ],
)
def test_the_position_in_a_captured_photo_is_found(headers, pack, packed, tmp_path):
    for is_located, presence in ((True, "found"), (False, "none")):
        capture = make_warc(pack(samples.photo(is_located)), headers, packed)
        for content in (capture, samples.archive(capture)):
            location = locate(content, tmp_path)
            assert (location.presence, location.is_removable) == (presence, False)


def test_a_captured_file_that_stays_shut_is_not_let_through(tmp_path):
    unknown = make_warc(b"\x28\xb5\x2f\xfd", {"Content-Encoding": "zstd"})
    bomb = make_warc(brotli.compress(bytes(65 * 2**20), quality=1), {"Content-Encoding": "br"})
    for content in (unknown, bomb, make_warc(samples.photo(True))[:-30]):
        assert locate(content, tmp_path).is_risk


def test_every_member_of_a_gzip_file_is_searched(tmp_path):
    content = gzip.compress(b"A note.") + gzip.compress(samples.photo(True))
    assert locate(content, tmp_path).presence == "found"
