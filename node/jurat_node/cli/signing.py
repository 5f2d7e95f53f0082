"""Letting a validator or sealer catch up as a follower before it signs again."""

from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.home.move import get_engine, is_signer
from jurat_node.home.signing import pause_signing, read_paused_height, resume_signing
from jurat_node.system.errors import NodeError
from jurat_protocol.governance.validators import Engine

app = typer.Typer()


@command(app, "pause")
def pause(cli: Session) -> None:
    """Have a stopped sealer start as a follower, and so get the blocks it has lost from peers."""
    home, genesis = cli.home, cli.home.read_genesis()
    if get_engine(home, genesis) is not Engine.SOLO or not is_signer(
        home, genesis, home.read_config()
    ):
        raise NodeError("Only the sealer of a solo network can pause its signing.")
    with home.lock():
        pause_signing(home)
    if not cli.print_json({"is_signing_paused": True}):
        cli.out.line("Run the node until it has caught up, stop it, then `jurat signing resume`.")


@command(app, "resume")
def resume(
    cli: Session, yes: Annotated[bool, typer.Option("--yes", help="Do not ask.")] = False
) -> None:
    """Let a stopped node sign again. It forks the network if its key has signed a later block."""
    with cli.home.lock():
        height = read_paused_height(cli.home)
        if not yes:
            question = (
                f"This log ends at block {height}. Is every other copy of this node stopped for "
                "good, and has this one caught up with all other nodes since?"
            )
            typer.confirm(question, abort=True, err=True)
        resume_signing(cli.home, height)
    if not cli.print_json({"is_signing_paused": False, "height": height}):
        cli.out.line(f"The node signs again when it next starts, after block {height}.")
