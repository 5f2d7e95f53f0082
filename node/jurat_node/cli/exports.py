"""Writing ClaimReview, PROV-O and Atom."""

from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.community_options import CommunityArgument, find_community
from jurat_node.cli.options import HideFlagged, IdArgument, Limit, Out
from jurat_node.cli.session import Session, command
from jurat_node.exports.linked import dump_json
from jurat_node.rpc.methods.exports import export_atom, export_claim_review, export_prov
from jurat_node.views.pages import PAGE_ITEMS

app = typer.Typer()

PageOption = Annotated[str, typer.Option(metavar="URL", help="Where you will publish it.")]


@command(app, "claimreview")
def claim_review(
    cli: Session,
    claim: IdArgument,
    page: PageOption = "",
    out: Out = None,
) -> None:
    """Write a claim's verdict as a schema.org ClaimReview, in JSON-LD."""
    _write(cli, dump_json(cli.client.call(export_claim_review, cli.find_id(claim), page)), out)


@command(app, "prov")
def prov(cli: Session, case: IdArgument, out: Out = None) -> None:
    """Write the history of a claim, post, motion or market as W3C PROV-O, in JSON-LD."""
    _write(cli, dump_json(cli.client.call(export_prov, cli.find_id(case))), out)


@command(app, "atom")
def atom(
    cli: Session,
    community: CommunityArgument,
    hide_flagged: HideFlagged = False,
    limit: Limit = PAGE_ITEMS,
    out: Out = None,
    page: PageOption = "",
) -> None:
    """Write a community's feed as Atom. The node also serves it, at /feeds/NAME.atom."""
    feed = cli.client.call(export_atom, find_community(cli, community), hide_flagged, limit, page)
    if out or not cli.print_json(feed):
        _write(cli, feed.xml, out)


def _write(cli: Session, document: str, out: Path | None) -> None:
    if out is None:
        print(document, end="")
        return
    size = out.write_text(document)
    if not cli.print_json({"file": str(out), "size_bytes": size}):
        cli.out.line(f"Saved {size:,} bytes to {out}.")
