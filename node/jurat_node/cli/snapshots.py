"""Starting from a snapshot, and seeing how much of the log a node holds."""

from typing import TYPE_CHECKING

import typer

from jurat_node.cli.session import Session, command
from jurat_node.rpc.methods.log import log_extent

if TYPE_CHECKING:
    from jurat_storage.intake import Progress
    from jurat_storage.snapshot import Manifest

app = typer.Typer()


@command(app, "fetch")
def fetch(cli: Session) -> None:
    """Give a new home a peer's verified state in place of the whole log. Resumes if cut off."""
    manifest = fetch_showing_progress(cli)
    head, size = manifest.head, manifest.size_bytes
    got = {"height": head.height, "state_hash": head.state_hash.hex(), "size_bytes": size}
    if not cli.print_json(got):
        cli.out.fields(**got)
        cli.out.line(f"Start the node with: jurat run --home {cli.home.path}")


@command(app, "status")
def status(cli: Session) -> None:
    """Show which blocks the node holds, after a snapshot or pruning."""
    extent = cli.client.call(log_extent)
    if not cli.print_json(extent):
        cli.out.fields(first_block=extent.first_height, last_block=extent.height)


def fetch_if_due(cli: Session, is_asked: bool) -> None:
    """A fetch that was interrupted goes on unasked."""
    from jurat_node.operating.snapshot_start import get_intake

    if not cli.home.log.exists() and (is_asked or get_intake(cli.home).exists()):
        fetch_showing_progress(cli)


def fetch_showing_progress(cli: Session) -> "Manifest":
    from rich import progress as bars
    from rich.console import Console

    from jurat_node.operating.snapshot_start import start_from_snapshot

    config, console = cli.home.read_config(), Console(stderr=True)
    columns = (bars.BarColumn(), bars.DownloadColumn(), bars.TimeRemainingColumn())
    with bars.Progress(
        "{task.description}", *columns, console=console, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Asking peers for a snapshot", total=None)

        def show(progress: "Progress") -> None:
            manifest, done = progress.manifest, progress.received_bytes
            title = f"State at block {manifest.head.height:,}"
            bar.update(task, description=title, total=manifest.size_bytes, completed=done)

        return start_from_snapshot(cli.home, config, show)
