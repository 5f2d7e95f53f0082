"""Installing the engines that a real network runs on, and a chain for devnets."""

from enum import StrEnum
from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.system.tools.binaries import ALL_TOOLS, ToolError
from jurat_node.system.tools.install import install

app = typer.Typer()


class Only(StrEnum):
    COMETBFT = "cometbft"
    IPFS = "ipfs"
    ANVIL = "anvil"


@command(app, "install", uses_home=False)
def install_tools(
    cli: Session, only: Annotated[Only | None, typer.Argument(help="By default all.")] = None
) -> None:
    """Build CometBFT and Kubo with Go, and fetch anvil with npm. The first time takes minutes."""
    paths = {}
    for name in (name for name in ALL_TOOLS if only in (None, name)):
        try:
            paths[name] = str(install(name, cli.out.line))
        except ToolError as error:
            if only or name != "anvil":
                raise
            cli.out.line(f"Left out: {error}")
    if not cli.print_json(paths):
        cli.out.fields(**paths)
