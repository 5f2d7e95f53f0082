"""Reading Content Credentials with c2pa-python, offline."""

import json
import mmap
import re
from typing import BinaryIO

import c2pa

from jurat_node.evidence.provenance.manifests import interpret
from jurat_node.evidence.provenance.report import MEANINGS, ONLY_A_SIDECAR, Provenance, Report
from jurat_protocol.values import MAX_URL_CHARACTERS

# By default c2pa fetches whatever address a file names, and it ignores a misspelt setting.
OFFLINE = {
    "verify": {"remote_manifest_fetch": False, "ocsp_fetch": False},
    "core": {"allowed_network_hosts": []},
}
# What a signer's certificate may be meant for (C2PA 14.4.1). Unprompted, c2pa takes only the first.
_KEY_USAGES = (
    "1.3.6.1.5.5.7.3.4",  # Protecting mail
    "1.3.6.1.5.5.7.3.36",  # Signing documents
    "1.3.6.1.4.1.62558.2.1",  # Signing C2PA claims
    "1.3.6.1.4.1.311.76.59.1.9",  # The same, as Microsoft numbers it
)
_HEAD_BYTES = 64 * 1024
_SVG = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<[?!].*?)?<(?:\w+:)?svg[\s>]", re.DOTALL)
_HTML = re.compile(rb"<!doctype html|<html", re.IGNORECASE)
_REMOTE = "Remote: must fetch remote manifests from url "


class UnreadableCredentials(Exception):
    """The file is of a kind that can hold credentials, but too damaged to tell."""


def read_credentials(file: BinaryIO, anchors: str, sidecar: bytes | None = None) -> Report:
    head = file.read(_HEAD_BYTES)
    file.seek(0)
    if is_sidecar(head):
        return Report(Provenance.NONE, ONLY_A_SIDECAR)
    trust = {"trust_config": "\n".join(_KEY_USAGES)}
    if anchors:
        trust["trust_anchors"] = anchors
    context = c2pa.Context.from_dict(OFFLINE | {"trust": trust})
    try:
        with c2pa.Reader(_name_format(file, head), file, sidecar, context=context) as reader:
            return interpret(json.loads(reader.json()))
    except (c2pa.C2paError.ManifestNotFound, c2pa.C2paError.NotSupported):
        return Report(Provenance.NONE, MEANINGS[Provenance.NONE])
    except c2pa.C2paError as error:
        if not str(error).startswith(_REMOTE):
            raise UnreadableCredentials(str(error)[:200]) from None
        url = str(error).removeprefix(_REMOTE)[:MAX_URL_CHARACTERS]
        return Report(Provenance.REMOTE, MEANINGS[Provenance.REMOTE], remote_url=url)


def is_sidecar(head: bytes) -> bool:
    """It is one JUMBF box, which describes itself as a manifest store."""
    return head[4:8] == b"jumb" and head[12:20] == b"jumdc2pa"


def _name_format(file: BinaryIO, head: bytes) -> str | None:
    """Of those that c2pa reads only when told. Office documents and EPUB are ZIP files.

    One that never mentions credentials is not parsed, and so not refused for a flaw in its form.
    """
    svg = _SVG.match(head)
    is_svg = svg and not _HTML.search(svg[0])
    if not is_svg and not head.startswith(b"PK\3\4"):
        return None
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if content.find(b"c2pa") < 0 and content.find(b"dcterms:provenance") < 0:
            return None
    return "svg" if is_svg else "zip"
