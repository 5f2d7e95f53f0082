"""Sizing juries and pools of jurors. These commands need no node."""

from decimal import Decimal
from typing import Annotated

import typer

from jurat_node.analysis.planning import plan_capacity, plan_collusion
from jurat_node.cli.session import Session, command

app = typer.Typer()


@command(app, "collusion", uses_home=False)
def collusion(
    cli: Session,
    pool: Annotated[int, typer.Option(min=1, help="How many jurors can be drawn.")],
    colluders: Annotated[int, typer.Option(min=0, help="How many of them collude.")],
    jury: Annotated[int | None, typer.Option(min=1, help="The seats on a jury.")] = None,
    risk: Annotated[
        float | None, typer.Option(help="A target like 0.001: find the smallest jury to meet it.")
    ] = None,
) -> None:
    """Compute the chance that colluders hold a jury's majority, exactly and by Hoeffding."""
    if jury is None and risk is None:
        raise typer.BadParameter("Give --jury, --risk or both.")
    plan = plan_collusion(pool, colluders, jury, risk)
    if not cli.print_json(plan):
        exact = 0 if plan.exact_log10 is None else Decimal(10) ** Decimal(plan.exact_log10)
        cli.out.fields(
            jury=f"{plan.jury:,} from a pool of {pool:,}, of whom {colluders:,} collude",
            exact_risk=f"{exact:.3g}",
            hoeffding_bound=f"{plan.bound:.3g}" if plan.bound else "below 1e-323",
            smallest_jury=plan.smallest_jury and f"{plan.smallest_jury:,}, for a risk of {risk:g}",
        )


@command(app, "capacity", uses_home=False)
def capacity(
    cli: Session,
    disputes_per_hour: Annotated[str, typer.Option(metavar="NUMBER", help="Like 4.5 or 100/24.")],
    jury: Annotated[int, typer.Option(min=1, help="The seats on a jury.")],
    hours_per_case: Annotated[str, typer.Option(metavar="NUMBER", help="For each juror.")],
    juror_hours: Annotated[str, typer.Option(metavar="NUMBER", help="What one gives in a day.")],
) -> None:
    """Compute how many jurors it takes to keep up with the disputes."""
    plan = plan_capacity(disputes_per_hour, jury, hours_per_case, juror_hours)
    if not cli.print_json(plan):
        cli.out.fields(
            jurors=f"{plan.jurors:,} by the paper's equation 3, as printed",
            matching_units=f"{plan.jurors_matching_units:,}, with disputes and hours both a day",
        )
