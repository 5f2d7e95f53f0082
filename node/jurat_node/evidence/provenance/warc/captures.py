"""What a capture holds, for a juror. The text comes from the stored page, not from its maker."""

from typing import IO

from jurat_node.evidence.provenance.report import ONLY_ITS_MAKERS_WORD, CapturedPage
from jurat_node.evidence.provenance.warc.readable import read_page
from jurat_node.evidence.provenance.warc.records import Record, UnreadableArchive, read_records
from jurat_node.formats.text import excerpt, inert
from jurat_protocol.values import MAX_URL_CHARACTERS

MAX_REDIRECTS_SHOWN = 20


def read_capture(file: IO[bytes]) -> tuple[CapturedPage | None, list[str]]:
    """The first response that is no redirect, and the warnings that go with it."""
    page, redirects, others, warnings = None, [], 0, []
    digests = set()
    try:
        for record in read_records(file):
            if record.kind == "response" or record.digests_hold is False:
                digests.add(record.digests_hold)
            if record.kind != "response":
                continue
            if page:
                others += 1
            elif record.http.get_statuscode().startswith("3") and record.http.get("location"):
                redirects.append(_show(record.url, MAX_URL_CHARACTERS))
            else:
                page = record
    except UnreadableArchive as error:
        warnings.append(f"The capture {error}, so not all of it was checked.")
    is_intact = digests == {True} and not warnings
    if False in digests:
        warnings.append("The capture does not match its own digests: it was changed or damaged.")
    elif None in digests:
        warnings.append("The capture has no digests by which to check it.")
    if others:
        warnings.append(f"Only the capture's first page is shown. Other responses in it: {others}.")
    if page is None:
        return None, [*warnings, "This is a web archive, but no page in it can be read."]
    if page.body is None:
        warnings.append("The page cannot be unpacked, so its text is not shown.")
    return _describe(page, redirects[:MAX_REDIRECTS_SHOWN], is_intact), warnings


def _describe(page: Record, redirects: list[str], is_intact: bool) -> CapturedPage:
    content_type = _show(page.http.get("content-type", ""))
    readable = read_page(page.body or b"", content_type)
    return CapturedPage(
        meaning=ONLY_ITS_MAKERS_WORD,
        url=_show(page.url, MAX_URL_CHARACTERS),
        redirected_from=tuple(redirects),
        time=_show(page.time),
        status=_show(page.http.statusline),
        content_type=content_type,
        is_intact=is_intact,
        title=readable.title,
        text=readable.text,
        is_text_cut=readable.is_cut,
    )


def _show(header: str, length: int = 100) -> str:
    return inert(excerpt(header, length))
