"""The values that records, rows and events are made of, each with its limits and its form."""

from enum import Enum, auto
from functools import lru_cache
from hashlib import sha256
from typing import Annotated

import msgspec
from msgspec import Meta
from multihash import Func
from multihash import encode as encode_multihash
from sha3 import keccak_256

from jurat_protocol.growth import encode_plain, shorten

CREDIT = 1_000_000
"""Units in one credit."""
WHOLE = 1_000_000
"""The share that means all of it: shares are parts per million."""

SECOND = 1_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
PERIOD_UNITS = {"d": DAY, "h": HOUR, "m": MINUTE, "s": SECOND, "ms": 1}

MAX_AMOUNT = 10**12 * CREDIT
MAX_PERIOD = 36_500 * DAY
MAX_TIMESTAMP = 2**43
MAX_TEXT_CHARACTERS = 20_000
MAX_URL_CHARACTERS = 4_096
MAX_EVIDENCE_FILES = 32

SHA256_MULTIHASH: bytes = encode_multihash(bytes(32), int(Func.sha2_256))[:-32]
"""How every id starts: the multihash code of SHA2-256, and the length of its digest."""


class Form(Enum):
    """How people and JSON write a value that the log holds as an integer or as bytes."""

    ADDRESS = auto()
    AMOUNT = auto()
    ID = auto()
    PERIOD = auto()
    PURSE = auto()
    SHARE = auto()
    TIMESTAMP = auto()


Address = Annotated[bytes, Meta(min_length=20, max_length=20), Form.ADDRESS]
Id = Annotated[bytes, Meta(min_length=34, max_length=34), Form.ID]
Hash = Annotated[bytes, Meta(min_length=32, max_length=32)]
Purse = Annotated[bytes, Meta(max_length=34), Form.PURSE]
"""What holds credits: an address, the id of a case (its escrow) or the reserve."""

Amount = Annotated[int, Meta(ge=0, le=MAX_AMOUNT), Form.AMOUNT]
Share = Annotated[int, Meta(ge=0, le=WHOLE), Form.SHARE]
Count = Annotated[int, Meta(ge=0, le=2**53)]

Period = Annotated[int, Meta(ge=0, le=MAX_PERIOD), Form.PERIOD]
"""A length of time in milliseconds."""
Moment = Annotated[int, Meta(ge=0)]
"""A reading of the protocol clock: milliseconds for which the network has run."""
Timestamp = Annotated[int, Meta(ge=0, le=MAX_TIMESTAMP), Form.TIMESTAMP]
"""Wall-clock time in milliseconds since 1970."""

Text = Annotated[str, Meta(max_length=MAX_TEXT_CHARACTERS)]
Label = Annotated[str, Meta(max_length=64)]
Url = Annotated[
    str,
    Meta(
        description="a URL that starts with http:// or https://",
        max_length=MAX_URL_CHARACTERS,
        pattern=r"^([Hh][Tt][Tt][Pp][Ss]?://[^\x00- ]+)?$(?!\n)",
    ),
]
Cid = Annotated[
    str,
    Meta(
        description="a CID of version 1 with a SHA-256 hash, like bafkrei… or bafybei…",
        max_length=59,
        pattern="^baf(kr|yb)ei[a-h][a-z2-7]{50}[aeimquy4]$",
    ),
]
Evidence = Annotated[tuple[Cid, ...], Meta(max_length=MAX_EVIDENCE_FILES)]

RESERVE: Purse = b""


class Row(msgspec.Struct, frozen=True, array_like=True, forbid_unknown_fields=True, gc=False):
    """An immutable value whose encoding is the msgpack array of its fields, in order."""

    # What is immutable is in no cycle, so the garbage collector need not track it.


def encode(value: object) -> bytes:
    return encode_plain(shorten(value))


def digest(domain: str, *parts: object) -> Hash:
    """Hash the parts so that no other domain or other split of them gives the same result."""
    return sha256(encode_plain(("jurat", domain, parts))).digest()


def multihash(data: bytes) -> Id:
    return SHA256_MULTIHASH + sha256(data).digest()


def derive_id(domain: str, *parts: object) -> Id:
    """The id of something that the rules create, such as a panel."""
    return SHA256_MULTIHASH + digest(domain, *parts)


def keccak256(data: bytes) -> Hash:
    hashed: Hash = keccak_256(data).digest()
    return hashed


def share_of(amount: Amount, share: Share) -> Amount:
    """Rounds down; the caller decides who gets the remainder."""
    return amount * share // WHOLE


def is_blank(text: str) -> bool:
    # A fixed set, since what counts as white space differs between Unicode versions.
    return not text.strip(" \t\r\n")


def show_amount(amount: int) -> str:
    whole, fraction = divmod(abs(amount), CREDIT)
    return f"{'-' if amount < 0 else ''}{whole}.{fraction:06}".rstrip("0").rstrip(".")


def show_period(period: Period) -> str:
    parts = []
    for unit, length in PERIOD_UNITS.items():
        count, period = divmod(period, length)
        if count:
            parts.append(f"{count}{unit}")
    return "".join(parts) or "0s"


@lru_cache(4_096)
def show_address(address: Address) -> str:
    """The EIP-55 spelling, whose capitals are a checksum."""
    digits = address.hex()
    checksum = keccak256(digits.encode()).hex()
    return "0x" + "".join(
        digit.upper() if check >= "8" else digit
        for digit, check in zip(digits, checksum, strict=False)
    )
