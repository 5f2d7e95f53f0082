"""Vouching, and asking who is trusted and why."""

from typing import Annotated

import typer

from jurat_node.cli import trust_score
from jurat_node.cli.identity_text import age, print_why
from jurat_node.cli.options import AccountArgument, Actor, After, Limit
from jurat_node.cli.output import due, who
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods import trust as rpc
from jurat_node.rpc.methods.vouches import (
    trust_epoch,
    vote_list,
    vote_list_private,
    vote_set_private,
)
from jurat_node.views.pages import PAGE_ITEMS, Page
from jurat_node.views.trust import TrustView
from jurat_node.views.vouches import VoteView
from jurat_protocol.trust.graph import Stance
from jurat_protocol.trust.votes import CastVote

app = typer.Typer()
app.add_typer(trust_score.app)

Privately = Annotated[bool, typer.Option("--private", help="Keep it on this node, off the log.")]
WithPrivate = Annotated[bool, typer.Option("--private", help="Use your own private votes.")]
Observer = Annotated[
    str | None, typer.Option(metavar="ACCOUNT", help="Whose view; by default the network's.")
]


@command(app, "vouch")
def vouch(
    cli: Session, account: AccountArgument, private: Privately = False, actor: Actor = None
) -> None:
    """Vouch for an account."""
    _vote(cli, account, Stance.TRUST, private, actor, f"You vouch for {account}")


@command(app, "distrust")
def distrust(
    cli: Session, account: AccountArgument, private: Privately = False, actor: Actor = None
) -> None:
    """Distrust an account."""
    _vote(cli, account, Stance.DISTRUST, private, actor, f"You distrust {account}")


@command(app, "withdraw")
def withdraw(
    cli: Session, account: AccountArgument, private: Privately = False, actor: Actor = None
) -> None:
    """Withdraw your vote on an account."""
    _vote(cli, account, Stance.NONE, private, actor, f"You have no vote on {account}")


@command(app, "votes")
def list_votes(
    cli: Session,
    account: AccountArgument,
    received: Annotated[bool, typer.Option("--received", help="The votes on it.")] = False,
    private: WithPrivate = False,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """List the standing votes that an account has cast or received."""
    if private and received:
        raise typer.BadParameter("nobody can see the private votes that they receive")
    address = cli.find_account(account)
    if private:
        page = cli.client.call(vote_list_private, address, after, limit)
    else:
        page = cli.client.call(vote_list, address, received, after, limit)
    if not cli.print_json(page, Page[VoteView]):
        rows = (
            (who(v.voter), v.stance, who(v.subject), "private" if v.age is None else age(v.age))
            for v in page.items
        )
        cli.out.table(["voter", "stance", "subject", "age"], rows, "No votes.")
        cli.out.more(page.next)


@command(app, "why")
def why(
    cli: Session, account: AccountArgument, observer: Observer = None, private: WithPrivate = False
) -> None:
    """Show the four parts of an account's trust, and the strongest paths to it."""
    method = rpc.trust_why_private if private else rpc.trust_why
    found = cli.client.call(method, cli.find_account(account), cli.find_actor(observer))
    if not cli.print_json(found):
        print_why(cli.out, found)


@command(app, "list")
def list_trust(
    cli: Session,
    observer: Observer = None,
    private: WithPrivate = False,
    after: After = None,
    limit: Limit = PAGE_ITEMS,
) -> None:
    """List the web of trust, the largest graph share first."""
    method = rpc.trust_list_private if private else rpc.trust_list
    page = cli.client.call(method, cli.find_actor(observer), after, limit)
    if not cli.print_json(page, Page[TrustView]):
        rows = (
            (
                who(each.account),
                *(f"{x:.2%}" for x in (each.paper.graph, each.paper.total, each.hardened.total)),
                "passes" if each.passes_gate else "",
                f"{each.outlook:+.2f}",
            )
            for each in page.items
        )
        headers = ["account", "graph share", "paper's score", "hardened", "gate", "outlook"]
        cli.out.table(headers, rows, "No scores yet: they follow the first vouch.")
        cli.out.more(page.next)


@command(app, "epoch")
def show_epoch(cli: Session) -> None:
    """Show the network's seeds, and how fresh its scores are."""
    found = cli.client.call(trust_epoch)
    if not cli.print_json(found):
        scores = f"{found.accounts} accounts in {found.iterations} iterations"
        cli.out.fields(
            epoch=found.epoch,
            scores="none yet" if found.age is None else f"{scores}, {age(found.age)} old",
            next_refresh="under way" if found.is_refreshing else due(found.next_refresh),
            seeds=", ".join(map(who, found.seeds)) or "none",
        )


def _vote(
    cli: Session, account: str, stance: Stance, private: bool, actor: str | None, done: str
) -> None:
    subject = cli.find_account(account)
    if not private:
        cli.send(CastVote(subject, stance), actor, f"{done}.")
    elif not cli.print_json(
        cli.client.call(vote_set_private, subject, stance, cli.find_actor(actor))
    ):
        cli.out.line(f"{done} in private. Nothing has left this node.")
