"""The pool of jurors: joining it, leaving it, and how its members stand."""

from typing import Annotated

import typer

from jurat_node.cli.options import AccountArgument, Actor, After, Limit
from jurat_node.cli.output import due, short, who
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.jurors import juror_get, juror_list, reputation_list
from jurat_node.views.jurors import JurorView, ReputationView
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_protocol.claims.jurors import Enlist, JurorChanged, Pause
from jurat_protocol.values import WHOLE, Share

app = typer.Typer()


@command(app, "enlist")
def enlist(
    cli: Session,
    max_load: Annotated[
        int | None, typer.Option(min=1, max=1_000, help="The most seats to hold at once.")
    ] = None,
    actor: Actor = None,
) -> None:
    """Offer to sit on juries, or change your limit. Watch `jurat duties` from then on."""
    receipt = cli.client.send(Enlist(max_load), cli.find_actor(actor))
    cli.print_receipt(receipt, "Enlisted.")
    [address] = (each.fields["juror"] for each in receipt.events if each.kind == JurorChanged.kind)
    if obstacle := cli.client.call(juror_get, cli.find_account(address)).obstacle:
        cli.out.line(f"The account cannot be drawn yet: it {obstacle}.", "yellow")


@command(app, "pause")
def pause(cli: Session, actor: Actor = None) -> None:
    """Stop being drawn. Seats already taken must still be served."""
    cli.send(Pause(), actor, "Paused.")


@command(app, "show")
def show(cli: Session, account: AccountArgument) -> None:
    """Show whether an account can be drawn, with its load and reputation."""
    found = cli.client.call(juror_get, cli.find_account(account))
    if not cli.print_json(found):
        cli.out.fields(
            juror=who(found.juror),
            status=_describe(found),
            seats=f"{found.seats} of at most {found.max_load}",
            reputation=f"{_show(found.score)}, where it takes {_show(found.threshold)}",
            prosocial_term=f"{_show(found.prosocial)}, from {found.cases:.1f} cases",
            money_term=_show(found.money),
            recovers=due(found.recovers),
        )


@command(app, "list")
def list_jurors(cli: Session, after: After = None, limit: Limit = PAGE_ITEMS) -> None:
    """List everyone who has enlisted."""
    page = cli.client.call(juror_list, after, limit)
    if not cli.print_json(page, Page[JurorView]):
        rows = (
            (who(each.juror), _show(each.score), f"{each.seats}/{each.max_load}", _describe(each))
            for each in page.items
        )
        cli.out.table(["juror", "reputation", "seats", "status"], rows, "No jurors.")
        cli.out.more(page.next)


@command(app, "history")
def history(
    cli: Session, account: AccountArgument, after: After = None, limit: Limit = PAGE_ITEMS
) -> None:
    """List each change to a juror's reputation, and its reason."""
    page = cli.client.call(reputation_list, cli.find_account(account), after, limit)
    if not cli.print_json(page, Page[ReputationView]):
        headers = ["block", "claim", "conduct", "quality", "pay", "by time", "by this", "score"]
        cli.out.table(headers, map(_itemise, page.items), "No changes.")
        cli.out.more(page.next)


def _itemise(item: ReputationView) -> tuple[object, ...]:
    change = item.change
    return (
        item.height,
        short(change.case),
        change.conduct,
        None if change.quality is None else _show(change.quality),
        "high" if change.is_well_paid else "low",
        f"{(change.before - change.previous) / WHOLE:+.3f}",
        f"{(change.after - change.before) / WHOLE:+.3f}",
        _show(change.after),
    )


def _describe(juror: JurorView) -> str:
    return juror.obstacle or "can be drawn"


def _show(share: Share) -> str:
    return f"{share / WHOLE:.3f}"
