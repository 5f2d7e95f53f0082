"""Real nodes under load and restarts, for a long time."""

from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING, Annotated

import typer

from jurat_node.cli.options import period_option
from jurat_node.cli.session import Session, command
from jurat_protocol.governance.validators import Engine
from jurat_protocol.values import MINUTE, SECOND

if TYPE_CHECKING:
    from jurat_devnet.lab.soak.trial import SoakReport

QUARTERS = range(5)

app = typer.Typer()


@command(app, "soak", uses_home=False)
def soak(
    cli: Session,
    nodes: Annotated[int, typer.Option(min=2, max=32, help="How many daemons to run.")] = 12,
    duration: Annotated[int | None, period_option("How long it lasts; by default 20m.")] = None,
    restart_every: Annotated[
        int | None, period_option("By default 30s, or what --kills needs.")
    ] = None,
    rate: Annotated[float, typer.Option(min=0.1, help="The most acts of users a second.")] = 3,
    engine: Annotated[Engine, typer.Option(help="What orders the blocks.")] = Engine.SOLO,
    directory: Annotated[
        Path | None, typer.Option("--dir", help="For homes and logs; by default a temporary one.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the choice of restarts.")] = 0,
    kills: Annotated[int, typer.Option(min=0, help="Go on until so many `kill -9`s.")] = 0,
    gateway: Annotated[bool, typer.Option("--gateway", help="Also read and send there.")] = False,
    keep_blocks: Annotated[
        int | None, period_option("All nodes but the last prune what is older.")
    ] = None,
) -> None:
    """Run a devnet under mixed load while its nodes are stopped and killed at random.

    Fails unless all end on one hash, with nothing final lost, no unexpected line in any log, and
    level memory in the nodes that were never restarted. A slow leak shows only from 40m on.
    """
    from jurat_devnet.devnet import Devnet
    from jurat_devnet.lab.soak.trial import KILL_SHARE, Soak
    from jurat_devnet.layout import Plan

    duration_s = (duration or 20 * MINUTE) / SECOND
    restart_s = duration_s * KILL_SHARE / kills if kills else 30
    restart_s = restart_every / SECOND if restart_every else restart_s
    plan = Plan(nodes, engine, gateway=gateway)
    devnet = Devnet.create(directory or Path(mkdtemp(prefix="jurat-soak-")), plan)
    cli.out.line(f"Starting {nodes} nodes in {devnet.directory}.")
    report = Soak(devnet, seed, cli.out.line, keep_blocks).run(duration_s, restart_s, rate, kills)
    if not cli.print_json(report):
        _describe(cli, report)
    if report.problems:
        raise typer.Exit(1)


def _describe(cli: Session, report: "SoakReport") -> None:
    samples = [(len(report.seconds) - 1) * quarter // 4 for quarter in QUARTERS]
    cli.out.table(
        ["node", "stops", "kills", "kills of CometBFT", "first block", "CometBFT's first"],
        (
            [n.name, n.stops, n.kills, n.engine_kills, n.first_height, n.engine_first_height or ""]
            for n in report.nodes
        ),
        empty="",
    )
    cli.out.table(
        ["never restarted", *(f"MB at {report.seconds[n]} s" for n in samples), "trend"],
        (
            [n.name, *(n.memory_mb[at] for at in samples), f"{n.trend_mb:+.2f} MB a minute"]
            for n in report.nodes
            if n.trend_mb is not None
        ),
        empty="",
    )
    cli.out.fields(
        height=report.height,
        state_hash=f"{report.state_hash.hex()}, on every node",
        final_records=", ".join(f"{n} {kind}" for kind, n in report.final_records.items()),
        failed_acts=", ".join(f"{n} {code}" for code, n in report.failed_acts.items()),
        at_gateways=", ".join(f"{n} {act}" for act, n in report.at_gateways.items()) or "nothing",
        problems="\n".join(report.problems) or "none",
    )
