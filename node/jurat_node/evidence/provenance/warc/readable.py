"""The words of a page, with none of its markup."""

import codecs
import re
from contextlib import suppress
from email.message import Message
from html.parser import HTMLParser
from typing import NamedTuple

from jurat_node.formats.text import excerpt, inert

MAX_PAGE_BYTES = 8 * 1024 * 1024
MAX_TEXT_CHARACTERS = 200_000

_MARKS = {codecs.BOM_UTF8: "utf-8-sig", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_DECLARED = re.compile(rb"""<(?:meta|\?xml)[^>]*?(?:charset|encoding)\s*=\s*["']?([\w-]+)""", re.I)
# What browsers take these names to mean.
_SUPERSETS = {"iso8859-1": "cp1252", "ascii": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}
# What Python's parser fails on, or reads otherwise than a browser does.
_MISREAD = {r"<!\[": "<!-[", r"<!---?>": "", r"--!>": "-->", r"&#[0-9]{20,};?": "\ufffd"}
_UNSEEN = {"script", "style", "template", "iframe"}
_BLOCKS = re.compile(
    "address|article|aside|blockquote|br|caption|d[dlt]|details|div|figcaption|figure|footer|form"
    "|h[1-6r]|header|li|main|nav|[ou]l|option|p|pre|section|summary|table|tr"
)
# Without these marks, words that the page has struck out would read as its own, and 10² as 102.
_STRUCK = ("del", "s", "strike")
_OPENINGS = dict.fromkeys(_STRUCK, "[struck out: ") | {"sup": "^", "td": " | ", "th": " | "}
_CLOSINGS = dict.fromkeys(_STRUCK, "]")


class Readable(NamedTuple):
    title: str = ""
    text: str = ""
    is_cut: bool = False


def read_page(body: bytes, content_type: str) -> Readable:
    """Empty for a picture, a PDF, or whatever else is not text."""
    header = Message()
    header["content-type"] = content_type or ("text/html" if b"\0" not in body[:512] else "x/x")
    form = header.get_content_type()
    if not form.startswith("text/") and not form.endswith(("json", "xml")):
        return Readable()
    title, text = "", _decode(body[:MAX_PAGE_BYTES], header.get_content_charset())
    if "html" in form:
        page = _Page()
        for pattern, plain in _MISREAD.items():
            text = re.sub(pattern, plain, text)
        page.feed(f"{text}<br>")  # Closing it instead would take quadratic time on unclosed tags.
        title, text = "".join(page.title), page.get_text()
    text = inert("\n".join(text.strip().splitlines()))
    is_cut = len(body) > MAX_PAGE_BYTES or len(text) > MAX_TEXT_CHARACTERS
    return Readable(inert(excerpt(title, 300)), text[:MAX_TEXT_CHARACTERS], is_cut)


def _decode(body: bytes, charset: str | None) -> str:
    """In a browser's order: by a byte-order mark, by the header, by what the page says."""
    marked = next((name for mark, name in _MARKS.items() if body.startswith(mark)), None)
    declared = _DECLARED.search(body, 0, 4096)
    for name in filter(None, (marked, charset, declared and declared[1].decode())):
        with suppress(LookupError, ValueError):
            return body.decode(_SUPERSETS.get(codecs.lookup(name).name, name), "replace")
    try:
        return codecs.getincrementaldecoder("utf-8")().decode(body)
    except UnicodeDecodeError:
        return body.decode("cp1252", "replace")


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.title: list[str] = []
        self._parts: list[str] = []
        self._unseen: list[str] = []

    def get_text(self) -> str:
        lines = (" ".join(line.split()) for line in "".join(self._parts).split("\n"))
        return "\n".join(filter(None, (line.removeprefix("| ") for line in lines)))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN or tag == "title":
            self._unseen.append(tag)
        elif tag == "img" and (words := dict(attrs).get("alt")):
            self.handle_data(f" [picture: {words}] ")
        else:
            self._mark(tag, _OPENINGS)

    def handle_endtag(self, tag: str) -> None:
        if self._unseen[-1:] == [tag]:
            self._unseen.pop()
        else:
            self._mark(tag, _CLOSINGS)

    def handle_data(self, data: str) -> None:
        if not self._unseen:
            self._parts.append(data.replace("\n", " "))
        elif self._unseen == ["title"] and not self.title:  # Later ones are those of drawings.
            self.title.append(data)

    def _mark(self, tag: str, marks: dict[str, str]) -> None:
        if not self._unseen:
            self._parts.append("\n" if _BLOCKS.fullmatch(tag) else marks.get(tag, ""))
