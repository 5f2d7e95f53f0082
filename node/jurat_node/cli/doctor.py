"""Finding out what is wrong with a node."""

import typer

from jurat_node.cli.session import Session, command
from jurat_node.formats.forms import to_json

app = typer.Typer()


@command(app, "doctor")
def doctor(cli: Session) -> None:
    """Check a node's settings, keys, data and clock, and all that it listens on or talks to.

    The node may be running or stopped. A failure gives exit status 1, and a warning does not.
    """
    from jurat_node.operating.doctor.examination import Result, examine

    findings = examine(cli.home)
    is_ok = all(finding.result is not Result.FAILED for finding in findings)
    if not cli.print_json({"ok": is_ok, "checks": list(map(to_json, findings))}):
        rows = ((each.check, each.result, each.message) for each in findings)
        cli.out.table(["check", "result", ""], rows, empty="")
    if not is_ok:
        raise typer.Exit(1)
