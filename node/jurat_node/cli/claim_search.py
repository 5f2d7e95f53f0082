"""Listing and searching claims."""

from typing import Annotated

import typer

from jurat_node.cli.case_report import describe_status
from jurat_node.cli.options import After, HideFlagged, Limit
from jurat_node.cli.output import short, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.claim_search import Order, claim_list
from jurat_node.views.claims import ClaimSummary
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.claims.model import ClaimStatus
from jurat_protocol.values import show_amount

app = typer.Typer()

Url = Annotated[str, typer.Option(help="The page that they are about.")]
Creator = Annotated[str | None, typer.Option(metavar="ACCOUNT", help="Who published them.")]
Topic = Annotated[str, typer.Option(help="Their subject.")]
Status = Annotated[ClaimStatus | None, typer.Option(help="Where they stand.")]
Ordering = Annotated[Order, typer.Option(help="Which come first.")]


@command(app, "list")
def list_claims(
    cli: Session,
    url: Url = "",
    creator: Creator = None,
    topic: Topic = "",
    status: Status = None,
    order: Ordering = Order.NEWEST,
    hide_flagged: HideFlagged = False,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """List claims, newest first."""
    search(cli, [], url, creator, topic, status, order, hide_flagged, after, limit)


@command(app, "search")
def search(
    cli: Session,
    words: Annotated[list[str], typer.Argument(help="A claim must have them all.")],
    url: Url = "",
    creator: Creator = None,
    topic: Topic = "",
    status: Status = None,
    order: Ordering = Order.RANK,
    hide_flagged: HideFlagged = False,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """Search claims, the best backed first. Each says why it ranks as it does."""
    text, account = " ".join(words), cli.find_actor(creator)
    page = cli.client.call(
        claim_list, text, url, account, topic, status, order, hide_flagged, after, limit
    )
    if not cli.print_json(page, Page[ClaimSummary]):
        headers = ["claim", "status", "bond", "creator", "text", "rank"]
        cli.out.table(headers, map(_tabulate, page.items), "No claims.")
        cli.out.more(page.next)


def _tabulate(claim: ClaimSummary) -> tuple[str, ...]:
    return (
        short(claim.id),
        describe_status(claim),
        show_amount(claim.bond),
        who(claim.creator),
        excerpt(claim.text),
        f"{claim.rank:.2f}. {claim.why}",
    )
