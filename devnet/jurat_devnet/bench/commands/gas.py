"""`jurat bench gas`."""

from typing import Annotated

import typer

from jurat_devnet.anvil import Anvil
from jurat_devnet.bench.figures import report, scratch_directory
from jurat_devnet.bench.gas import measure_gas
from jurat_devnet.service import stop_services
from jurat_node.cli.session import Session, command
from jurat_node.system.ports import find_free_port
from jurat_protocol.vault.messages import MAX_SIGNERS

app = typer.Typer()


@command(app, "gas", uses_home=False)
def gas(
    cli: Session,
    signers: Annotated[int, typer.Option(min=1, max=MAX_SIGNERS, help="The size of the set.")] = 4,
) -> None:
    """The gas that each call of the vault's contract takes, on anvil."""
    with scratch_directory() as directory:
        anvil = Anvil(directory, find_free_port())
        try:
            anvil.start()
            figures = measure_gas(anvil, signers)
        finally:
            stop_services([anvil.service])
    report(cli, {"signers": signers, "gas": {**figures}})
