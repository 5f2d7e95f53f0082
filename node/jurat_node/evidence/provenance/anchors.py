"""Trust anchors: the certificates that an operator lets stand behind signers."""

import re
import ssl
from pathlib import Path

from jurat_node.system.errors import NodeError
from jurat_node.system.files import read_text

MAX_ANCHORS_BYTES = 4 * 1024 * 1024

_CERTIFICATE = re.compile("-----BEGIN CERTIFICATE-----(.*?)-----END CERTIFICATE-----", re.DOTALL)


def read_anchors(path: Path) -> str:
    """As clean PEM. c2pa would pass over a damaged certificate, and trust nobody for it."""
    text = read_text(path, MAX_ANCHORS_BYTES)
    bodies = ["\n".join(body.split()) for body in _CERTIFICATE.findall(text)]
    if not bodies or len(bodies) != text.count("BEGIN CERTIFICATE"):
        raise NodeError(f"{path} must hold trust anchors as whole PEM certificates.")
    anchors = "".join(f"{ssl.PEM_HEADER}\n{body}\n{ssl.PEM_FOOTER}\n" for body in bodies)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=anchors)
    except (ssl.SSLError, TypeError):
        raise NodeError(f"{path} holds a certificate that cannot be read.") from None
    return anchors
