"""`jurat open`."""

import webbrowser
from html import escape
from typing import Annotated

import typer

from jurat_node.cli.session import Session, command
from jurat_node.system.files import write_private
from jurat_node.web.link import make_link

app = typer.Typer()


@command(app, "open")
def open_page(
    cli: Session,
    browser: Annotated[bool, typer.Option(help="Start a browser, or only print the link.")] = True,
) -> None:
    """Open the node's web page. Whoever has its link can act with the node's keys."""
    link = make_link(cli.client.url, cli.home.get_token())
    if cli.print_json({"url": link}):
        return
    cli.out.line(link)
    if browser and not _start_browser(cli, link):
        cli.out.line("No browser was found. Paste the link into one on this machine.", "dim")


def _start_browser(cli: Session, link: str) -> bool:
    """By way of a private file, since other users can read a browser's command line."""
    redirect = cli.home.path / "open.html"
    write_private(redirect, f'<meta http-equiv="refresh" content="0; {escape(link)}">'.encode())
    return webbrowser.open(redirect.as_uri())
