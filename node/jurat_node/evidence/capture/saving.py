"""Writing a page down as WARC 1.1: each request and its response, and then the page's text."""

import io
from pathlib import Path
from typing import IO, Any

import httpx
import trio
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

from jurat_node.evidence.capture.fetching import Exchange, fetch
from jurat_node.evidence.provenance.inspector import Inspector
from jurat_node.evidence.provenance.report import Report

# Cookies would be published with the file, and the body is stored with its chunks joined.
_DROPPED_HEADERS = (b"set-cookie", b"set-cookie2", b"transfer-encoding")


def capture(link: str, path: Path, allow_private: bool = False) -> Report:
    """Makes a new file, or leaves none. The page is parsed only by the inspector's child."""
    with path.open("x+b") as file:
        try:
            return _write(file, trio.run(fetch, link, allow_private))
        except BaseException:
            path.unlink()
            raise


def _write(file: IO[bytes], exchanges: list[Exchange]) -> Report:
    writer = WARCWriter(file, gzip=True, warc_version="1.1")
    writer.write_record(writer.create_warcinfo_record("", {"software": "Jurat"}))
    *_, page_id = [_write_exchange(writer, each) for each in exchanges]
    report = trio.run(Inspector().report, file)
    if report.capture and report.capture.text:
        file.seek(0, io.SEEK_END)
        _write_text(writer, exchanges[-1].url, page_id, report.capture.text)
    file.flush()
    return report


def _write_exchange(writer: WARCWriter, exchange: Exchange) -> str:
    """Gives the id of the response's record."""
    about = {"WARC-Date": f"{exchange.time:%Y-%m-%dT%H:%M:%SZ}"}
    got, sent = exchange.response, exchange.response.request
    status = f"{got.status_code} {got.reason_phrase}"
    response = writer.create_warc_record(
        exchange.url,
        "response",
        payload=io.BytesIO(exchange.body),
        length=len(exchange.body),
        http_headers=_make_head(status, got.headers, protocol=got.http_version),
        warc_headers_dict=about | {"WARC-IP-Address": str(exchange.host)},
    )
    line = f"GET {sent.url.raw_path.decode()} HTTP/1.1"
    request = writer.create_warc_record(
        exchange.url,
        "request",
        http_headers=_make_head(line, sent.headers, is_http_request=True),
        warc_headers_dict=about,
    )
    writer.write_request_response_pair(request, response)
    return str(response.rec_headers["WARC-Record-ID"])


def _make_head(line: str, headers: httpx.Headers, **options: Any) -> StatusAndHeaders:
    kept = [
        (name.decode(), value.decode(headers.encoding))
        for name, value in headers.raw
        if name.lower() not in _DROPPED_HEADERS
    ]
    return StatusAndHeaders(line, kept, **options)


def _write_text(writer: WARCWriter, url: str, page_id: str, text: str) -> None:
    """For other programs. A node takes the text from the page itself, and never from here."""
    content = text.encode()
    record = writer.create_warc_record(
        url,
        "conversion",
        payload=io.BytesIO(content),
        length=len(content),
        warc_content_type="text/plain; charset=utf-8",
        warc_headers_dict={"WARC-Refers-To": page_id},
    )
    writer.write_record(record)
