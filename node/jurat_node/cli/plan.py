"""Sizing juries and pools of jurors, and fitting the burden of proof."""

from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from jurat_node.analysis.planning import Capture, plan_capacity, plan_collusion
from jurat_node.analysis.shares import read_known
from jurat_node.cli.output import short
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.rpc.methods.plan import plan_shares
from jurat_protocol.governance.versions import RULES_VERSION
from jurat_protocol.rulebooks import RULEBOOKS
from jurat_protocol.values import WHOLE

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
    preset: Annotated[str, typer.Option(help="Whose shares weigh the votes.")] = "real",
) -> None:
    """Compute the chance that colluders hold a majority, uphold a lie or sink an honest claim."""
    if preset not in (presets := RULEBOOKS[RULES_VERSION].presets):
        raise typer.BadParameter(f"The presets are {', '.join(presets)}.")
    if jury is None and risk is None:
        raise typer.BadParameter("Give --jury, --risk or both.")
    plan = plan_collusion(pool, colluders, jury, risk, presets[preset].claims)
    if not cli.print_json(plan):
        cli.out.fields(
            jury=f"{plan.jury:,} from a pool of {pool:,}, of whom {colluders:,} collude",
            exact_risk=_show_chance(plan.exact_log10),
            hoeffding_bound=f"{plan.bound:.3g}" if plan.bound else "below 1e-323",
            smallest_jury=plan.smallest_jury and f"{plan.smallest_jury:,}, for a risk of {risk:g}",
            uphold_a_lie=plan.uphold_lie and _show_capture(plan.uphold_lie),
            cost_an_honest_bond=plan.cost_honest_bond and _show_capture(plan.cost_honest_bond),
        )


def _show_capture(capture: Capture) -> str:
    return f"{_show_chance(capture.log10)}, with {capture.seats:,} of the seats"


def _show_chance(log10: float | None) -> str:
    return "0" if log10 is None else f"{Decimal(10) ** Decimal(log10):.3g}"


@command(app, "shares")
def shares(
    cli: Session,
    file: Annotated[Path, typer.Argument(help="CSV with claim (an id) and truth (true or false).")],
) -> None:
    """Recommend the burden of proof, from this network's votes on claims of known truth."""
    known = [(cli.find_id(claim), is_true) for claim, is_true in read_known(file).items()]
    truths = tuple(claim for claim, is_true in known if is_true)
    lies = tuple(claim for claim, is_true in known if not is_true)
    plan = cli.client.call(plan_shares, truths, lies)
    uphold, unproven = plan.uphold_share / WHOLE, plan.unproven_share / WHOLE
    proposal = (
        'jurat governance propose "Fit the burden of proof to our juries." '
        f"--set claims.uphold_share={uphold:g} --set claims.unproven_share={unproven:g}"
    )
    if cli.print_json({**to_json(plan), "command": proposal}):
        return
    cli.out.fields(
        known_truths=f"{plan.truths}, upheld by {plan.upholding_truths:.1%} of the votes",
        known_lies=f"{plan.lies}, upheld by {plan.upholding_lies:.1%} of the votes",
        never_decided=", ".join(map(short, plan.unheard)) or None,
        midpoint=f"{plan.midpoint / WHOLE:g}",
        uphold_share=f"{uphold:g}",
        unproven_share=f"{unproven:g}",
    )
    for warning in plan.warnings:
        cli.out.line(warning, "yellow")
    cli.out.line(f"\nA validator's operator proposes them with:\n{proposal}")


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
