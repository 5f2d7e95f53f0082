"""Backing up a home, restoring it and repairing it."""

from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.options import file_argument
from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json

app = typer.Typer()


@command(app, "backup")
def backup(cli: Session, file: Annotated[Path, typer.Argument(help="A new file.")]) -> None:
    """Write a node's keys, settings, log and evidence to one file. The node may be running."""
    from jurat_node.operating.backups.making import back_up

    made = back_up(cli.home, file.absolute())
    if not cli.print_json(made):
        cli.out.fields(file=made.file, height=made.height, size=f"{made.size_bytes:,} bytes")
        cli.out.line("It holds this node's keys. Keep it as safe as the home itself.")


@command(app, "restore")
def restore(cli: Session, file: Annotated[Path, file_argument("From `jurat backup`.")]) -> None:
    """Make a new home from a backup. A validator or sealer comes back with its signing paused."""
    from jurat_node.operating.backups import restoring

    restored = restoring.restore(file, cli.home)
    if cli.print_json({"home": str(cli.home.path), **restored._asdict()}):
        return
    cli.out.fields(home=cli.home.path, height=restored.height)
    cli.out.line(f"Start the node with: jurat run --home {cli.home.path}")
    if restored.is_signing_paused:
        cli.out.line(
            "It has a key that signs blocks, and will only follow for now. Once it has caught up, "
            "stop it and run `jurat signing resume`."
        )


@command(app, "repair")
def repair(cli: Session) -> None:
    """Mend a stopped node's damaged log or evidence. The damaged files are kept beside it."""
    from jurat_node.operating.repair import repair_home

    repairs = repair_home(cli.home)
    if cli.print_json({"repairs": list(map(to_json, repairs))}):
        return
    for each in repairs:
        cli.out.fields(**to_json(each))
    if not repairs:
        cli.out.line("Nothing is damaged, and nothing was changed.")
