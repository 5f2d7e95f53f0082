"""The operator's deny list."""

from typing import Annotated

import typer

from jurat_node.cli.options import After, Limit
from jurat_node.cli.session import Session, command
from jurat_node.formats.notation import show_timestamp
from jurat_node.rpc.methods.deny import deny_add, deny_list, deny_remove
from jurat_node.views.deny.entries import Denial
from jurat_node.views.pages import PAGE_ITEMS, Page

app = typer.Typer()

Targets = Annotated[list[str], typer.Argument(help="CIDs, record ids or URLs.")]


@command(app, "add")
def add(
    cli: Session,
    targets: Targets,
    note: Annotated[str, typer.Option(help="Why, for your own records.")] = "",
) -> None:
    """Erase files from this node, and stop showing records. The shared state is untouched."""
    _print_changed(cli, cli.client.call(deny_add, targets, note), "Denied")


@command(app, "remove")
def remove(cli: Session, targets: Targets) -> None:
    """Take entries off the list. Erased files come back only if a peer still has them."""
    _print_changed(cli, cli.client.call(deny_remove, targets), "Allowed")


@command(app, "list")
def list_denials(cli: Session, after: After = None, limit: Limit = PAGE_ITEMS) -> None:
    """Show the list, oldest first."""
    page = cli.client.call(deny_list, after, limit)
    if not cli.print_json(page, Page[Denial]):
        rows = ((d.kind, d.target, show_timestamp(d.since)[:10], d.note) for d in page.items)
        cli.out.table(["kind", "target", "since", "note"], rows, "The deny list is empty.")
        cli.out.more(page.next)


def _print_changed(cli: Session, denials: list[Denial], done: str) -> None:
    if not cli.print_json(denials, list[Denial]):
        for denial in denials:
            cli.out.line(f"{done} the {denial.kind} {denial.target}")
            for cid in denial.files:
                if cid != denial.target:
                    cli.out.line(f"  with its file {cid}", "dim")
