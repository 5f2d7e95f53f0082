"""Reading the CID by which a record or a caller names a file."""

from jurat_node.evidence.errors import MalformedEvidence
from jurat_node.formats.cids import decode_cid, format_cid


def parse_cid(text: str) -> bytes:
    """Only the one spelling that the log takes."""
    if (cid := decode_cid(text)) and format_cid(cid) == text:
        return cid
    raise MalformedEvidence(f"{text[:80]!r} is not the base32 CIDv1 of a file (bafk… or bafy…)")
