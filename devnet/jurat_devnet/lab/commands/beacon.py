"""`jurat lab beacon`."""

from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.params.juries import MAX_SEATS
from jurat_protocol.rulebooks import get_preset
from jurat_protocol.values import CREDIT, show_amount

app = typer.Typer()


@command(app, "beacon", uses_home=False)
def beacon(
    cli: Session,
    contributors: Annotated[int, typer.Option(min=4, max=25, help="Seats at the beacon.")] = 10,
    pool: Annotated[int, typer.Option(min=1, max=1_000, help="Jurors in all.")] = 100,
    colluders: Annotated[int, typer.Option(min=0, help="The coalition's friends among them.")] = 40,
    jury: Annotated[int, typer.Option(min=1, max=MAX_SEATS, help="Seats on the jury.")] = 21,
    trials: Annotated[int, typer.Option(min=1, max=100_000, help="For each coalition.")] = 100,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Repeats a run.")] = 0,
    rules: Annotated[
        int, typer.Option(min=1, max=RULES_VERSION, help="The version of the rules.")
    ] = RULES_VERSION,
) -> None:
    """Measure what beacon contributors gain and pay by withholding reveals to steer a draw.

    It tries every coalition below a third of the seats. A third can stop the beacon outright.
    """
    from jurat_devnet.lab.withholding import Court, measure

    if max(colluders, jury) > pool:
        raise typer.BadParameter("Neither --colluders nor --jury can be above --pool.")
    court = Court(contributors, pool, colluders, jury, rules)
    gains = [measure(court, seats, trials, seed) for seats in range((contributors + 2) // 3)]
    penalty = get_preset("real", rules).beacon.penalty
    report = {**court._asdict(), "trials": trials, "penalty": show_amount(penalty)}
    if cli.print_json({**report, "seed": seed, "coalitions": list(map(to_json, gains))}):
        return
    cli.out.line(
        "{colluders} of {pool} simulated jurors collude, and want a majority of {jury} seats. The "
        "beacon has {contributors} seats, and the penalty for withholding is {penalty} credits. "
        "Each row is {trials} contests under version {rules} of the real rules.\n".format(**report)
    )
    rows = (
        (
            gain.seats,
            f"{gain.captured:.1%}",
            f"{gain.expected:.1%}",
            gain.paid // CREDIT,
            gain.paid_per_jury_gained and gain.paid_per_jury_gained // CREDIT,
        )
        for gain in gains
    )
    headers = ["beacon seats", "juries captured", "expected", "paid a case", "paid a jury gained"]
    cli.out.table(headers, rows, "No coalitions.")
