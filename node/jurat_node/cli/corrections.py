"""Linking a claim to its correction."""

from typing import Annotated

import typer

from jurat_node.cli.confirmation import Yes, confirm
from jurat_node.cli.options import Actor, IdArgument
from jurat_node.cli.session import Session, command
from jurat_node.formats.text import excerpt
from jurat_node.rpc.methods.claims import claim_get
from jurat_protocol.claims.corrections import Change, CorrectClaim

app = typer.Typer()


@command(app, "correct")
def correct(
    cli: Session,
    claim: IdArgument,
    newer: IdArgument,
    change: Annotated[Change, typer.Option(help="What the newer claim is.")] = Change.CORRECTION,
    actor: Actor = None,
    yes: Yes = False,
) -> None:
    """Link your claim to a later one that corrects or updates it. Its text and verdict stay."""
    old, new = (cli.client.call(claim_get, cli.find_id(each), limit=1) for each in (claim, newer))
    question = f'Link "{excerpt(old.text)}" to "{excerpt(new.text)}"?'
    confirm(cli, f"{question} This cannot be undone.", yes)
    cli.send(CorrectClaim(old.id, new.id, change), actor, "Linked.")
