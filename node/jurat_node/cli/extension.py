"""`jurat extension`."""

from pathlib import Path
from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.extension.writing import write_extension
from jurat_node.home.config_checks import read_public_url

app = typer.Typer()


@command(app, "extension", uses_home=False)
def extension(
    cli: Session,
    directory: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("jurat-extension"),
    gateway: Annotated[
        str | None, typer.Option(metavar="URL", help="The one it asks until its user chooses.")
    ] = None,
) -> None:
    """Write out the browser extension, which marks pages and links that were judged or flagged."""
    try:
        gateway = read_public_url(gateway) if gateway else None
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--gateway") from None
    write_extension(directory := directory.resolve(), gateway)
    if not cli.print_json({"directory": str(directory), "gateway": gateway}):
        cli.out.line(f"The extension is in {directory}")
        cli.out.line('Open chrome://extensions, turn on "Developer mode", and "Load unpacked".')
