"""`jurat lab feed`."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json
from jurat_node.system.errors import NodeError

if TYPE_CHECKING:
    from jurat_devnet.lab.feed.measures import Comparison

app = typer.Typer()

COLLUDERS = [0.1, 0.3, 0.45, 0.6]
MAX_COLLUDERS = 0.7
SIMULATED = (
    "The draws, sealed ballots, ratings and deadlines are the real rules, on signed records. All "
    "members and posts are simulated, and each post is simply good or bad. An honest member is "
    "right with a chance of their own, from 65% to 95%, independently of the others. A careless "
    "one tosses a coin, and misses 1 review in 10. Colluders vote like honest members, but approve "
    "all their ring's bad posts. A vote takes an hour on average. Nobody deletes or appeals."
)
MEASURES = {
    "accuracy": ("ordinary posts decided rightly", "{:.0%}"),
    "stability": ("same decision when posted twice", "{:.0%}"),
    "power_gini": ("Gini of deciding ballots", "{:.2f}"),
    "power_of_top_tenth": ("deciding ballots of the busiest tenth", "{:.0%}"),
    "top_churn": ("top 30% replaced in a day", "{:.0%}"),
    "editors": ("members who were editor", "{}"),
    "median_hours": ("hours to a decision, median", "{:.1f}"),
    "p95_hours": ("hours to a decision, 95th percentile", "{:.1f}"),
    "expired": ("posts expired", "{:.1%}"),
    "seats_per_post": ("reviews for each post", "{:.1f}"),
    "mean_daily_load": ("reviews a day, average member", "{:.1f}"),
    "peak_daily_load": ("reviews a day, busiest member", "{:.1f}"),
}


@command(app, "feed", uses_home=False)
def feed(
    cli: Session,
    members: Annotated[int, typer.Option(min=24, max=10_000, help="In the community.")] = 100,
    posts: Annotated[int, typer.Option(min=20, max=100_000, help="Measured in each run.")] = 200,
    warm_up: Annotated[
        int, typer.Option(min=0, max=100_000, help="Posts before those, for ratings to form.")
    ] = 400,
    careless: Annotated[float, typer.Option(min=0, max=0.25, help="Share of members.")] = 0.2,
    colluders: Annotated[
        list[float] | None,
        typer.Option(min=0, max=MAX_COLLUDERS, help="Share of members; may be repeated."),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Repeats a run.")] = 0,
    plots: Annotated[Path, typer.Option(help="The PNG file to write.")] = Path("feed-lab.png"),
    no_plots: Annotated[bool, typer.Option("--no-plots", help="Give the figures alone.")] = False,
) -> None:
    """Compare the two stages with one big vote and a single panel, on simulated members.

    The measures are those of the smallest share of colluders. The others give the cost of capture.
    """
    from jurat_devnet.lab.feed.measures import compare
    from jurat_devnet.lab.feed.people import Scenario
    from jurat_devnet.lab.feed.simulation import list_designs

    if not no_plots:
        _check_can_plot(plots)
    shares = sorted(set(colluders or COLLUDERS))
    if not all(share >= 0 for share in (careless, *shares)):
        raise typer.BadParameter("A share of members must be a number.")
    scenarios = [Scenario(members, careless, share, posts, warm_up, seed) for share in shares]
    cli.out.line(SIMULATED)
    designs = []
    for design in list_designs(members):
        cli.out.line(f"Running {design.name}...", "dim")
        designs.append(compare(design, scenarios))
    if not no_plots:
        from jurat_devnet.lab.feed.plots import plot

        plot(designs, plots)
    report = {
        "simulated": SIMULATED,
        "scenario": to_json(scenarios[0]),
        "designs": list(map(to_json, designs)),
        "plots": None if no_plots else str(plots),
    }
    if not cli.print_json(report):
        _print_designs(cli.out, designs)
        cli.out.line("" if no_plots else f"The plots are in {plots}.")


def _check_can_plot(path: Path) -> None:
    if find_spec("matplotlib") is None:
        raise NodeError("Plots need matplotlib: install `jurat[lab]`, or add --no-plots.")
    if path.is_dir() or not path.parent.is_dir():
        raise NodeError(f"Cannot write {path}: name a file in a directory that exists.")


def _print_designs(out: Output, designs: list["Comparison"]) -> None:
    def show(form: str, value: float | None) -> str:
        return "-" if value is None else form.format(value)

    rows = [
        [label, *(show(form, getattr(design.measures, field)) for design in designs)]
        for field, (label, form) in MEASURES.items()
    ]
    for captures in zip(*(design.captures for design in designs), strict=True):
        label = f"ring's posts published, with {captures[0].colluders} colluders"
        rows.append([label, *(show("{:.0%}", each.published) for each in captures)])
    costs = (show("{:.0f}", design.cost_of_capture) for design in designs)
    rows.append(["colluders needed to publish half", *costs])
    out.line()
    out.table(["", *(design.name for design in designs)], rows, "No runs.")
