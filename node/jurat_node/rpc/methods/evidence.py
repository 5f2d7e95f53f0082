"""Evidence files. Their bytes travel by plain HTTP: see `jurat_node.rpc.files`."""

from jurat_node.evidence.errors import EvidenceDenied, EvidenceError
from jurat_node.evidence.provenance.report import Report
from jurat_node.rpc.method import private, public
from jurat_node.service.node import Node
from jurat_node.views.accounts import show_account
from jurat_node.views.deny.entries import Withheld
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.provenance import mark_members
from jurat_node.views.shared import FileView, show_file
from jurat_protocol.errors import NotFound, Refusal
from jurat_protocol.values import Cid


class FileMissing(Refusal):
    """Neither this node nor any of its peers can give the file now."""


@public
async def evidence_status(node: Node, cid: Cid) -> FileView:
    """Whether this node holds a file."""
    return show_file(node, cid)


@public
async def evidence_inspect(node: Node, cid: Cid, sidecar: Cid | None = None) -> Report:
    """A file's Content Credentials (C2PA), checked offline against this node's trust anchors.

    `sidecar` names a `.c2pa` file that holds them, or the file's Aqua record. The report on a
    capture holds the page's text.
    """
    try:
        file = node.evidence.meter(await node.evidence.open(cid))
        credentials = node.evidence.meter(await node.evidence.open(sidecar)) if sidecar else None
        report = await node.inspector.report_on_copy(file, node.scratch, credentials)
    except EvidenceDenied:
        raise Withheld from None
    except EvidenceError as error:
        raise FileMissing(str(error)) from None
    return mark_members(report, lambda address: show_account(node, address))


@private
async def evidence_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[FileView]:
    """The files that were uploaded to this node."""
    cids = (cid for cid in node.evidence.list_uploads() if cid.encode() > (after or b""))
    return paginate(((cid.encode(), show_file(node, cid)) for cid in cids), limit)


@private
async def evidence_remove(node: Node, cid: Cid) -> FileView:
    """Erase one of this node's uploads. It stays `held` while an open case cites it."""
    if cid not in node.evidence.list_uploads():
        raise NotFound(f"{cid} is not one of this node's uploads.")
    await node.evidence.remove_upload(cid)
    return show_file(node, cid)
