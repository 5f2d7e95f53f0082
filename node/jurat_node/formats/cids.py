"""The CIDs of evidence: a SHA2-256 multihash of a raw or dag-pb block, kept as version 1."""

import base64
import re

import multihash

from jurat_protocol.values import SHA256_MULTIHASH

HEAD_BYTES = 2
"""The version and the codec, which precede the multihash."""
RAW = b"\x01\x55" + SHA256_MULTIHASH
DAG_PB = b"\x01\x70" + SHA256_MULTIHASH
PREFIX_BYTES = len(RAW)
"""All that precedes the digest."""
CID_BYTES = PREFIX_BYTES + 32

_SPELLING = "(?P<cid>[0-9A-Za-z]{46,59})"
_END = r"/?(?:[?#].*)?"  # A longer path would name another file, inside a directory.
_NATIVE = re.compile(rf"(?:ipfs://(?:ipfs/)?|(?:dweb:)?/ipfs/)?{_SPELLING}{_END}", re.I | re.A)
_AT_GATEWAY = (
    re.compile(rf"https?://[^/?#]+/ipfs/{_SPELLING}{_END}", re.I | re.A),
    re.compile(rf"https?://{_SPELLING}\.ipfs\.[^/?#]+{_END}", re.I | re.A),
)


def cid_of_block(prefix: bytes, block: bytes) -> bytes:
    hashed: bytes = multihash.digest(block, multihash.Func.sha2_256).encode()
    return prefix[:HEAD_BYTES] + hashed


def is_block_of(cid: bytes, block: bytes) -> bool:
    return cid_of_block(cid, block) == cid


def is_supported(cid: bytes) -> bool:
    return cid.startswith((RAW, DAG_PB)) and multihash.is_valid(cid[HEAD_BYTES:])


def upgrade(cid: bytes) -> bytes:
    """A CID of version 0 is the bare multihash of a dag-pb block. Any other is left as it is."""
    return DAG_PB[:HEAD_BYTES] + cid if cid.startswith(SHA256_MULTIHASH) else cid


def format_cid(cid: bytes) -> str:
    return "b" + base64.b32encode(cid).decode().lower().rstrip("=")


def respell_cid(text: str) -> str | None:
    """The log's spelling of a CID as IPFS programs write it, like `Qm…` or `ipfs://bafy…`."""
    return _respell(_NATIVE.fullmatch(text.strip()))


def find_gateway_cid(url: str) -> str | None:
    """The file that a URL names, as `https://host/ipfs/CID` or as `https://CID.ipfs.host`."""
    return _respell(next(filter(None, (form.fullmatch(url.strip()) for form in _AT_GATEWAY)), None))


def _respell(match: re.Match[str] | None) -> str | None:
    cid = decode_cid(match["cid"]) if match else None
    return format_cid(cid) if cid else None


def decode_cid(text: str) -> bytes | None:
    try:
        if re.fullmatch("[bB].{58}", text):
            cid = base64.b32decode(text[1:] + "======", casefold=True)
        elif re.fullmatch("Qm.{44}|z.{48}", text):
            cid = upgrade(multihash.from_b58_string(text.removeprefix("z")))
        else:
            return None
    except ValueError:
        return None
    return cid if is_supported(cid) else None
