"""Voting on a panel."""

from typing import Annotated

import typer

from jurat_node.cli.options import Actor, IdArgument
from jurat_node.cli.output import Output, due, who
from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.panels import ballot_cast, panel_get
from jurat_node.views.panels import PanelView
from jurat_protocol.juries.ballots import Recuse
from jurat_protocol.juries.model import Phase
from jurat_protocol.values import show_amount, show_period

app = typer.Typer()


@command(app, "cast")
def cast(
    cli: Session,
    case: IdArgument,
    choice: Annotated[
        str,
        typer.Argument(help="Like uphold or refute; `jurat ballot panel` lists the choices."),
    ],
    assessment: Annotated[str, typer.Argument(help="Your reasons, in writing.")] = "",
    actor: Actor = None,
) -> None:
    """Cast a sealed ballot. It is opened when all have voted, even if this node is off."""
    case_id = cli.find_id(case)
    panel = cli.client.call(panel_get, case_id)
    receipt = cli.client.call(ballot_cast, case_id, choice, assessment, cli.find_actor(actor))
    cli.print_receipt(receipt, "Sealed.")
    if custody := panel.custody:
        cli.out.line(
            f"You can switch this node off: once the last juror has voted, any {custody.threshold} "
            f"of {len(custody.custodians)} beacon contributors open your ballot."
        )
        return
    loss = f"your bond of {show_amount(panel.juror_bond)}" if panel.juror_bond else "your seat"
    cli.out.line(
        "Keep this node running: once the last juror has voted, it has "
        f"{show_period(panel.reveal_period)} to reveal your ballot, or you lose {loss}. "
        "`jurat duties` lists the reveal until it is done.",
        "yellow",
    )


@command(app, "recuse")
def recuse(cli: Session, case: IdArgument, actor: Actor = None) -> None:
    """Give up your seat before voting, at no cost."""
    panel = cli.client.call(panel_get, cli.find_id(case))
    cli.send(Recuse(panel.id), actor, "Recused.")


@command(app, "panel")
def show_panel(cli: Session, case: IdArgument) -> None:
    """Show a case's latest panel."""
    panel = cli.client.call(panel_get, cli.find_id(case))
    if not cli.print_json(panel):
        print_panel(cli.out, panel)


def print_panel(out: Output, panel: PanelView) -> None:
    out.heading(f"Panel {panel.round}: {panel.size} seats from a pool of {panel.pool_size}")
    tally = ", ".join(f"{each.choice} {each.votes}" for each in panel.tally)
    is_closed = panel.phase is Phase.CLOSED
    out.fields(
        phase=panel.phase,
        ends=due(panel.due),
        choices=None if is_closed else ", ".join(each.choice for each in panel.tally),
        tally=tally if is_closed else None,
        decision=(panel.decision or "none") if is_closed else None,
    )
    rows = ((who(seat.juror), seat.status, seat.choice, seat.assessment) for seat in panel.seats)
    out.table(["juror", "status", "vote", "assessment"], rows, "Nobody is seated.")
    out.fields(bench=None if is_closed else ", ".join(map(who, panel.bench)))
