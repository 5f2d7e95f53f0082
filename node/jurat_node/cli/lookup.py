"""What is known of a URL or a file."""

import os
from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.options import Limit
from jurat_node.cli.output import Output, short
from jurat_node.cli.session import Session, command, find_cid
from jurat_node.evidence.unixfs import cid_of
from jurat_node.formats.links import is_link
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.lookup import content_lookup
from jurat_node.system.errors import NodeError
from jurat_node.views.claims import ClaimSummary
from jurat_node.views.pages import PAGE_ITEMS
from jurat_protocol.values import Cid, show_amount

app = typer.Typer()


@command(app, "lookup")
def lookup(
    cli: Session,
    subject: Annotated[str, typer.Argument(metavar="URL|FILE|CID", help="No file is uploaded.")],
    limit: Limit = PAGE_ITEMS,
) -> None:
    """Say what is known of a URL or file: its standing, claims, verdicts, posts and market."""
    is_file = subject.lower().startswith("ipfs://") or os.path.lexists(subject)
    url, cid = (subject, None) if is_link(subject) and not is_file else ("", _find_cid(subject))
    known = cli.client.call(content_lookup, url, cid, limit)
    if cli.print_json(known):
        return
    market = known.market and f"{short(known.market.id)} ({known.market.status})"
    cid = known.file.cid if known.file else None
    cli.out.fields(
        url=known.url,
        file=cid,
        standing=known.standing,
        known=known.summary,
        market=market,
        block=known.height,
    )
    _print_claims(cli.out, "Checks of what it says", list(known.checks))
    _print_claims(cli.out, "Claims that name it", [c for c in known.claims if not c.check])
    _print_claims(cli.out, "Cases in which it was put forward", known.disputes)
    if known.posts:
        cli.out.heading("Posts")
        rows = ((short(p.id), p.community_name, p.status, excerpt(p.text)) for p in known.posts)
        cli.out.table(["post", "community", "status", "text"], rows, "")
    if not known.is_complete:
        cli.out.line("There is more: raise --limit.", "dim")


def _find_cid(file_or_cid: str) -> Cid:
    if cid := find_cid(file_or_cid):
        return cid
    if not Path(file_or_cid).exists():
        raise NodeError(f"{file_or_cid} is no file, no CID and no URL.")
    with Path(file_or_cid).open("rb") as file:
        return cid_of(file)


def _print_claims(out: Output, heading: str, claims: list[ClaimSummary]) -> None:
    if claims:
        out.heading(heading)
        rows = (
            (short(each.id), each.status, each.verdict, show_amount(each.bond), excerpt(each.text))
            for each in claims
        )
        out.table(["claim", "status", "verdict", "bond", "text"], rows, "")
