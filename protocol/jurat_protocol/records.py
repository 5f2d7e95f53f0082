"""Records on the wire: a canonical msgpack body, followed by the author's signature."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import msgspec

from jurat_protocol.catalogue import KINDS
from jurat_protocol.errors import Refusal
from jurat_protocol.growth import encode_plain
from jurat_protocol.kinds import Kind, Payload
from jurat_protocol.signatures import (
    SIGNATURE_BYTES,
    BadSignature,
    Key,
    hash_message,
    recover_hash_signer,
)
from jurat_protocol.values import (
    Address,
    Hash,
    Id,
    Timestamp,
    derive_id,
    multihash,
    show_address,
)

MAX_RECORD_BYTES = 128 * 1024


class MalformedRecord(Refusal):
    """The bytes are not a record, or not its one canonical encoding."""


class RecordTooLarge(Refusal):
    """The record is larger than 128 KiB."""


class WrongNetwork(Refusal):
    """The record was made for another network."""


class UnknownKind(Refusal):
    """The rules have no such kind of record."""


class Record(NamedTuple):
    """A well-formed record of this network that its author really signed."""

    id: Id
    author: Address
    expiry: Timestamp
    payload: Payload
    raw: bytes


class Draft(NamedTuple):
    """A record that lacks only its signature, which is made over `text`."""

    id: Id
    body: bytes
    text: str


_BODY_START = re.compile(rb"\x95\xc4\x20(?P<network>.{32})(?P<length>[\xa0-\xbf])", re.DOTALL)
"""In msgpack: an array of five, 32 bytes, and the start of a string of less than 32 bytes."""


def draft_record(network: Hash, author: Address, expiry: Timestamp, payload: Payload) -> Draft:
    body = encode_plain((network, payload.kind, author, expiry, payload))
    record_id = multihash(body)
    text = f"Jurat record\nNetwork: {network.hex()}\nKind: {payload.kind}\nId: {record_id.hex()}"
    return Draft(record_id, body, text)


def sign_record(network: Hash, key: Key, expiry: Timestamp, payload: Payload) -> bytes:
    draft = draft_record(network, key.address, expiry, payload)
    return draft.body + key.sign(draft.text.encode())


def read_record(network: Hash, raw: bytes) -> Record:
    """Make every check that needs no state, the cheap ones first."""
    record, signed_hash = parse_record(network, raw)
    if recover_hash_signer(signed_hash, raw[-SIGNATURE_BYTES:]) != record.author:
        raise BadSignature(f"The record was not signed by {show_address(record.author)}.")
    return record


def parse_record(network: Hash, raw: bytes) -> tuple[Record, Hash]:
    """All but the signature's check. The record is good only if its author signed this hash."""
    kind, body = read_kind(network, raw, KINDS), raw[:-SIGNATURE_BYTES]
    author, expiry, payload = _decode(kind, body)
    draft = draft_record(network, author, expiry, payload)
    if draft.body != body:
        raise MalformedRecord("The record is not in canonical msgpack.")
    return Record(draft.id, author, expiry, payload, raw), hash_message(draft.text.encode())


def derive_unsigned_id(raw: bytes) -> Id:
    """What the receipt of unreadable bytes is filed under. It can be no real record's id."""
    return derive_id("unsigned", raw)


def read_kind(network: Hash, raw: bytes, kinds: Mapping[str, Kind]) -> Kind:
    """The kind is read first, so that the decoder never follows more nesting than the kind has."""
    if len(raw) > MAX_RECORD_BYTES:
        raise RecordTooLarge(f"The record has {len(raw)} bytes; the limit is {MAX_RECORD_BYTES}.")
    end = max(len(raw) - SIGNATURE_BYTES, 0)
    if (start := _BODY_START.match(raw, 0, end)) is None:
        raise MalformedRecord("The record does not start with a network id and a kind.")
    (named_network, length), name_start = start.groups(), start.end()
    if named_network != network:
        raise WrongNetwork(f"The record is for network {named_network.hex()}.")
    name_end = min(name_start + ord(length) - 0xA0, end)
    if (name := raw[name_start:name_end].decode("latin-1")) not in kinds:
        raise UnknownKind(f"There is no kind of record called {name!a}.")
    return kinds[name]


def _decode(kind: Kind, body: bytes) -> tuple[Address, Timestamp, Payload]:
    try:
        _, _, author, expiry, payload = kind.decode_body(body)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise MalformedRecord(f"The record does not decode: {error}.") from None
    return author, expiry, payload
