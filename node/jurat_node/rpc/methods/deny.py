"""The operator's deny list."""

from typing import Annotated

from msgspec import Meta

from jurat_node.formats.cids import respell_cid
from jurat_node.formats.forms import InvalidValue, codec_of
from jurat_node.formats.links import is_link, read_link
from jurat_node.rpc.method import private
from jurat_node.service.node import Node
from jurat_node.views.deny.entries import Denial, Target
from jurat_node.views.deny.screen import hash_texts
from jurat_node.views.pages import PAGE_ITEMS, Cursor, Limit, Page, paginate
from jurat_node.views.shared import find_record, find_written, get_cited_files
from jurat_protocol.errors import NotFound
from jurat_protocol.juries.ballots import RevealBallot, SealBallot
from jurat_protocol.records import Record
from jurat_protocol.values import Id, multihash
from jurat_storage.pages import identify_page

MAX_TARGETS = 10_000

Targets = Annotated[list[str], Meta(max_length=MAX_TARGETS)]
Note = Annotated[str, Meta(max_length=200)]


@private
async def deny_add(node: Node, targets: Targets, note: Note = "") -> list[Denial]:
    """Stop keeping, serving and showing CIDs, records and URLs. Either all are added or none."""
    denials = [_make_denial(node, *_read_target(node, target), note) for target in targets]
    node.denied.add(denials)
    await node.evidence.deny(node.denied.files)
    return denials


@private
async def deny_remove(node: Node, targets: Targets) -> list[Denial]:
    """Take entries off the deny list. A file that the node needs is fetched from peers again."""
    listed = dict.fromkeys(_read_target(node, target)[0] for target in targets)
    if absent := [target for target in listed if not node.denied.find(target)]:
        raise NotFound(f"{absent[0][:200]} is not on the deny list.")
    removed = [denial for target in listed for denial in node.denied.find(target)]
    node.denied.remove({denial.target for denial in removed})
    await node.evidence.deny(node.denied.files)
    return removed


@private
async def deny_list(
    node: Node, after: Cursor | None = None, limit: Limit = PAGE_ITEMS
) -> Page[Denial]:
    """The deny list, oldest first."""
    entries = sorted(
        (denial.since.to_bytes(8) + multihash(target.encode()), denial)
        for target, denial in node.denied.entries.items()
    )
    return paginate((entry for entry in entries if entry[0] > (after or b"")), limit)


def _read_target(node: Node, text: str) -> tuple[str, Target]:
    text = text.strip()
    if cid := respell_cid(text):
        return cid, Target.FILE
    try:
        if is_link(text):
            return identify_page(read_link(text)), Target.URL
        return codec_of(Id).parse(text, node.names, "").hex(), Target.RECORD
    except InvalidValue:
        kinds = "a CID (bafk…, bafy… or Qm…), a record's id (1220…) or an http(s) URL"
        raise InvalidValue(f"{text[:80]!r} is not {kinds}.") from None


def _make_denial(node: Node, target: str, kind: Target, note: str) -> Denial:
    now = node.replica.head.time
    if kind is not Target.RECORD:
        return Denial(target, kind, now, note, files=(target,) if kind is Target.FILE else ())
    record_id = bytes.fromhex(target)
    if (fields := find_written(node, record_id)) is None:
        raise NotFound(f"The log has no record {target}.")
    ballot = _get_ballot(find_record(node, record_id))
    return Denial(target, kind, now, note, get_cited_files(fields), hash_texts(fields), ballot)


def _get_ballot(record: Record | None) -> bytes | None:
    """The key of the assessment that the record seals or reveals."""
    if record and isinstance(record.payload, SealBallot):
        return record.payload.panel + record.author
    if record and isinstance(record.payload, RevealBallot):
        return record.payload.panel + record.payload.voter
    return None
