"""Building the engines that a real network runs on."""

from enum import StrEnum
from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.system.tools.binaries import TOOLS
from jurat_node.system.tools.install import install

app = typer.Typer()


class Only(StrEnum):
    COMETBFT = "cometbft"
    IPFS = "ipfs"


@command(app, "install", uses_home=False)
def install_tools(
    cli: Session, only: Annotated[Only | None, typer.Argument(help="By default both.")] = None
) -> None:
    """Build CometBFT and Kubo with the Go toolchain, into a cache. The first time takes minutes."""
    paths = {name: str(install(name, cli.out.line)) for name in TOOLS if only in (None, name)}
    if not cli.print_json(paths):
        cli.out.fields(**paths)
