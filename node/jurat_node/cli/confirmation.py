"""Asking before an act that cannot be undone."""

import sys
from typing import Annotated

import typer

from jurat_node.cli.session import Session
from jurat_node.formats.text import inert

Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask for confirmation.")]


def confirm(cli: Session, question: str, yes: bool) -> None:
    """Only a person at a terminal is asked: a script has nobody to answer."""
    if not (yes or cli.as_json) and sys.stdin.isatty() and sys.stdout.isatty():
        typer.confirm(inert(question), abort=True, err=True)
