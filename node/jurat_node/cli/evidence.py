"""Evidence files."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import trio
import typer

from jurat_node.cli.options import After, Limit, file_argument
from jurat_node.cli.output import files
from jurat_node.cli.provenance import print_report
from jurat_node.cli.session import Session, command, is_cid
from jurat_node.evidence.provenance.inspector import Inspector
from jurat_node.evidence.provenance.paths import report_on_path
from jurat_node.evidence.unixfs import cid_of
from jurat_node.formats.forms import to_json
from jurat_node.formats.links import complete_link
from jurat_node.rpc.methods.accounts import account_get
from jurat_node.rpc.methods.evidence import (
    evidence_inspect,
    evidence_list,
    evidence_remove,
    evidence_status,
)
from jurat_node.system.errors import NodeError
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.provenance import mark_members
from jurat_node.views.shared import FileView

app = typer.Typer()

File = Annotated[Path, file_argument("Any file.")]
CidArgument = Annotated[str, typer.Argument(help="The file's CID.")]


@command(app, "cid", uses_home=False)
def compute_cid(cli: Session, file: File) -> None:
    """Print the CID that IPFS gives a file. Needs no node."""
    with file.open("rb") as content:
        cid = cid_of(content)
    if not cli.print_json({"cid": cid}):
        cli.out.line(cid)


@command(app, "add")
def add(
    cli: Session,
    file: File,
    publish_location: Annotated[
        bool, typer.Option("--publish-location", help="Even if it holds GPS coordinates.")
    ] = False,
    remove_location: Annotated[
        bool, typer.Option("--remove-location", help="Store a copy without its GPS coordinates.")
    ] = False,
) -> None:
    """Store a file on the node. Anyone who learns its CID can fetch it."""
    if publish_location and remove_location:
        raise typer.BadParameter("Give --publish-location or --remove-location, and not both.")
    added = cli.upload(file, publish_location, remove_location)
    if not cli.print_json(added):
        cli.out.line(added.cid)


@command(app, "capture", uses_home=False)
def capture_page(
    cli: Session,
    url: Annotated[str, typer.Argument(help="The page. With no scheme, it is taken as https.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="By default capture-TIME.warc.gz.")
    ] = None,
    allow_private: Annotated[
        bool, typer.Option("--allow-private", help="Even from this machine or its own network.")
    ] = False,
) -> None:
    """Save a web page as a WARC file that jurors can read. Needs no node, and publishes nothing."""
    from jurat_node.evidence.capture.saving import capture

    path = out or Path(f"capture-{datetime.now(UTC):%Y%m%d-%H%M%S}.warc.gz")
    if path.exists():
        raise NodeError(f"{path} exists already. Name another file with --out.")
    report = capture(complete_link(url), path, allow_private)
    with path.open("rb") as content:
        cid, size = cid_of(content), path.stat().st_size
    saved = {"cid": cid, "file": str(path), "size_bytes": size, "report": to_json(report)}
    if not cli.print_json(saved):
        print_report(cli.out, report)
        cli.out.line()
        cli.out.line(f"Saved {size:,} bytes to {path}. Give that file to --evidence to publish it.")


@command(app, "get")
def get(
    cli: Session,
    cid: CidArgument,
    out: Annotated[Path | None, typer.Option("--out", "-o", help="By default the CID.")] = None,
) -> None:
    """Save a file, which the node fetches from its peers if it must."""
    cid = cli.client.call(evidence_status, cid).cid  # Only the log's spelling may name a file.
    path = out or Path(cid)
    if path.exists():
        raise NodeError(f"{path} exists already. Name another file with --out.")
    with path.open("xb") as file:
        try:
            cli.client.read_evidence(cid, file)
            file.flush()
        except BaseException:
            path.unlink()
            raise
    size = path.stat().st_size
    if not cli.print_json({"cid": cid, "file": str(path), "size_bytes": size}):
        cli.out.line(f"Saved {size:,} bytes to {path}.")


@command(app, "status")
def status(cli: Session, cid: CidArgument) -> None:
    """Say whether the node holds a file."""
    found = cli.client.call(evidence_status, cid)
    if not cli.print_json(found):
        cli.out.line(files([found]))


@command(app, "inspect")
def inspect(
    cli: Session,
    file: Annotated[str, typer.Argument(metavar="FILE|CID", help="A file needs no node.")],
    anchors: Annotated[
        Path | None, typer.Option(metavar="PEM", help="The root certificates that you trust.")
    ] = None,
    sidecar: Annotated[
        str | None,
        typer.Option(
            metavar="FILE|CID", help="Its .c2pa or .aqua.json file. By default, one beside it."
        ),
    ] = None,
) -> None:
    """Check a file's Content Credentials (C2PA) and Aqua record, offline, or read a capture."""
    if not is_cid(file):
        report = trio.run(report_on_path, Inspector(anchors), Path(file), sidecar)
        with suppress(NodeError):  # With no node, who is a member stays unknown.
            report = mark_members(report, lambda address: cli.client.call(account_get, address))
    elif anchors:
        raise typer.BadParameter("A CID is checked against the node's own trust anchors.")
    else:
        report = cli.client.call(evidence_inspect, file, sidecar)
    if not cli.print_json(report):
        print_report(cli.out, report)


@command(app, "list")
def list_uploads(cli: Session, after: After = None, limit: Limit = PAGE_ITEMS) -> None:
    """List the files that were uploaded to this node."""
    page = cli.client.call(evidence_list, after, limit)
    if not cli.print_json(page, Page[FileView]):
        cli.out.line(files(page.items) or "No uploads.")
        cli.out.more(page.next)


@command(app, "remove")
def remove(cli: Session, cid: CidArgument) -> None:
    """Erase one of this node's uploads. Peers keep the copies that they have fetched."""
    left = cli.client.call(evidence_remove, cid)
    if not cli.print_json(left):
        kept = "It stays while an open case cites it. `jurat deny add` erases it now."
        cli.out.line(f"No longer an upload. {kept}" if left.status == "held" else "Removed.")
