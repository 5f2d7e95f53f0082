"""Publishing cannot be undone, so GPS coordinates go out only after a yes."""

import sys
from pathlib import Path

import trio
import typer

from jurat_node.cli.output import Output
from jurat_node.client import Client, RpcError, check_evidence_size
from jurat_node.evidence.provenance.inspector import Inspector, UnreadableFile
from jurat_node.evidence.provenance.report import Location, Presence
from jurat_node.views.shared import FileView


def upload_with_consent(client: Client, path: Path, publish: bool, remove: bool) -> FileView:
    """`publish` and `remove` are answers that were given in advance."""
    if not (publish or remove) and sys.stdin.isatty() and path.is_file():
        check_evidence_size(path)
        publish, remove = _ask(path, _find_location(path))
    try:
        added = client.add_evidence(path, publish, remove)
    except RpcError as error:
        if error.code != "reveals_location":
            raise
        flags = "`--publish-location`" if remove else "`--remove-location` or `--publish-location`"
        advice = f"Use `jurat evidence add` with {flags}, and give the CID that it prints."
        raise RpcError(error.code, f"{path} is not published yet. {error} {advice}") from None
    if added.location and added.location.presence != Presence.NONE:
        Output(to_stderr=True).line(f"{path} is published. {added.location.meaning}", "yellow")
    return added


def _find_location(path: Path) -> Location:
    try:
        with path.open("rb") as file:
            return trio.run(Inspector().find_location, file)
    except UnreadableFile as refusal:
        return Location(Presence.SUSPECTED, f"The file may hold GPS coordinates. {refusal}")


def _ask(path: Path, location: Location) -> tuple[bool, bool]:
    if location.presence == Presence.NONE:
        return False, False
    Output(to_stderr=True).line(
        f"Warning: {path} is not published yet. {location.meaning}", "yellow"
    )
    if not location.is_removable:
        return typer.confirm("Publish it as it is?", abort=True, err=True), False
    question = "Publish it as it is (y), a copy without the coordinates (c), or nothing (n)?"
    answer = typer.prompt(question, default="n", err=True).strip().lower()
    if answer not in ("y", "yes", "c", "copy"):
        raise typer.Abort
    return answer.startswith("y"), answer.startswith("c")
