"""How soon a daemon answers after it is started."""

import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from jurat_devnet.bench.figures import Stopwatch, percentile_ms, report, scratch_directory
from jurat_devnet.waiting import DevnetError
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import Json

READY = "RPC on "

app = typer.Typer()


@command(app, "start", uses_home=False)
def start(
    cli: Session,
    runs: Annotated[int, typer.Option(min=1, max=100)] = 9,
    against: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, help="Another version's `jurat` program."),
    ] = None,
) -> None:
    """Time a daemon with one account, from its launch until its RPC listens."""
    programs = {"start_ms": [sys.executable, "-m", "jurat_node"]}
    if against:
        programs["other_ms"] = [str(against.absolute())]
    watches = {name: Stopwatch() for name in programs}
    with scratch_directory() as directory:
        for name, program in programs.items():
            _make_home(program, directory / name)
        for _ in range(runs):
            for name, program in programs.items():
                _time_start(program, directory / name, watches[name])
    medians = {name: percentile_ms(watch.laps_s, 50) for name, watch in watches.items()}
    figures: dict[str, Json] = dict(medians)
    if against:
        figures["ratio"] = round(medians["start_ms"] / medians["other_ms"], 3)
    report(cli, figures)


def _make_home(program: list[str], home: Path) -> None:
    made = subprocess.run([*program, "init", "--home", home], capture_output=True, text=True)
    if made.returncode:
        raise DevnetError(f"{program[0]} cannot make a home: {made.stderr}")


def _time_start(program: list[str], home: Path, watch: Stopwatch) -> None:
    with watch:
        arguments = [*program, "run", "--home", str(home)]
        daemon = subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True)
        is_ready = any(READY in line for line in daemon.stderr or ())
    daemon.terminate()
    daemon.communicate()
    if not is_ready:
        raise DevnetError(f"The daemon in {home} ended before it was ready.")
