"""Takes denied content out of a result, whatever method gave it.

An object that names a denied record or URL loses what users wrote in it, and so does everything
inside it. Ids, amounts and statuses stay, so that a case can still be followed.
"""

import re
from functools import cache
from typing import TypeVar

from jurat_node.formats.forms import Json, codec_of, from_json, to_json
from jurat_node.formats.links import complete_link
from jurat_node.views.archive import recall_assessment
from jurat_node.views.deny.entries import Withheld
from jurat_node.views.shared import find_written
from jurat_node.views.source import Source
from jurat_protocol.catalogue import KINDS
from jurat_protocol.ledger.money import CreditsMoved
from jurat_protocol.values import SHA256_MULTIHASH, Hash, Id, digest

T = TypeVar("T")

WITHHELD = "[withheld by this node]"
MAX_LABEL_CHARACTERS = 64

_ID = re.compile(SHA256_MULTIHASH.hex() + "[0-9a-f]{64}")
_LINK = re.compile(r"""https?://[^\s<>"]*[^\s<>"'.,;:!?)\]]""", re.IGNORECASE)
_BARE_LINK = re.compile(
    r"""(?<![\w.@/-])(?:[\w-]+\.)+[\w-]+(?:[/?#][^\s<>"]*[^\s<>"'.,;:!?)\]]|/)?"""
)
_EMPTIED = ("url", "raw", "envelope")  # The notice would not parse as one of these.


def screen(source: Source, document: Json) -> Json:
    return _Screen(source).apply(document, is_withheld=False) if source.denied.entries else document


def screen_view(source: Source, view: T) -> T:
    """For a method that turns a view into another format, in which nothing could be found."""
    return from_json(screen(source, to_json(view)), type(view)) if source.denied.entries else view


def is_denied(source: Source, record: Id) -> bool:
    return _Screen(source).names_denied(record.hex())


def check_not_denied(source: Source, record: Id) -> None:
    if is_denied(source, record):
        raise Withheld


def hash_texts(payload: Json) -> tuple[Hash, ...]:
    """Not of a speaker's name, which other checks share."""
    texts = (text for name, text in payload.items() if name in _get_text_fields() - {"speaker"})
    return tuple(_hash_text(text) for text in texts if text)


class _Screen:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._denied = source.denied.entries
        state = source.replica.view()
        self._assessments = {recall_assessment(state, ballot) for ballot in source.denied.ballots}

    def apply(self, value: Json, is_withheld: bool) -> Json:
        if isinstance(value, list):
            return [self.apply(item, is_withheld) for item in value]
        # The `reason` of a payment is the rules' wording, and no user's.
        if not isinstance(value, dict) or value.get("kind") == CreditsMoved.kind:
            return value
        is_withheld = is_withheld or self._is_about_denied(value)
        return {
            name: self._censor(name, field, is_withheld)
            if isinstance(field, str) and name in _get_written_fields()
            else self.apply(field, is_withheld)
            for name, field in value.items()
        }

    def names_denied(self, text: str) -> bool:
        if not _ID.fullmatch(text):
            return False
        if text in self._denied or not self._source.denied.has_urls:
            return text in self._denied
        written = find_written(self._source, bytes.fromhex(text))
        return written is not None and self._is_denied_url(written.get("url"))

    def _is_about_denied(self, fields: Json) -> bool:
        texts = (field for field in fields.values() if isinstance(field, str))
        return self._is_denied_url(fields.get("url")) or any(map(self.names_denied, texts))

    def _censor(self, name: str, text: str, is_withheld: bool) -> str:
        is_assessment = name == "assessment" and text in self._assessments
        if is_withheld or is_assessment or _hash_text(text) in self._source.denied.texts:
            return "" if name in _EMPTIED or not text else WITHHELD
        if not self._source.denied.has_urls:
            return text
        return _BARE_LINK.sub(self._censor_link, _LINK.sub(self._censor_link, text))

    def _censor_link(self, link: re.Match[str]) -> str:
        return WITHHELD if self._is_denied_url(complete_link(link[0])) else link[0]

    def _is_denied_url(self, url: Json) -> bool:
        return isinstance(url, str) and self._source.denied.covers_url(url)


@cache
def _get_written_fields() -> frozenset[str]:
    return _get_text_fields() | {*_EMPTIED, "assessment", "caption", "file_name", "topic"}


@cache
def _get_text_fields() -> frozenset[str]:
    """Every long text of every kind of record, so that a new kind is covered unasked."""
    schemas = (codec_of(kind.payload_type).schema["properties"] for kind in KINDS.values())
    return frozenset(
        name
        for fields in schemas
        for name, schema in fields.items()
        if schema.get("maxLength", 0) > MAX_LABEL_CHARACTERS and name != "url"
    )


def _hash_text(text: str) -> Hash:
    return digest("denied text", text)
