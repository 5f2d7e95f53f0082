"""The beacon."""

import typer

from jurat_node.cli.options import Actor
from jurat_node.cli.output import due, who
from jurat_node.cli.session import Session, command
from jurat_node.formats.notation import show_timestamp
from jurat_node.rpc.methods.beacon import beacon_get
from jurat_protocol.beacon.seats import Restake
from jurat_protocol.values import show_amount

app = typer.Typer()


@command(app, "show")
def show(cli: Session) -> None:
    """Show the latest round and the contributors."""
    found = cli.client.call(beacon_get)
    if cli.print_json(found):
        return
    cli.out.fields(
        round=found.round,
        phase=f"{found.phase}, overdue" if found.is_overdue else found.phase,
        needs=found.threshold,
        ends=due(found.due),
        waiting_draws=found.waiting_draws,
    )
    rows = (
        (
            who(each.account),
            "seated" if each.is_seated else "lost",
            show_amount(each.stake),
            each.last_heard and show_timestamp(each.last_heard),
        )
        for each in found.contributors
    )
    cli.out.table(["contributor", "seat", "stake", "last heard"], rows, "No contributors.")


@command(app, "restake")
def restake(cli: Session, actor: Actor = None) -> None:
    """Make a contributor's stake whole again, which also restores a lost seat."""
    cli.send(Restake(), actor, "Restaked.")
