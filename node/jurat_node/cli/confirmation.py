"""Asking before an act that cannot be undone."""

from typing import Annotated

import typer

from jurat_node.cli.session import Session
from jurat_node.formats.text import inert

Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask for confirmation.")]


def confirm(cli: Session, question: str, yes: bool) -> None:
    """Only a person at a terminal is asked: a script has nobody to answer."""
    if cli.is_attended and not yes:
        typer.confirm(inert(question), abort=True, err=True)
