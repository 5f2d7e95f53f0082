"""Ending a case sooner: a party gives up the wait, the case or the appeal."""

import typer

from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.options import Actor, IdArgument
from jurat_node.cli.session import Session, command
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.claims import claim_get
from jurat_protocol.claims.waivers import Concede, DeclareReady, WaiveAppeal

app = typer.Typer()


@command(app, "ready")
def ready(cli: Session, claim: IdArgument, actor: Actor = None, yes: Yes = False) -> None:
    """Say that you have no more evidence. The jury is called as soon as both sides have."""
    confirm(cli, "Are you ready? If the other side is too, you can add no more evidence.", yes)
    cli.send(DeclareReady(cli.find_id(claim)), actor, "Ready.")


@command(app, "concede")
def concede(cli: Session, claim: IdArgument, actor: Actor = None, yes: Yes = False) -> None:
    """Give up your claim, or your challenge to it, before its jury is called. The bond is lost."""
    found = cli.client.call(claim_get, cli.find_id(claim), limit=1)
    question = f'Concede the case of "{excerpt(found.text)}", and lose your whole bond?'
    confirm(cli, f"{question} This cannot be undone.", yes)
    cli.send(Concede(found.id), actor, "Conceded.")


@command(app, "waive")
def waive(cli: Session, claim: IdArgument, actor: Actor = None, yes: Yes = False) -> None:
    """Accept the verdict that you lost, so that the bonds are paid out at once."""
    found = cli.client.call(claim_get, cli.find_id(claim), limit=1)
    question = f'Accept the verdict on "{excerpt(found.text)}", and give up your appeal?'
    confirm(cli, f"{question} This cannot be undone.", yes)
    cli.send(WaiveAppeal(found.id), actor, "Waived.")
