"""`jurat lab simulate` and `jurat lab replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from msgspec.structs import replace

from jurat_node.cli.output import Output
from jurat_node.cli.session import Session, command
from jurat_node.system.errors import NodeError

if TYPE_CHECKING:
    from jurat_devnet.simulator.run import Report

app = typer.Typer()


@command(app, "simulate", uses_home=False)
def simulate(
    cli: Session,
    seed: Annotated[int, typer.Option(min=0, max=2**32, help="Repeats a run.")] = 0,
    records: Annotated[
        int, typer.Option(min=1, help="Stop once the log holds this many records.")
    ] = 10_000,
    every_kind: Annotated[
        bool, typer.Option("--every-kind", help="Stop as soon as each kind has been accepted.")
    ] = False,
    replicas: Annotated[int, typer.Option(min=2, max=10, help="Each has its own store.")] = 3,
    actions: Annotated[
        int, typer.Option(min=1, max=500, help="In the average block, beside the duties.")
    ] = 20,
    save: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write the genesis and the blocks here.")
    ] = None,
    upgrade_at: Annotated[
        int | None,
        typer.Option(
            min=0,
            metavar="RECORDS",
            help="Start on version 1 of the rules, and vote to upgrade after this many records.",
        ),
    ] = None,
    dearest: Annotated[
        bool, typer.Option("--dearest", help="At the end, search for the dearest next block.")
    ] = False,
    vault: Annotated[
        bool, typer.Option("--vault", help="Back the credits by a model of a vault.")
    ] = False,
) -> None:
    """Run random people, cheats among them, on replicas that crash, and check every block."""
    from jurat_devnet.simulator.run import open_simulation

    if save is not None and not save.parent.is_dir():
        raise NodeError(f"Cannot write {save}: there is no folder {save.parent}.")
    if vault and upgrade_at is not None:
        raise NodeError("Version 1 of the rules has no vault: leave out --vault or --upgrade-at.")
    with open_simulation(seed, replicas, actions, upgrade_at, is_backed=vault) as simulation:
        report = simulation.run(records, every_kind, cli.out.line)
        if every_kind and (missing := ", ".join(simulation.missing_kinds)):
            raise NodeError(f"Never accepted in {report.records:,} records: {missing}.")
        if upgrade_at is not None and not report.upgrades:
            raise NodeError(
                "The run ended before the upgrade: raise --records or lower --upgrade-at."
            )
        if dearest:
            report = replace(report, search=simulation.find_dearest_block())
        if save is not None:
            simulation.record().write(save)
    if not cli.print_json(report):
        _print_report(cli.out, report)


@command(app, "replay", uses_home=False)
def replay(
    cli: Session, file: Annotated[Path, typer.Argument(help="From `jurat lab simulate --save`.")]
) -> None:
    """Verify and run a recorded log, and compare the state hash with the recorded one."""
    from jurat_devnet.simulator.recording import read_recording

    audit = read_recording(file).replay()
    if not audit.ok:
        raise NodeError(f"{file} does not replay to its hash. {audit.problem}")
    if not cli.print_json(audit):
        cli.out.line(f"{audit.height} blocks lead to the recorded hash {audit.state_hash.hex()}.")


def _print_report(out: Output, report: "Report") -> None:
    rows = ((tally.kind, tally.accepted, tally.refused) for tally in report.kinds)
    out.table(["kind", "accepted", "refused"], rows, "No kinds.")
    out.line()
    out.table(["cheat", "refused"], report.cheats.items(), "No cheats.")
    out.line()
    for each in report.upgrades:
        out.line(
            f"Version {each.version} of the rules started in block {each.height:,}, after "
            f"{each.records:,} records and with {each.open_panels:,} panels open."
        )
    out.line(f"The dearest block took {report.most_work:,} units of work.")
    if report.search:
        out.line(f"The search for a dearer one: {report.search.describe()}.")
    out.line(
        f"Seed {report.seed}: {report.records:,} records in {report.height:,} blocks, and "
        f"{report.crashes:,} crashes. Every invariant held, and all replicas reached the state "
        f"hash {report.state_hash.hex()}."
    )
